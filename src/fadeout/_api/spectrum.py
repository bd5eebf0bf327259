"""The power spectrum of the fluctuations."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fadeout._algebra.text import as_text
from fadeout._analysis.derivation import queries
from fadeout._api.derivation import Derivable, derived
from fadeout._api.model import Model
from fadeout._api.record_holder import Holder, chosen, hold, record_of
from fadeout._errors import unknown
from fadeout._numerics.arrays import Array
from fadeout._report import summaries
from fadeout._runtime.budget import DEFAULT_SECONDS
from fadeout._theory.formulas.formula import Formula
from fadeout._theory.results.comparison import Comparison
from fadeout._validation.spectrum import PowerSpectrum, Simulated, power_spectrum

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Spectrum(Holder[PowerSpectrum]):
    """The two-sided spectrum of `of`: the variance is its integral over 2*pi.

    Frequencies are in radians per unit time, and `peak_frequency` is None if the spectrum is
    largest at 0. `damping` is the decay rate of the mode that makes the peak, or else of the
    slowest. `result[name]` is the SymPy expression for a name in `formulas`, and `values`
    has those that do not depend on the frequency. After a check,
    `bands` has a comparison for each band of frequencies, by its middle. `autocorrelation` is at
    `lags`; a state that only counts events has none.
    """

    model: Model
    of: str
    frequencies: Array
    power: Array
    peak_frequency: float | None
    period: float | None
    damping: float
    values: Mapping[str, float]
    notes: tuple[str, ...]
    bands: Mapping[float, Comparison] | None
    verdict: str | None
    lags: Array | None
    autocorrelation: Array | None

    @property
    def formulas(self) -> dict[str, str]:
        with_pi = self._record.model.with_pi
        return {name: with_pi(formula.text) for name, formula in self._record.closed_forms.items()}

    @property
    def readable(self) -> dict[str, str]:
        """Each formula in terms of `abbreviations`, also where it is too long for `formulas`."""
        return {name: self._text(formula) for name, formula in self._record.shown.items()}

    @property
    def abbreviations(self) -> dict[str, str]:
        """What the names in `readable` stand for, each after those that it uses."""
        parts = (part for formula in self._record.shown.values() for part in formula.parts()[:-1])
        return {part.name: self._text(part) for part in parts}

    @property
    def roots(self) -> dict[str, float]:
        """The named counts that the formulas use, such as I_star, with their values."""
        return {symbol.name: value for symbol, value in self._record.roots.items()}

    @property
    def equations(self) -> list[str]:
        """Expressions that the named counts make zero."""
        record = self._record
        zeros = queries.equations(record.results) if record.roots else []
        return [record.model.with_pi(as_text(zero)) for zero in zeros]

    def _text(self, formula: Formula) -> str:
        return self._record.model.with_pi(as_text(formula.form, point=formula.domain.point))

    def __getitem__(self, name: str) -> Any:
        if name not in (formulas := self._record.closed_forms):
            raise unknown("formula", name, formulas)
        return formulas[name].expression

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the spectrum, with the simulated one after a check, and return the axes."""
        from fadeout._report.plots import plot_spectrum

        return plot_spectrum(self._record, ax)

    def __repr__(self) -> str:
        return summaries.spectrum_text(self._record)

    def _repr_html_(self) -> str:
        from fadeout._export.output.html import table_html

        result = self._record
        return table_html(
            self.model.name,
            summaries.spectrum_rows(result),
            [summaries.spectrum_summary(result), *self.notes],
            result.shown.values(),
            result.model,
        )


def spectrum(
    model: Derivable,
    of: str | None = None,
    *,
    check: bool = False,
    tolerance: float = 0.1,
    budget: float = 1e10,
    seed: int = 0,
    threads: int | None = None,
    equilibrium: int | None = None,
    timeout: float = DEFAULT_SECONDS,
    level: int | None = None,
) -> Spectrum:
    """The power spectrum of a state or an observable: by default, of the last infected state.

    With `check`, the generated function is compared with the averaged periodogram of simulated
    paths, within `tolerance` and `budget` events.

    >>> round(spectrum("sir", "I").period, 4)
    1.4581
    """
    equilibrium = chosen(equilibrium, level)
    derivation = derived(model, equilibrium, timeout)
    simulated = Simulated(tolerance, budget, seed, threads) if check else None
    power = power_spectrum(record_of(derivation), of, timeout, simulated)
    return hold(Spectrum, power, model=derivation.model)
