"""The papers, one module each, with their model files in models/."""
