"""Exact algebra on rational functions. It knows nothing of models."""
