"""Numeric functions without a closed form. Their source is copied into fadeout_formulas."""
