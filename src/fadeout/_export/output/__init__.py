"""Stage 3: from formulas to text, JSON and LaTeX."""
