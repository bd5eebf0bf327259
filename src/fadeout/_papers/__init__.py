"""The machinery for reproducing papers: claims, verdicts and generated files."""
