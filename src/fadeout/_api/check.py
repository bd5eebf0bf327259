"""Generated functions against simulation."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fadeout._api.derivation import Derivable, derived
from fadeout._api.model import Model
from fadeout._api.record_holder import Holder, chosen, hold, record_of
from fadeout._report import summaries
from fadeout._runtime.budget import DEFAULT_SECONDS
from fadeout._runtime.workers import Workers
from fadeout._theory.results.comparison import Comparison, validate
from fadeout._validation.check import BUDGET, TOLERANCE, Checked, check_module, source_to_check
from fadeout._validation.generated import module_from_file, module_from_source

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class Check(Holder[Checked]):
    """The verdict (agrees, disagrees or inconclusive), overall and for each of `quantities`."""

    model: Model
    verdict: str
    quantities: Mapping[str, Comparison]
    tolerance: float
    runs: int
    events: int
    burn_in: float
    length: float
    in_range: bool  # False if the infected mean is under three standard deviations from zero
    notes: tuple[str, ...]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each simulated quantity's distance from its formula, and return the axes."""
        from fadeout._report.plots import plot_check

        return plot_check(self._record, ax)

    def __repr__(self) -> str:
        return summaries.check_text(self._record)

    def _repr_html_(self) -> str:
        from fadeout._export.output.html import table_html

        result = self._record
        return table_html(
            self.model.name, summaries.check_rows(result), summaries.check_notes(result)
        )


def check(
    model: Derivable,
    *,
    module: Any = None,
    tolerance: float = TOLERANCE,
    budget: float = BUDGET,
    seed: int = 0,
    threads: int | None = None,
    equilibrium: int | None = None,
    timeout: float = DEFAULT_SECONDS,
    order: int | None = None,
    level: int | None = None,
) -> Check:
    """Compare the generated means, variances and covariances with simulation that has not died out.

    `module` is a generated file or an imported module; by default one is generated afresh. Runs
    are added until every quantity is inside or outside `tolerance`, or `budget` events are spent.
    From `order` 2 the moments include their corrections, and a note has the third cumulants.

    >>> check("closed_sis").verdict
    'agrees'
    """
    equilibrium = chosen(equilibrium, level)
    validate(tolerance, budget, seed)
    workers = Workers(threads)
    if isinstance(module, str | os.PathLike):
        module = module_from_file(module)
    derivation = derived(model, equilibrium, timeout, order)
    result = record_of(derivation)
    module = module or module_from_source(source_to_check(result, timeout))
    checked = check_module(result, module, tolerance, budget, seed, workers)
    return hold(Check, checked, model=derivation.model)
