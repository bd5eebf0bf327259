"""Stage 2: from a Model to named formulas."""
