"""R0, the growth rate and the probability of a major outbreak."""
