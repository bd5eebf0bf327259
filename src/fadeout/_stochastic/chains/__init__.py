"""Exact results from the Markov chain itself."""
