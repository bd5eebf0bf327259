"""Typesetting formulas as an author would."""
