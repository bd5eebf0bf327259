"""Lindholm and Britton (2007): persistence in a population split into sub-communities."""

from .derive import reproduce
from .models import communities, community_chain, mean_time

__all__ = ["communities", "community_chain", "mean_time", "reproduce"]
