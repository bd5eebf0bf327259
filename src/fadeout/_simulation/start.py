"""Where a simulation starts."""

import numpy as np
from numpy.typing import NDArray

from fadeout._errors import InputError
from fadeout._model.rates import MAX_COUNT, initial_counts
from fadeout._model.table import Table
from fadeout._theory.cycles import orbit_of
from fadeout._theory.lack import Lack, Missing
from fadeout._theory.motion import Motion
from fadeout._theory.numbers import derive_numbers
from fadeout._theory.records import Numbers


def usual_start(model: Table) -> NDArray[np.float64]:
    """The initial counts, or without them the equilibrium, or the stable cycle at t = 0."""
    if model.initial is None and model.period is not None:
        try:
            return np.round(orbit_of(model, Motion(model)).start).astype(float)
        except Missing as reason:
            raise InputError(
                f"{model.place}: give starting counts under [initial], since there is no cycle to "
                f"start on ({reason})"
            ) from None
    return initial_counts(model) if model.initial else near_level(derive_numbers(model))


def near_level(numbers: Numbers) -> NDArray[np.float64]:
    """Whole counts near the equilibrium that the initial state, if any, can reach.

    If there is no equilibrium they are the initial counts.
    """
    model, steady = numbers.model, numbers.steady
    if isinstance(steady, Lack):
        if model.initial is None:
            raise InputError(
                f"{model.place}: give starting counts under [initial], since there is no "
                f"equilibrium to start at ({steady.text})"
            )
        return initial_counts(model)
    level = np.zeros(len(model.states))
    level[[model.states.index(name) for name in numbers.states]] = steady.level.counts
    if level.max() >= MAX_COUNT:
        raise InputError(f"{model.place}: the equilibrium has a count over the limit of 2^53")
    infected = model.infected_at
    if model.initial is None:
        counts = np.round(level)
        if infected and not counts[infected].any():
            counts[infected[level[infected].argmax()]] = 1
        return counts
    # Whole jumps from the initial state keep every conserved total, and every parity.
    initial = initial_counts(model)
    jumps = model.changes.astype(float)
    amounts = np.linalg.lstsq(jumps.T, level - initial)[0]
    for share in (1, 0.99, 0.9, 0.5):
        counts = initial + np.round(share * amounts) @ jumps
        for _ in range(2 * len(jumps)):
            options = counts + np.vstack([0 * jumps[:1], jumps, -jumps])
            distance = abs(options - level).sum(axis=1) - 1e6 * np.minimum(options, 0).sum(axis=1)
            distance += 1e5 * (~options[:, infected].any(axis=1) & bool(infected))
            counts = options[distance.argmin()]
        if counts.min() >= 0 and (not infected or counts[infected].any()):
            return counts
    return initial
