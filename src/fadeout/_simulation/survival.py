"""Times to extinction from quasi-stationarity, by simulation.

Runs are kept in independent groups. During the burn-in, a run that dies out is replaced by a
copy of a survivor of its group (Fleming-Viot resampling). Then each runs until it dies out.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from fadeout._simulation.ensemble import Ensemble
from fadeout._simulation.kernel import Kernel
from fadeout._simulation.paths import Floats
from fadeout._simulation.workers import Workers, checkpoint

GROUPS = 16
FEWEST_DEATHS = 10

_RELAXATIONS = 5
_LIFETIMES = 20  # where runs die faster than they relax, dying itself erases the start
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
    horizon: float
    exponential_p: float | None  # of a Kolmogorov-Smirnov test of the times
    sample: Floats  # a row of counts from the quasi-stationary law for each run


class TooCostly(Exception):
    """Even a burn-in costs too many events. The message says how many."""


def simulate_survival(
    kernel: Kernel,
    start: Floats,
    relaxation: float | None,
    runs: int,
    budget: float,
    seed: int,
    workers: Workers,
) -> Survival:
    rate = max(kernel.event_rate(start), 1e-300)
    longest = budget / 16 / _PILOT / rate
    limit = longest if relaxation is None else min(longest, _RELAXATIONS * relaxation)
    ((lifetime, spent),) = workers.map(
        _pilot, [(kernel, start, limit, rate, seed)], "Trying a few runs"
    )
    burn_in = min(
        _LIFETIMES * lifetime, np.inf if relaxation is None else _RELAXATIONS * relaxation
    )
    burn_in = burn_in if burn_in < np.inf else 2 * longest
    # The precision comes from the deaths, so where those are rare, few runs go on for long.
    each = rate * (burn_in + min(lifetime, 4 * burn_in))
    size = min(-(-runs // GROUPS), int(budget / each / GROUPS))
    if size < min(2, -(-runs // GROUPS)):
        raise TooCostly(f"{2 * GROUPS * each:.2g}")
    # Time at risk that a group may use after its burn-in.
    allowance = (budget / GROUPS - size * rate * burn_in) / rate
    jobs = [
        (kernel, start, seed, g, size, burn_in, min(lifetime, burn_in) / 4, allowance)
        for g in range(GROUPS)
    ]
    times, died, samples, events = zip(
        *workers.map(_group, jobs, "Simulating extinction"), strict=True
    )
    mean, stderr, p = _estimate(np.array(times), np.array(died))
    deaths, horizon = int(np.sum(died)), float(np.max(times))
    return Survival(
        mean,
        stderr,
        size * GROUPS,
        deaths,
        spent + sum(events),
        burn_in,
        horizon,
        p,
        np.vstack(samples),
    )


def _pilot(
    kernel: Kernel, start: Floats, limit: float, rate: float, seed: int
) -> tuple[float, int]:
    """A rough mean lifetime, or inf if none of a few runs dies out by `limit`."""
    ensemble = Ensemble(kernel, start, seed, 2**40, _PILOT)
    until = min(limit, 100 / rate)
    while True:
        ensemble.advance(until, stop_when_extinct=True, report=lambda _: checkpoint(0))
        if until >= limit or ensemble.extinct.mean() > 0.8:
            deaths = ensemble.extinct.sum()
            return float(ensemble.clocks.sum() / deaths) if deaths else np.inf, int(
                ensemble.events.sum()
            )
        until = min(limit, 2 * until)


def _group(
    kernel: Kernel,
    start: Floats,
    seed: int,
    group: int,
    size: int,
    burn_in: float,
    stage: float,
    allowance: float,
) -> tuple[Floats, Floats, Floats, int]:
    """Each run's time at risk, whether it died out, its state after the burn-in; and the events."""
    ensemble = Ensemble(kernel, start, seed, group * size, size)
    draw, now = np.random.default_rng([seed, group]), 0.0

    def report(_: float) -> None:
        checkpoint(0.7 * now / burn_in)

    while now < burn_in:
        before, end = ensemble.counts.copy(), min(now + stage, burn_in)
        ensemble.advance(
            end,
            stop_when_extinct=True,
            max_events=2**62,
            report=report,
        )
        alive, dead = np.flatnonzero(~ensemble.extinct), np.flatnonzero(ensemble.extinct)
        if len(alive):
            # Each survivor is copied as evenly as possible, which adds the least noise.
            ensemble.counts[dead] = ensemble.counts[np.resize(draw.permutation(alive), len(dead))]
            now = end
        else:
            ensemble.counts[:] = before
        stage /= 2 if len(dead) > 0.4 * size else 1
        ensemble.clocks[:], ensemble.extinct[:] = now, False
    sample = ensemble.counts.copy()
    ensemble.clocks[:], until = 0, 0.0
    while (
        left := allowance - ensemble.clocks.sum()
    ) > 0.05 * allowance and not ensemble.extinct.all():
        until += left / np.count_nonzero(~ensemble.extinct)
        ensemble.advance(
            until,
            stop_when_extinct=True,
            max_events=2**62,
            report=lambda share: checkpoint(0.7 + 0.3 * share),
        )
    return ensemble.clocks, ensemble.extinct, sample, int(ensemble.events.sum())


def _estimate(times: Floats, died: Floats) -> tuple[float, float | None, float | None]:
    """The mean as time at risk over deaths, its standard error, and the test of exponentiality."""
    exposure, deaths = times.sum(axis=1), died.sum(axis=1)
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
