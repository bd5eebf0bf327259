"""Whole calculations, put together from the theory and the chain."""
