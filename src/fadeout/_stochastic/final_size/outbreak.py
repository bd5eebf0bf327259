"""What kind of chain an outbreak is, and where it stops."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, milp

from fadeout._errors import InputError
from fadeout._model.rates import initial_counts
from fadeout._model.table import Table
from fadeout._model.time_dependence import require_constant
from fadeout._numerics.arrays import Array

LONGEST = 2 * 3600.0

_MOST_NODES = 2000  # of the search for the least weights; any that it has by then will do


class Unbounded(InputError):
    """A count has no limit, so the chain is not finite."""


class Outcomes(NamedTuple):
    """The states in which an outbreak ends, with floats, rationals or formulas."""

    states: Array
    probabilities: Any
    mean_duration: Any
    visited: int
    transforms: dict[tuple[int, ...], Any]  # of each state's probability, if asked for


@dataclass(frozen=True)
class Outbreak:
    """A model from its initial state until nobody is infected, or `reach` are, or nothing moves."""

    model: Table
    start: Array
    reach: int | None
    heights: Array | None  # weights whose sum every jump lowers, if there are any
    longest: float  # the seconds that finding the distribution may be expected to take

    def is_over(self, counts: Array) -> Array:
        if not self.model.infected:
            return np.zeros(len(counts), dtype=bool)
        infected = counts[:, self.model.infected_at].sum(axis=1)
        return (infected == 0) | (infected >= (self.reach or np.inf))


def outbreak_of(model: Table, reach: int | None, longest: float = LONGEST) -> Outbreak:
    require_constant(model, "an exact final size")
    if reach is not None and not model.infected:
        raise InputError(f"{model.place}: --reach needs `infected`")
    heights = _heights(model.changes)
    for transition in model.transitions if heights is None else ():
        gains = [
            name for name, step in zip(model.states, transition.change, strict=True) if step > 0
        ]
        limited = reach is not None and set(gains) <= set(model.infected)
        if (
            min(transition.change) >= 0
            and not limited
            and transition.rate.xreplace(model.point).is_positive
        ):
            raise Unbounded(
                f"{model.place}: a final size needs a closed population, and {transition} adds to "
                "it without limit; for an open model, see `fadeout extinction`"
            )
    if model.initial is None:
        raise InputError(f"{model.place}: a final size needs starting counts under [initial]")
    return Outbreak(model, initial_counts(model).astype(np.int64), reach, heights, longest)


def _heights(changes: Array) -> Array | None:
    """Small whole weights, none negative, that prove that the chain cannot return to a state."""
    solution = milp(
        np.ones(changes.shape[1]),
        constraints=LinearConstraint(changes, ub=-1),
        integrality=1,
        options={"node_limit": _MOST_NODES},
    )
    return None if solution.x is None else np.rint(solution.x).astype(np.int64)
