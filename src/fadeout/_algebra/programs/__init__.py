"""Straight-line programs that know no language, and their printer for NumPy."""
