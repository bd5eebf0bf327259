"""The time from the start until nobody is infected, from the chain itself."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse, special, stats
from scipy.optimize import brentq

from fadeout._numerics.arrays import Array
from fadeout._numerics.tolerances import CANCELLED
from fadeout._stochastic.chains.decay_rate import factorised
from fadeout._stochastic.chains.quasi_stationary_distribution import (
    Allowance,
    Cut,
    cut_of,
    grown,
    require_way_out,
)
from fadeout._stochastic.chains.reduction import Reduced, Unreliable

_LEAK = 1e-8
_MOST_REGIONS = 200
_MOST_PRODUCTS = 4e8  # in following the distribution through time
_MOST_STEPS = 100_000
_MOST_ROUNDING = 1e-6  # relative, in a mean time that is still given
_LEAST_ERROR = 1e-13  # relative: no solve in floats is claimed to be better
# A change in the survivors' distribution after which the tail is exponential.
_SETTLED_SHAPE = 1e-7


class Passage(NamedTuple):
    mean: float
    relative_error: float
    cut: Cut


def solve_passage(chain: Reduced, allowance: Allowance, longest: float) -> Passage:
    """The time spent in each state of a region, which grows until next to nothing leaves it.

    What leaves may go on to last for `longest`, so that much less may leave.
    """
    known = region = chain.start[None]
    threshold = _LEAK
    for _ in range(_MOST_REGIONS):
        cut = cut_of(chain, region, known, False)
        leaks = cut.leaks.sum(axis=1)
        require_way_out(chain, cut, cut.exits + leaks)
        leaving = cut.moves.sum(axis=1) + cut.exits + leaks
        stay = factorised(sparse.csc_array(cut.moves.T), leaving).solve(_start(chain, cut))
        rounding = abs(stay @ (cut.exits + leaks) - 1)
        if not (rounding < _MOST_ROUNDING and stay.min() >= 0):
            raise Unreliable("the infection can last so long that the solve loses its digits")
        mean = float(stay.sum())
        weight = max(longest / mean, 1)
        if (error := float(stay @ leaks) * weight) <= _LEAK:
            return Passage(mean, 10 * error + rounding + _LEAST_ERROR, cut)
        while not (cut.leaks * (heavy := stay * leaving * weight >= threshold)[:, None]).any():
            threshold /= 30
        region = np.vstack([cut.points, grown(chain, cut, heavy, 0 * chain.start, allowance)])
        region = np.unique(region, axis=0)
        known = cut.points
    raise Unreliable("the time did not settle as the region grew; the counts may have no bound")


def _start(chain: Reduced, cut: Cut) -> Array:
    return np.asarray((cut.points == chain.start).all(axis=1), dtype=float)


def passage_quantiles(
    chain: Reduced, cut: Cut, mean: float, probabilities: Sequence[float]
) -> dict[float, float]:
    """Those that a short walk of the uniformised chain reaches, or its exponential tail."""
    leaving = cut.moves.sum(axis=1) + cut.exits + cut.leaks.sum(axis=1)
    speed = 1.05 * leaving.max()
    step = sparse.csr_array(cut.moves.T / speed + sparse.diags_array(1 - leaving / speed))
    distribution = _start(chain, cut)
    alive = [1.0]
    settled = False
    earlier = distribution
    enough = np.inf
    for count in range(1, min(int(_MOST_PRODUCTS / step.nnz), _MOST_STEPS)):
        distribution = step @ distribution
        alive.append(float(distribution.sum()))
        if alive[-1] < 1 - max(probabilities):
            enough = min(enough, count + 20 * np.sqrt(count) + 60)
        if count >= 256 and count & (count - 1) == 0 and alive[-1] > 0:
            settled = abs(distribution / alive[-1] - earlier).sum() < _SETTLED_SHAPE
            earlier = distribution / alive[-1]
        if count > enough or settled:
            break
    steps = np.arange(len(alive))
    horizon = max(len(alive) - 8 * np.sqrt(len(alive)) - 10, 0) / speed

    def survival(time: float) -> float:
        return float(stats.poisson.pmf(steps, speed * time) @ alive)

    left = survival(horizon)
    spent = float(special.pdtrc(steps, speed * horizon) @ alive) / speed
    quantiles = {}
    for probability in probabilities:
        if left < 1 - probability:
            root = brentq(
                lambda t, q=probability: survival(t) - 1 + q, 0, horizon, xtol=CANCELLED * horizon
            )
            quantiles[probability] = float(root)
        elif settled:
            quantiles[probability] = float(
                horizon + (mean - spent) / left * np.log(left / (1 - probability))
            )
    return quantiles
