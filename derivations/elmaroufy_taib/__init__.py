"""Elmaroufy and Taib: the final size of an outbreak in two interacting groups."""

from .derive import reproduce

__all__ = ["reproduce"]
