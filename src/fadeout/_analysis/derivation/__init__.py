"""Running the stages of `derive`."""
