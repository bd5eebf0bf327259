"""Nåsell (2002): SI, SIS, SIR and SIRS with demography and differential mortality."""

from .derive import reproduce

__all__ = ["reproduce"]
