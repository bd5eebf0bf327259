"""Times to extinction, and critical sizes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fadeout._analysis.extinction.critical_size import Crossing, crossing
from fadeout._analysis.extinction.driver import extinction_time
from fadeout._analysis.extinction.mean_time import Estimate, MeanTime
from fadeout._analysis.extinction.methods import BUDGET, MEMORY, RUNS, Options
from fadeout._api.model import Model, ModelSource, load, model_of
from fadeout._api.record_holder import Holder, chosen, hold, record_of
from fadeout._numerics.arrays import Array
from fadeout._report import summaries
from fadeout._runtime.budget import DEFAULT_SECONDS
from fadeout._runtime.workers import Workers

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Extinction(Holder[MeanTime]):
    """The mean time to extinction, and the `method` that gave it.

    `error` is the truncation error of `exact`, the standard error of `simulate` and `rare`, or what
    a test of the `asymptotic` formula showed. It is None for the papers' approximations, and where
    `lower_bound` says that the time is only known to be longer.
    Past the range of a float `mean_time` is inf, and `log10_mean_time` still holds. `marginals`
    has each state's counts and their quasi-stationary probabilities. The distribution is
    `prefactor`*exp(`exponent`*N)/sqrt(N). A time from the initial state has `quantiles`.
    """

    model: Model
    method: str
    mean_time: float
    error: float | None
    log10_mean_time: float
    relative_error: float | None
    lower_bound: bool
    approximations: Mapping[str, Estimate]
    marginals: Mapping[str, tuple[Array, Array]]
    notes: tuple[str, ...]
    exponent: float | None
    prefactor: float | None
    quantiles: Mapping[float, float]

    @property
    def formula(self) -> Any:
        """The SymPy expression of `normal`, `geometric` or `asymptotic`, if it has one."""
        formula = self._record.closed_form
        return formula and formula.expression

    @property
    def formulas(self) -> dict[str, Any]:
        """The `exponent` and the `prefactor` in SymPy, for one free state that moves by one."""
        return {name: formula.expression for name, formula in self._record.asymptotic_forms.items()}

    def plot(self, of: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw a state's quasi-stationary distribution, and return the axes."""
        from fadeout._report.plots import plot_marginal

        return plot_marginal(self._record, of, ax)

    def __repr__(self) -> str:
        return summaries.extinction_text(self._record)

    def _repr_html_(self) -> str:
        from fadeout._export.output.html import table_html

        result = self._record
        notes = list(summaries.extinction_notes(result))
        return table_html(self.model.name, summaries.extinction_rows(result), notes)


@dataclass(frozen=True, repr=False)
class CriticalSize(Holder[Crossing]):
    """The smallest whole `size` whose mean time reaches `horizon`, and the result `at` it.

    `error` is the standard error of a simulated size, 0 for an exact one, and None for an
    approximation.
    """

    size: int
    horizon: float
    error: float | None
    at: Extinction

    @property
    def method(self) -> str:
        return self.at.method

    def __repr__(self) -> str:
        return summaries.critical_size_text(self._record)


def extinction(
    model: ModelSource,
    *,
    method: str = "auto",
    runs: int = RUNS,
    budget: float = BUDGET,
    memory: float = MEMORY,
    seed: int = 0,
    threads: int | None = None,
    equilibrium: int | None = None,
    timeout: float = DEFAULT_SECONDS,
    from_initial: bool = False,
    level: int | None = None,
) -> Extinction:
    """The mean time until no one is infected: from the quasi-stationary distribution, or
    `from_initial`.

    `exact` solves the chain within `memory` gigabytes. `simulate` uses up to `runs` runs, `rare`
    splits runs that come near extinction, and `asymptotic` is the formula for large populations;
    each takes about `budget` events at most. `auto` chooses among those four by their cost.
    `normal` and `geometric` are the papers' approximations.

    >>> print(f"{extinction('closed_sis').mean_time:.4g}")
    2.164e+16
    """
    equilibrium = chosen(equilibrium, level)
    options = Options(method, runs, budget, memory, seed, equilibrium, timeout, from_initial)
    model = load(model)
    return hold(
        Extinction, extinction_time(record_of(model), options, Workers(threads)), model=model
    )


def critical_size(
    model: ModelSource,
    horizon: float,
    *,
    method: str = "auto",
    runs: int = RUNS,
    budget: float = BUDGET,
    memory: float = MEMORY,
    seed: int = 0,
    threads: int | None = None,
    equilibrium: int | None = None,
    timeout: float = DEFAULT_SECONDS,
    from_initial: bool = False,
    level: int | None = None,
) -> CriticalSize:
    """The population size at which the mean time to extinction reaches `horizon`.

    The other arguments are those of `extinction`, and apply to each size that is tried. Only
    the size parameter changes, as with `with_parameters`.

    >>> critical_size("closed_sis", 1000).size
    36
    """
    equilibrium = chosen(equilibrium, level)
    options = Options(method, runs, budget, memory, seed, equilibrium, timeout, from_initial)
    critical = crossing(record_of(load(model)), horizon, options, Workers(threads))
    return hold(
        CriticalSize, critical, at=hold(Extinction, critical.at, model=model_of(critical.at.model))
    )
