"""A trajectory against exact simulation."""

from dataclasses import replace

import numpy as np

from fadeout._errors import InputError
from fadeout._numerics.arrays import Array
from fadeout._numerics.tolerances import SAME_VALUE
from fadeout._runtime.workers import Workers
from fadeout._theory.dynamics.initial_state import usual_start
from fadeout._theory.dynamics.trajectory import TrajectoryMoments
from fadeout._theory.results.comparison import Comparison, compare, overall

_CHECKED_TIMES = 10


def checked(
    trajectory: TrajectoryMoments, tolerance: float, budget: float, seed: int, workers: Workers
) -> TrajectoryMoments:
    """Means and standard deviations at up to ten of the times, with runs added as in `check`."""
    from fadeout._stochastic.simulation.kernel.selection import kernel_for
    from fadeout._stochastic.simulation.paths import sample_paths

    cost = trajectory.events
    kernel = kernel_for(trajectory.model)
    chosen = np.unique(
        np.linspace(0, len(trajectory.times) - 1, _CHECKED_TIMES + 1).round().astype(int)
    )[1:]
    sampled = np.union1d(chosen, chosen - 1) if trajectory.new_mean else chosen
    places = np.searchsorted(sampled, chosen)
    runs = min(512, int(budget / cost))
    times = trajectory.times[sampled]
    if runs < 16:
        raise InputError(
            f"{trajectory.model.place}: one run takes about {cost:.2g} events, so the budget of "
            f"{budget:.2g} allows too few; raise --budget"
        )
    start = usual_start(trajectory.model)
    while True:
        paths = sample_paths(kernel, start, times, runs, seed, workers, 2**62)
        comparisons: dict[tuple[str, float], Comparison] = {}
        series = [("", n, trajectory.mean, trajectory.sd, paths.of(n)) for n in trajectory.mean]
        series += [
            ("new_", n, trajectory.new_mean, trajectory.new_sd, np.diff(paths.of(n), prepend=0))
            for n in trajectory.new_mean
        ]
        for prefix, name, mean, sd, samples in series:
            for at, sample in zip(chosen, samples.T[places], strict=True):
                pair = compared(mean[name][at], sd[name][at], sample, tolerance)
                keys = (
                    (f"{prefix}{kind}_{name}", float(trajectory.times[at]))
                    for kind in ("mean", "sd")
                )
                comparisons |= zip(keys, pair, strict=True)
        budget -= paths.events
        more = min(4 * runs, int(budget / paths.events * runs) if paths.events else 0, 2**17)
        if overall(comparisons.values()) != "inconclusive" or more < 1.5 * runs:
            note = f"The check has {runs:,} runs, and a tolerance of {100 * tolerance:g}%."
            if not np.allclose(start, trajectory.start, rtol=SAME_VALUE, atol=0):
                note += " The runs start from whole counts, and the ODE from the unrounded amounts."
            return replace(trajectory, comparisons=comparisons, notes=(*trajectory.notes, note))
        runs = more


def compared(mean: float, sd: float, sample: Array, tolerance: float) -> list[Comparison]:
    """No tolerance is less than its share of one individual."""
    runs = len(sample)
    centre = sample.mean()
    deviation = sample.std(ddof=1)
    noise = ((sample - centre) ** 2).std(ddof=1) / (2 * deviation) if deviation else 0
    return [
        compare(
            mean, centre, deviation / runs**0.5, runs, tolerance * max(abs(centre), deviation, 1)
        ),
        compare(sd, deviation, noise / runs**0.5, runs, tolerance * max(deviation, 1)),
    ]
