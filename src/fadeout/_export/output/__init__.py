"""Whole documents: text, JSON, LaTeX, HTML and CSV."""
