"""Stage 5: plots and the one-page report."""
