"""Times to extinction, and the critical community size."""
