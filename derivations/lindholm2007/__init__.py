"""Lindholm (2007): the time to extinction for Bartlett's model with two types."""

from .derive import reproduce

__all__ = ["reproduce"]
