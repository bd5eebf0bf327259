"""Numeric functions for the papers' results. Written by `fadeout regenerate`."""
