"""The probability that an outbreak fails while its cases are few."""

from contextlib import suppress

import numpy as np

from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._numerics.trajectories import Work
from fadeout._runtime.missing import Missing
from fadeout._theory.dynamics.ode import BranchingProcess, TimeDependentODE, joined
from fadeout._theory.dynamics.takeoff import are_independent
from fadeout._theory.equilibrium.mean_field import mean_field_of
from fadeout._theory.invasion import branching
from fadeout._theory.invasion.index_cases import put_back
from fadeout._theory.invasion.r0_numeric import transmission_of

_NO_WAVE = 1e-6  # cases; a lower peak is the solver's error


def major_outbreak_from(model: Table, start: Array) -> float | None:
    """For constant rates: from the index cases, in the population that they meet. None where the
    branching approximation does not apply."""
    flow = mean_field_of(model)
    if 0 < start[model.infected_at].sum() < 1 or not are_independent(model, start):
        return None
    with suppress(Missing):
        transmission = transmission_of(model, flow)
        counts = flow.numbers(put_back(flow))[0]
        if not transmission.importing_rows and np.isfinite(transmission.number(counts)):
            dying = 1 - branching.probabilities_at(transmission, counts)
            if np.isfinite(dying).all():
                return float(1 - (dying ** start[model.infected_at]).prod())
    return None


def failure_probability(dynamics: TimeDependentODE, start: Array, until: float) -> float | None:
    """By the branching approximation; None where that does not apply. If rates depend on time, it
    is the probability that no case is left at the peak of the ODE's last wave."""
    model = dynamics.model
    if not model.infected or model.initial is None:
        return None
    if not model.is_timed:
        probability = major_outbreak_from(model, start)
        return None if probability is None else 1 - probability
    return failure_on_the_path(dynamics, start, until)


def failure_on_the_path(dynamics: TimeDependentODE, start: Array, until: float) -> float | None:
    """The probability that no case is left at the peak of the ODE's last wave."""
    model = dynamics.model
    if 0 < start[model.infected_at].sum() < 1:
        return None
    work = Work()
    with suppress(Missing):
        process = BranchingProcess(model)
        pieces = dynamics.pieces(dynamics.edges(0, until), start, work)
        times = np.concatenate([piece.t for piece in pieces])
        cases = np.concatenate([piece.y[model.infected_at].sum(axis=0) for piece in pieces])
        if process.transmission.importing_rows:
            return None
        if (horizon := times[_last_peak(cases)]) == 0:
            return 1.0
        path = joined(pieces)
        ones = np.ones(len(process.infected))
        edges = dynamics.edges(0, horizon)
        lasting = process.lasting(lambda time: path(time)[process.kept], edges, ones, work)[-1].y[
            :, -1
        ]
        return float(((1 - lasting.clip(0, 1)) ** start[model.infected_at]).prod())
    return None


def _last_peak(cases: Array) -> int:
    """A later wave counts if it doubles the trough before it."""
    peak = 0
    trough = 0
    for at, count in enumerate(cases):
        if count > min(cases[peak], 2 * cases[trough]) and count > _NO_WAVE:
            peak = trough = at
        elif count < cases[trough]:
            trough = at
    return peak
