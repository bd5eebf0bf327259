"""The Markov chain itself: simulated, or solved exactly."""
