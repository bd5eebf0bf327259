"""Stationary moments from simulated runs, with their standard errors."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from fadeout._export.codegen.writer import is_large
from fadeout._model.table import Table
from fadeout._stochastic.simulation.ensemble import Ensemble
from fadeout._stochastic.simulation.kernel.selection import Kernel
from fadeout._stochastic.simulation.paths import Floats, with_observables
from fadeout._theory.formulas.moment_names import Kind, Moment
from fadeout._theory.results.comparison import Comparison, compare

_LEAST_TOLERANCE = 1e-9  # so that a quantity that is always 0 can agree


def _pairs(model: Table) -> tuple[list[int], list[int]]:
    """The pairs of quantities whose products are summed: each with itself, then pairs of states."""
    own = list(range(len(model.quantities)))
    first, second = np.triu_indices(0 if is_large(model) else len(model.states), 1)
    return own + first.tolist(), own + second.tolist()


def run_sums(
    kernel: Kernel, start: Floats, times: Floats, seed: int, first: int, count: int
) -> tuple[Floats, int, int]:
    """For each run: its number of samples, and its sums of deviations, their products and cubes."""
    model = kernel.model
    ensemble = Ensemble(kernel, start, seed, first, count)
    paths = ensemble.record_until_extinct(times)
    alive = np.isfinite(paths[:, :, 0]).sum(axis=1)
    deviations = np.nan_to_num(with_observables(model, paths) - with_observables(model, start))
    products = [
        (deviations[..., i] * deviations[..., j]).sum(axis=1)
        for i, j in zip(*_pairs(model), strict=True)
    ]
    cubes = (deviations * deviations * deviations).sum(axis=1)
    sums = np.column_stack([alive, deviations.sum(axis=1), *products, cubes])
    return sums, int(ensemble.events.sum()), int(ensemble.extinct.sum())


class Tally:
    """Estimates from independent runs. Standard errors are by the delta method, over runs."""

    def __init__(self, model: Table, centre: Floats) -> None:
        self.names = list(model.quantities)
        self.centre = centre
        self.scales: dict[str, float] = defaultdict(float)
        pairs = zip(*_pairs(model), strict=True)
        self.column = {pair: at for at, pair in enumerate(pairs, 1 + len(self.names))}
        self.cubes = 1 + len(self.names) + len(self.column)  # their first column
        self.parts: list[tuple[Floats, int, int]] = [
            (np.zeros((0, self.cubes + len(self.names))), 0, 0)
        ]

    runs = property(lambda self: sum(len(sums) for sums, _, _ in self.parts))
    events = property(lambda self: sum(events for _, events, _ in self.parts))
    extinct = property(lambda self: sum(extinct for _, _, extinct in self.parts))
    sampled = property(lambda self: sum(np.count_nonzero(sums[:, 0]) for sums, _, _ in self.parts))

    def comparisons(
        self, wanted: list[Moment], formulas: Mapping[str, float], tolerance: float
    ) -> dict[str, Comparison]:
        sums = np.concatenate([part[0] for part in self.parts])
        runs = int(self.sampled)
        if runs < 2:
            return {name: compare(value, np.nan, np.nan, 0, 0) for name, value in formulas.items()}
        means = sums.sum(axis=0) / sums[:, 0].sum()
        influence = (sums - sums[:, :1] * means) / sums[:, 0].sum()

        def covariance(i: int, j: int) -> float:
            return means[self.column[i, j]] - means[1 + i] * means[1 + j]

        comparisons = {}
        for moment in (moment for moment in wanted if moment.name in formulas):
            i, j = (self.names.index(name) for name in (moment.of[0], moment.of[-1]))
            scale = np.sqrt(max(covariance(i, i) * covariance(j, j), 0))
            if moment.kind is Kind.MEAN:
                value = self.centre[i] + means[1 + i]
                spread = influence[:, 1 + i]
                scale = max(abs(value), np.sqrt(scale))
            elif moment.kind is Kind.THIRD:
                columns = [1 + i, self.column[i, i], self.cubes + i]
                first, second, third = means[columns]
                value = third - 3 * first * second + 2 * first**3
                spread = influence[:, columns] @ [6 * first**2 - 3 * second, -3 * first, 1]
            else:
                value = covariance(i, j)
                spread = influence[:, self.column[i, j]]
                spread = (
                    spread - means[1 + i] * influence[:, 1 + j] - means[1 + j] * influence[:, 1 + i]
                )
            self.scales[moment.name] = scale
            stderr = np.sqrt((spread**2).sum() * runs / (runs - 1))
            comparisons[moment.name] = compare(
                formulas[moment.name], value, stderr, runs, tolerance * scale + _LEAST_TOLERANCE
            )
        return comparisons
