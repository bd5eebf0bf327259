"""A mean time to extinction, and how it is shown."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from fadeout._chains.reduction import Array
from fadeout._model.model import Model
from fadeout._printing.plain import columns, formula_text, heading, paragraph
from fadeout._theory.formula import Formula

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Estimate(NamedTuple):
    """A closed-form approximation, and its ratio to the result that it stands beside."""

    mean_time: float
    log10_mean_time: float
    ratio: float
    log10_ratio: float


@dataclass(frozen=True, repr=False, eq=False)
class Extinction:
    """The mean time to extinction, and the `method` that gave it.

    `error` is the truncation error of `exact` or the standard error of `simulate`; it is None for
    an approximation, and where `lower_bound` says that the time is only known to be longer.
    Past the range of a float `mean_time` is inf, and `log10_mean_time` still holds. `marginals`
    has each state's counts and their quasi-stationary probabilities.
    """

    model: Model
    method: str
    log10_mean_time: float
    relative_error: float | None = None
    lower_bound: bool = False
    approximations: Mapping[str, Estimate] = field(default_factory=dict)
    marginals: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    _formula: Formula | None = None

    @property
    def mean_time(self) -> float:
        return power_of_ten(self.log10_mean_time)

    @property
    def error(self) -> float | None:
        return None if self.relative_error is None else self.relative_error * self.mean_time

    @property
    def formula(self) -> Any:
        """The SymPy expression of `normal` or `geometric`, if that was asked for and has one."""
        return self._formula and self._formula.expression

    @property
    def _rows(self) -> list[list[Any]]:
        time = spelt(self.log10_mean_time, 7 if self.method == "exact" else 4)
        if self.lower_bound:
            time, error = f"over {time}", ""
        elif self.relative_error is None:
            error = "approximation"
        else:
            error = f"± {spelt(self.log10_mean_time + math.log10(self.relative_error), 2)}"
        rows = [["method", "mean time", "error", "ratio"], [self.method, time, error, ""]]
        for name, estimate in self.approximations.items():
            if name != self.method:
                rows.append(
                    [
                        name,
                        spelt(estimate.log10_mean_time),
                        "approximation",
                        spelt(estimate.log10_ratio, 3),
                    ]
                )
        return rows

    def __repr__(self) -> str:
        blocks = [heading(self.model), columns(self._rows)]
        blocks += [formula_text(self._formula, self.model)] if self._formula else []
        return "\n\n".join([*blocks, "\n".join(paragraph(note, "") for note in self.notes)])

    def _repr_html_(self) -> str:
        from fadeout._printing.html import table_html

        return table_html(self.model.name, self._rows, self.notes)

    def plot(self, of: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw a state's quasi-stationary law, and return the axes."""
        from fadeout._report.plots import plot_marginal

        return plot_marginal(self, of, ax)


def power_of_ten(exponent: float) -> float:
    return 10.0**exponent if exponent < 308.25 else math.inf


def spelt(log10: float, digits: int = 4) -> str:
    """A number from its logarithm, also past the range of a float."""
    if abs(log10) < 300:
        return f"{10.0**log10:.{digits}g}"
    return f"{10 ** (log10 % 1):.{min(digits, 4)}g}e{math.floor(log10):+d}"
