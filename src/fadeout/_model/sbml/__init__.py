"""From an SBML file to the keys of a model file."""
