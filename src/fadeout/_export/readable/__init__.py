"""Choosing the form in which each result is shown: in R0, with sums named, or in layers."""
