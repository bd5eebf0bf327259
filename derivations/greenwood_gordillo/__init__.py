"""Greenwood and Gordillo's review chapter: final sizes, sustained oscillations and bistability."""

from .derive import reproduce

__all__ = ["reproduce"]
