"""The papers' figures: one module a paper, each with FIGURES by number."""
