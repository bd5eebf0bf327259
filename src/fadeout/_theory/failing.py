"""The chance that an outbreak fails while its cases are few."""

from contextlib import suppress

import numpy as np

from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._theory import branching
from fadeout._theory.first_cases import put_back
from fadeout._theory.flow import flow_of
from fadeout._theory.invasion import transmission
from fadeout._theory.lack import Missing
from fadeout._theory.motion import Lines, Motion, joined


def major_outbreak_from(model: Table, start: Array) -> float | None:
    """For constant rates: from the first cases, in the population that they meet."""
    flow = flow_of(model)
    with suppress(Missing):
        spread = transmission(model, flow)
        counts = flow.numbers(put_back(flow))[0]
        if not spread.imports and np.isfinite(spread.number(counts)):
            dying = 1 - branching.chances_at(spread, counts)
            if np.isfinite(dying).all():
                return float(1 - (dying ** start[model.infected_at]).prod())
    return None


def failure_chance(motion: Motion, start: Array, until: float) -> float | None:
    """By the branching approximation; None where that does not apply. If rates depend on time, it
    is the chance that no case is left at the peak of the ODE's last wave."""
    model = motion.model
    if not model.infected or model.initial is None:
        return None
    if not model.is_timed:
        chance = major_outbreak_from(model, start)
        return None if chance is None else 1 - chance
    with suppress(Missing):
        lines, pieces = Lines(model), motion.pieces(motion.edges(0, until), start)
        times = np.concatenate([piece.t for piece in pieces])
        cases = np.concatenate([piece.y[model.infected_at].sum(axis=0) for piece in pieces])
        if lines.spread.imports:
            return None
        if (horizon := times[_last_peak(cases)]) == 0:
            return 1.0
        path, ones = joined(pieces), np.ones(len(lines.infected))
        found = lines.lasting(lambda time: path(time)[lines.kept], motion.edges(0, horizon), ones)
        return float(((1 - found[-1].y[:, -1].clip(0, 1)) ** start[model.infected_at]).prod())
    return None


def _last_peak(cases: Array) -> int:
    """A later wave counts if it doubles the trough before it."""
    peak, trough = 0, 0
    for at, count in enumerate(cases):
        if count > min(cases[peak], 2 * cases[trough]) and count > 1e-6:
            peak = trough = at
        elif count < cases[trough]:
            trough = at
    return peak
