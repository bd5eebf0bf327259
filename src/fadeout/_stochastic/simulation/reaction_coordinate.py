"""What steers a weighted ensemble, and what that will cost."""

from dataclasses import dataclass

import numpy as np

from fadeout._numerics.arrays import Array

CELL = 0.125  # of height, within which runs are not told apart
OVERHEAD = 80  # what resampling a run costs, in events

_HIGHEST = 600  # beyond this, weights underflow


@dataclass(frozen=True)
class ReactionCoordinate:
    """How near a state is to a loss. Its height is about the logarithm of how much likelier the
    loss is from there than from the equilibrium: `heights` at the highest of some planes, over
    CELL."""

    start: Array
    exits: Array  # a row of 0 and 1 for each set of states whose emptying ends a run; ours first
    slopes: Array
    intercepts: Array
    heights: Array
    action: float  # the height of the loss
    interval: float  # in which a run's height changes by about 1
    burn_in: float
    event_rate: float

    def cost(self, runs: float, time: float) -> float:
        return runs * time * (self.event_rate + OVERHEAD / self.interval)

    def least_cost(self, at_ease: bool) -> float:
        """In events: of a precise rate, or of the roughest that is worth having."""
        if self.action > _HIGHEST:
            return np.inf
        runs = 2 * 16 * (12 * self.action + 100) if at_ease else 8 * (4 * self.action + 40)
        return self.cost(runs, 2 * self.burn_in)
