"""Times to extinction from quasi-stationarity, by simulation.

A burn-in brings groups of runs to the quasi-stationary distribution. Then each runs until it dies
out.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from fadeout._numerics.tolerances import LEAST_DIVISOR
from fadeout._runtime.workers import Workers
from fadeout._stochastic.simulation.ensemble import Ensemble
from fadeout._stochastic.simulation.fleming_viot import GROUPS, Population, TooCostly, limited
from fadeout._stochastic.simulation.kernel.selection import Kernel
from fadeout._stochastic.simulation.paths import Floats

FEWEST_DEATHS = 10

_RELAXATIONS = 5
_LIFETIMES = 200  # in the first round of the burn-in, if they are shorter than the relaxations
_PILOT = 128


@dataclass(frozen=True)
class Survival:
    """`mean_time` is a lower bound, at 95% confidence, if `stderr` is None."""

    mean_time: float
    stderr: float | None
    runs: int
    deaths: int
    events: int
    burn_in: float
    bias: float  # the share that was added to the time, for the finite size of the groups
    exponential_p: float | None  # of a Kolmogorov-Smirnov test of the times
    sample: Floats  # a row of counts from the quasi-stationary distribution for each run
    doubt: str | None  # why the time cannot be trusted


def simulate_survival(
    kernel: Kernel,
    start: Floats,
    watched: list[int],
    relaxation: float | None,
    runs: int,
    budget: float,
    seed: int,
    workers: Workers,
) -> Survival:
    """The burn-in goes on until the states `watched` have stopped drifting."""
    rate = max(kernel.event_rate(start), LEAST_DIVISOR)
    longest = budget / 16 / _PILOT / rate
    relaxed = np.inf if relaxation is None else _RELAXATIONS * relaxation
    ((lifetime, events),) = workers.map(
        _pilot, [(kernel, start, min(longest, relaxed), rate, seed, budget)], "Trying a few runs"
    )
    length = min(_LIFETIMES * lifetime, relaxed)
    length = length if length < np.inf else 2 * longest
    # The precision comes from the deaths, so where those are rare, few runs go on for long.
    each = rate * (length + min(lifetime, 4 * length))
    size = min(-(-runs // GROUPS), int(budget / each / GROUPS))
    if size < min(2, -(-runs // GROUPS)):
        raise TooCostly(2 * GROUPS * each)

    population = Population(kernel, start, size, budget - events, seed, workers)
    population.settle(length, lifetime / 4, watched)
    events += population.events
    draw = np.random.default_rng(seed)
    groups = [draw.permutation(counts)[:size] for counts in population.groups]

    # Time at risk that a group may use after its burn-in.
    allowance = max(budget - events, 0.1 * budget) / GROUPS / population.event_rate
    jobs = [
        (kernel, counts, seed, population.streams + g * size, allowance, 4 * budget / GROUPS)
        for g, counts in enumerate(groups)
    ]
    times, died, used = zip(*workers.map(_finish, jobs, "Simulating extinction"), strict=True)
    mean, stderr, p = _estimate(np.array(times), np.array(died))
    if stderr is not None:
        mean *= 1 + population.bias
        stderr = float(np.hypot(stderr * (1 + population.bias), mean * population.slack))
    return Survival(
        mean_time=mean,
        stderr=stderr,
        runs=sum(map(len, groups)),
        deaths=int(np.sum(died)),
        events=events + sum(used),
        burn_in=population.time,
        bias=population.bias,
        exponential_p=p,
        sample=np.vstack(groups),
        doubt=population.doubt,
    )


def _pilot(
    kernel: Kernel, start: Floats, limit: float, rate: float, seed: int, most: float
) -> tuple[float, int]:
    """A rough mean lifetime, or inf if none of a few runs dies out by `limit`."""
    ensemble = Ensemble(kernel, start, seed, 2**40, _PILOT)
    until = min(limit, 100 / rate)
    while True:
        ensemble.advance(until, stop_when_extinct=True, report=lambda _: limited(ensemble, most, 0))
        if until >= limit or ensemble.extinct.mean() > 0.8:
            deaths = ensemble.extinct.sum()
            return float(ensemble.clocks.sum() / deaths) if deaths else np.inf, int(
                ensemble.events.sum()
            )
        until = min(limit, 2 * until)


def _finish(
    kernel: Kernel, counts: Floats, seed: int, first: int, allowance: float, most: float
) -> tuple[Floats, Floats, int]:
    """Each run's time at risk, whether it died out, and the events."""
    ensemble = Ensemble(kernel, counts[0], seed, first, len(counts))
    until = 0.0
    ensemble.counts[:] = counts
    while (
        left := allowance - ensemble.clocks.sum()
    ) > 0.05 * allowance and not ensemble.extinct.all():
        until += left / np.count_nonzero(~ensemble.extinct)
        ensemble.advance(
            until,
            stop_when_extinct=True,
            max_events=2**62,
            report=lambda share: limited(ensemble, most, share),
        )
    return ensemble.clocks, ensemble.extinct, int(ensemble.events.sum())


def _estimate(times: Floats, died: Floats) -> tuple[float, float | None, float | None]:
    """The mean as time at risk over deaths, its standard error, and the test of exponentiality."""
    exposure = times.sum(axis=1)
    deaths = died.sum(axis=1)
    if deaths.sum() < FEWEST_DEATHS:
        return float(exposure.sum() / special.gammaincinv(deaths.sum() + 1, 0.95)), None, None
    mean = exposure.sum() / deaths.sum()
    # Runs of one group share ancestors, so the error comes from the spread between groups.
    between = (
        np.sqrt(((exposure - mean * deaths) ** 2).sum() * GROUPS / (GROUPS - 1)) / deaths.sum()
    )
    horizons = np.where(died.all(axis=1), np.inf, times.max(axis=1))[:, None]
    shares = (np.expm1(-times / mean) / np.expm1(-horizons / mean))[died.astype(bool)]
    p = float(stats.kstest(shares, "uniform").pvalue)
    return float(mean), float(max(between, mean / np.sqrt(deaths.sum()))), p


def survivor_times(
    kernel: Kernel,
    start: ArrayLike,
    first: int,
    runs: int,
    dropped: int,
    seed: int,
    workers: Workers,
) -> Floats:
    """Once `dropped` of `runs` have died out, how much longer each of the others lasts."""
    jobs = [(kernel, start, seed, *piece) for piece in workers.split(first, runs, 1024)]
    times = np.sort(np.concatenate(workers.map(_lifetimes, jobs, "Simulating extinction")))
    return times[dropped:] - times[dropped - 1]


def _lifetimes(kernel: Kernel, start: ArrayLike, seed: int, first: int, count: int) -> Floats:
    ensemble = Ensemble(kernel, start, seed, first, count)
    ensemble.advance(1e300, stop_when_extinct=True)
    return ensemble.clocks
