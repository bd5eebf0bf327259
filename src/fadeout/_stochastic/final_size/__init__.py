"""The distribution of the final size, exact and normal."""
