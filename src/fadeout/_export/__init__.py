"""From results to text, LaTeX, HTML and code."""
