"""The stable cycle of a periodic model, and the mean and covariance along it."""

import numpy as np
from scipy import linalg

from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._numerics.trajectories import Work, moments_along
from fadeout._runtime.missing import Missing, MissingResult
from fadeout._theory.dynamics.ode import OutOfWork, TimeDependentODE, initial_amounts
from fadeout._theory.dynamics.periodic_invasion import averaged, period_of
from fadeout._theory.dynamics.shooting import NEUTRAL, Orbit, PeriodMap, distance, orbit_near
from fadeout._theory.equilibrium.mean_field import mean_field_of
from fadeout._theory.fluctuations.numeric import derive_numbers
from fadeout._theory.results.time_records import Cycle

_LONGEST = 16  # periods in a cycle
_MOST_PERIODS = 400
_POINTS = 100  # in a period
_MOST_STATES = 20
_MOST_EVALUATIONS = 300_000
_ROUGH = 1e-7  # the error of a step on the way to the cycle, which Newton's method then removes
_CHAOS_TESTS = (96, 192)  # periods
_NUDGE = 1e-5  # relative, and well above the error of a step
_ABSENT = 1e-20
_NEAR = 0.03  # a relative gap after a round, from which Newton's method is tried
_LEAST_DEVIATION = 1e-6  # gives a state that stays put a scale
_PERIODIC = 1e-5  # of the deviations' product, by which a covariance may differ after a round


def orbit_of(model: Table, dynamics: TimeDependentODE) -> Orbit:
    """The one that the initial state leads to, or without one the equilibrium of the mean rates."""
    flow = mean_field_of(model)
    edges = dynamics.edges(0, period_of(model))
    kept = np.isin(model.states, flow.state_names)
    if kept.sum() > _MOST_STATES:
        raise Missing(f"it is sought in up to {_MOST_STATES} states")
    period_map = PeriodMap(dynamics.system, dynamics.values, edges, Work(_MOST_EVALUATIONS))
    history = [_first_counts(model, dynamics)]
    tried: dict[int, tuple[int, float]] = {}  # by length of the cycle: when, and at what gap
    for count in range(1, _MOST_PERIODS + 1):
        x = dynamics.pieces(edges, history[-1], period_map.work, _ROUGH)[-1].y[:, -1] * kept
        history.append(x)
        if model.infected and x[model.infected_at].sum() < _ABSENT:
            raise Missing("the ODE's infected fall below 1e-20, so the infection dies out")
        if x.max() > 1e12 * max(history[0].max(), 1):
            raise Missing("the ODE grows without bound")
        present = x > _ABSENT
        for periods in range(1, min(count // 3, _LONGEST) + 1) if count % 4 == 0 else ():
            gap = distance(history[-1 - periods], x, present)
            if gap >= _NEAR:
                continue
            # Newton's method is dear, so it is tried again only from much nearer or much later.
            when, last_gap = tried.get(periods, (0, np.inf))
            if gap > last_gap / 3 and count < 2 * when:
                continue
            # A multiple of a length that fits as well would only find the same cycle.
            if any(
                periods % shorter == 0 and distance(history[-1 - shorter], x, present) < 2 * gap
                for shorter in range(1, periods)
            ):
                continue
            tried[periods] = count, gap
            orbit = orbit_near(period_map, x * present, periods)
            if orbit is None or distance(orbit.start, x, present) >= 0.15:
                continue
            if orbit.multiplier > 1 - NEUTRAL:
                raise Missing(
                    "the ODE's cycle is one of a family, as when births and deaths balance at any "
                    "size; nothing pulls a run back to it, so the variance grows without bound"
                )
            return orbit
        if count in _CHAOS_TESTS and _is_sensitive(dynamics, period_map, history[-count // 3 :]):
            raise Missing(
                f"after {count} periods the ODE has settled on none, and it looks chaotic: a "
                f"change of {_NUDGE:g} in the counts leads to a different path"
            )
    raise Missing(
        f"within {_MOST_PERIODS} periods the ODE settles on no stable cycle of up to {_LONGEST}; "
        "it may be chaotic, or settle very slowly"
    )


def _first_counts(model: Table, dynamics: TimeDependentODE) -> Array:
    if model.initial is not None:
        return initial_amounts(model)
    mean = derive_numbers(averaged(model, dynamics))
    if isinstance(mean.steady, MissingResult):
        raise Missing(
            f"there is no [initial] to start from, and with the mean rates {mean.steady.text}"
        )
    counts = np.zeros(len(model.states))
    counts[np.isin(model.states, mean.states)] = mean.steady.equilibrium.counts
    return counts


def _is_sensitive(dynamics: TimeDependentODE, period_map: PeriodMap, history: list[Array]) -> bool:
    """Whether a nudge at the start of `history` grows as large as the counts, on a path that does
    not nearly repeat at its end."""
    last = history[-1]
    present = last > _ABSENT
    if any(distance(x, last, present) < _NEAR for x in history[-1 - _LONGEST : -1]):
        return False
    twin = history[0] * (1 + _NUDGE)
    for x in history[1:]:
        twin = dynamics.pieces(period_map.edges, twin, period_map.work, _ROUGH)[-1].y[:, -1]
        if distance(twin, x, present) > 1:
            return True
    return False


def cycle_of(model: Table, dynamics: TimeDependentODE) -> Cycle:
    orbit = orbit_of(model, dynamics)
    length = orbit.periods * period_of(model)
    edges = dynamics.edges(0, length)
    times = np.linspace(0, length, _POINTS * orbit.periods + 1)
    work = Work()
    # Rounding must not seed a state that is absent, as it might invade.
    kept = np.isin(model.states, mean_field_of(model).state_names)
    system = dynamics.system._replace(jumps=dynamics.jumps * ((orbit.start > 0) | ~kept))

    def moments(covariance: Array | None) -> tuple[Array, Array]:
        job = system, edges, times, orbit.start, dynamics.values
        means, covariances = moments_along(*job, covariance, work=work)
        if not np.isfinite(covariances).all():
            raise OutOfWork(work) if work.is_spent else Missing("its covariance has no value")
        return means, covariances

    # What one round adds, and what is left of the rounds before it.
    inverse = np.linalg.pinv(orbit.directions * kept[:, None])
    added = inverse @ moments(None)[1][-1] @ inverse.T
    settled = linalg.solve_discrete_lyapunov(orbit.monodromy, added)
    means, covariances = moments(orbit.directions @ settled @ orbit.directions.T)
    first, last = (covariances[at][np.ix_(kept, kept)] for at in (0, -1))
    deviation = np.sqrt(abs(np.diag(first))) + _LEAST_DEVIATION
    if not (abs(last - first) <= _PERIODIC * np.outer(deviation, deviation)).all():
        raise Missing("the covariance along it does not come back to itself")
    rows = dict(zip(model.quantities, dynamics.quantities(), strict=True))
    rows = {name: row for name, row in rows.items() if not row[:-1][~kept].any()}
    return Cycle(
        orbit.periods,
        orbit.multiplier,
        times,
        {name: means @ row[:-1] + row[-1] for name, row in rows.items()},
        {name: np.sqrt((row[:-1] @ covariances @ row[:-1]).clip(0)) for name, row in rows.items()},
        covariances[:, kept][:, :, kept],
    )
