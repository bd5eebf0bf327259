"""Parts of an infection that hardly depend on each other, as in weakly coupled patches."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from fadeout._numerics.arrays import Array
from fadeout._numerics.tolerances import LEAST_DIVISOR, SMALL_STEP
from fadeout._stochastic.chains.reduction import Reduced

# Against exact times of two patches, one path served down to a share of about 0.02.
WEAK = 0.05
_OWN = 0.35  # a part that gets less than this from the others may last without them


def loose_part(
    chain: Reduced, equilibrium: Array, states: list[int]
) -> tuple[list[int], float] | None:
    """Some of `states` that get only a small share of their inflow from the rest, and that share,
    if some of the rest mostly sustain themselves too."""
    nudged = np.tile(equilibrium, (len(states) + 1, 1))
    nudged[np.arange(len(states)), states] *= 1 + SMALL_STEP
    inflows = chain.rates(nudged)[:, chain.rows] @ chain.changes[:, states].clip(0)
    shares = (
        ((inflows[:-1] - inflows[-1]) / SMALL_STEP).clip(0) / inflows[-1].clip(LEAST_DIVISOR)
    ).T
    parts: dict[tuple[int, ...], float] = {}
    for least in (0.003, 0.01, 0.02, WEAK, 0.15, _OWN):
        count, labels = connected_components(shares > least, connection="strong")
        for inside in labels == np.arange(count)[:, None]:
            outside = float(shares[np.ix_(inside, ~inside)].sum(axis=1).max())
            if outside < _OWN:
                parts[tuple(np.flatnonzero(inside).tolist())] = outside
    for part, share in sorted(parts.items(), key=lambda item: item[1]):
        if share < WEAK and any(not set(part) & set(other) for other in parts):
            return [states[at] for at in part], share
    return None
