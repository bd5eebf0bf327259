"""Exact Monte Carlo: Gillespie's method in a kernel generated for the model."""
