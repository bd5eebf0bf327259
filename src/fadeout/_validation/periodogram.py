"""A spectrum against the averaged periodogram of simulated paths."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import signal

from fadeout._errors import InputError
from fadeout._runtime.workers import Workers
from fadeout._stochastic.simulation.ensemble import Ensemble
from fadeout._stochastic.simulation.kernel.selection import Kernel, kernel_for
from fadeout._stochastic.simulation.paths import Floats, with_observables
from fadeout._theory.dynamics.initial_state import near_equilibrium
from fadeout._theory.expansion.counters import counters_of
from fadeout._theory.fluctuations.diagnostics import relaxation_time, stationary
from fadeout._theory.results.comparison import Comparison, compare, validate
from fadeout._theory.results.records import Results

_BANDS = 12
# In relaxation times. The window then blurs the sharpest peak by under 1%.
_LENGTH = 60
_BURN_IN = 5
_MOST_SAMPLES = 2**18


def compare_periodogram(
    result: Results,
    of: str,
    power: Callable[[Any], Any],
    highest: float,
    tolerance: float,
    budget: float,
    seed: int,
    threads: int | None,
) -> dict[float, Comparison]:
    """A comparison for each of twelve bands up to the frequency `highest`."""
    validate(tolerance, budget, seed)
    derived, fluctuations = stationary(result, "take a spectrum of")
    model = result.model
    workers = Workers(threads)
    slow = relaxation_time(fluctuations.steady.equilibrium)
    kernel = kernel_for(model)
    start = near_equilibrium(derived.numbers)
    step = np.pi / (4 * highest)
    samples = int(max(_LENGTH * slow / step, 256))
    if samples > _MOST_SAMPLES:
        raise InputError(
            f"{model.place}: the damping is too slow beside the oscillation for a periodogram"
        )
    times = _BURN_IN * slow + step * np.arange(samples)
    frequencies = 2 * np.pi * np.fft.rfftfreq(samples, step)
    # Taking the mean out spoils the two lowest frequencies.
    edges = np.linspace(2, np.searchsorted(frequencies, highest), _BANDS + 1).astype(int)
    # Sampling folds the higher frequencies onto these.
    aliases = frequencies[: edges[-1]] + 2 * np.pi / step * np.arange(-200, 201)[:, None]
    # A counter's rate is seen as its mean over a step.
    counts = of in counters_of(model, result.ode)
    folded = (power(aliases) * np.sinc(counts * aliases * step / 2 / np.pi) ** 2).sum(axis=0)
    cost = kernel.event_rate(start) * times[-1]
    column = list(model.quantities).index(of)
    rows = np.zeros((0, _BANDS))
    runs = 0
    comparisons: dict[float, Comparison] = {}
    while not comparisons or any(c.verdict == "inconclusive" for c in comparisons.values()):
        count = min(max(runs, 64), int(budget / cost) - runs, 2**14 - runs)
        if count >= 8:
            pieces = workers.split(runs, count, max(1, 2**22 // (samples * len(start))))
            jobs = [(kernel, start, times, seed, *piece, column, counts, edges) for piece in pieces]
            rows = np.vstack([rows, *workers.map(_band_powers, jobs, "Simulating paths")])
            runs = runs + count
        for band, (low, high) in enumerate(pairwise(edges)):
            mean = np.nan
            stderr = np.nan
            if len(rows) > 1:
                mean = rows[:, band].mean()
                stderr = rows[:, band].std(ddof=1) / np.sqrt(len(rows))
            middle = float(frequencies[low:high].mean())
            comparisons[middle] = compare(
                folded[low:high].mean(), mean, stderr, len(rows), tolerance * mean
            )
        if count < 8 or not len(rows):
            break
    return comparisons


def _band_powers(
    kernel: Kernel,
    start: Floats,
    times: Floats,
    seed: int,
    first: int,
    count: int,
    column: int,
    counts: bool,
    edges: Any,
) -> Floats:
    """For each run that does not die out, its mean periodogram in each band."""
    ensemble = Ensemble(kernel, start, seed, first, count)
    paths = ensemble.record_until_extinct(times)
    series = with_observables(kernel.model, paths[~ensemble.extinct])[..., column]
    if not len(series):
        return np.zeros((0, _BANDS))
    if counts:
        series = np.diff(series, append=series[:, -1:] * 2 - series[:, -2:-1]) / (
            times[1] - times[0]
        )
    density = signal.periodogram(series, 1 / (times[1] - times[0]), "hann", return_onesided=False)[
        1
    ]
    return np.column_stack([density[:, low:high].mean(axis=1) for low, high in pairwise(edges)])
