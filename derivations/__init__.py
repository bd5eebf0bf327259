"""The papers, one folder each, with their model files in models/."""
