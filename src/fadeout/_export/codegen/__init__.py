"""Stage 3: from formulas to importable numeric functions."""
