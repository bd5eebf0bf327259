"""The power spectrum of the fluctuations, and its check against simulated paths."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import optimize

from fadeout._algebra.budget import DEFAULT_SECONDS, Budget, OverBudget
from fadeout._analysis.generated import call_at, module_from_source
from fadeout._analysis.verdicts import Comparison, overall
from fadeout._chains.reduction import Array
from fadeout._codegen.generate import spectrum_source
from fadeout._errors import InputError, located, unknown
from fadeout._model.model import Model
from fadeout._model.spelling import normalise
from fadeout._printing.plain import columns, formula_text, heading, paragraph
from fadeout._theory.confirm import require_spectrum, witnesses_of
from fadeout._theory.derivation import LARGE_SIZE, Derivation
from fadeout._theory.derive import Derivable, derived
from fadeout._theory.formula import Formula
from fadeout._theory.moments import quantities
from fadeout._theory.notes import require_covariance
from fadeout._theory.opinion import withheld
from fadeout._theory.oscillations import (
    CONVENTION,
    multiscale,
    peak_formula,
    response,
    spectrum_formula,
)
from fadeout._theory.written import Doubt

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Spectrum:
    """The two-sided spectrum of `of`: the variance is its integral over 2*pi.

    Frequencies are in radians per unit time, and `peak_frequency` is None if the spectrum is
    largest at 0. `damping` is the decay rate of the mode that makes the peak, or else of the
    slowest. `result[name]` is the SymPy expression for a name in `formulas`. After a check,
    `bands` has a comparison for each band of frequencies, by its middle.
    """

    model: Model
    of: str
    frequencies: Array
    power: Array
    peak_frequency: float | None
    damping: float
    notes: tuple[str, ...]
    _formulas: Mapping[str, Formula]
    bands: Mapping[float, Comparison] | None = None

    @property
    def period(self) -> float | None:
        return self.peak_frequency and 2 * math.pi / self.peak_frequency

    @property
    def verdict(self) -> str | None:
        return None if self.bands is None else overall(self.bands.values())

    @property
    def formulas(self) -> dict[str, str]:
        return {name: formula.text for name, formula in self._formulas.items()}

    @property
    def values(self) -> dict[str, float]:
        """The formulas that do not depend on the frequency, at the example values."""
        return {
            n: float(f.value()) for n, f in self._formulas.items() if not n.startswith("spectrum_")
        }

    def __getitem__(self, name: str) -> Any:
        if name not in self._formulas:
            raise unknown("formula", name, self._formulas)
        return self._formulas[name].expression

    @property
    def _summary(self) -> str:
        if self.peak_frequency is None:
            return (
                f"The spectrum of {self.of} has no peak: it is largest at 0. The damping is "
                f"{self.damping:.6g}."
            )
        return (
            f"The spectrum of {self.of} peaks at frequency {self.peak_frequency:.6g}, a period of "
            f"{self.period:.6g}. The damping is {self.damping:.6g}."
        )

    @property
    def _rows(self) -> list[list[Any]]:
        rows = [
            [f"{at:.4g}", c.formula, c.simulated, c.stderr, c.verdict]
            for at, c in (self.bands or {}).items()
        ]
        return [["frequency", "formula", "simulated", "stderr", "verdict"], *rows] if rows else []

    def __repr__(self) -> str:
        formulas = "\n".join(formula_text(f, self.model) for f in self._formulas.values())
        checked = f"{columns(self._rows)}\n\nVerdict: {self.verdict}." if self.bands else ""
        notes = "\n".join(paragraph(note, "") for note in self.notes)
        return "\n\n".join(
            filter(
                None, [heading(self.model), paragraph(self._summary, ""), formulas, checked, notes]
            )
        )

    def _repr_html_(self) -> str:
        from fadeout._printing.html import table_html

        return table_html(
            self.model.name,
            self._rows,
            [self._summary, *self.notes],
            self._formulas.values(),
            self.model,
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the spectrum, with the simulated one after a check, and return the axes."""
        from fadeout._report.plots import plot_spectrum

        return plot_spectrum(self, ax)


def spectrum(
    model: Derivable,
    of: str | None = None,
    *,
    check: bool = False,
    tolerance: float = 0.1,
    budget: float = 1e10,
    seed: int = 0,
    threads: int | None = None,
    level: int | None = None,
    timeout: float = DEFAULT_SECONDS,
) -> Spectrum:
    """The power spectrum of a state or an observable: by default, of the last infected state.

    With `check`, the generated function is compared with the averaged periodogram of simulated
    paths, within `tolerance` and `budget` events.

    >>> round(spectrum("sir", "I").period, 4)
    1.4581
    """
    result = derived(model, level, timeout)
    require_covariance(result, "take a spectrum of")
    of = result.model._named(normalise(of)) if of else main_quantity(result)
    with located(result.model._place):
        if of not in (names := quantities(result.model, result.states)):
            raise unknown("state or observable", of, names)
    lack = "is too long or was not found"
    try:
        formulas = Budget(timeout).run(_closed_forms, result, of)
    except OverBudget:
        formulas = {}
    except Doubt as doubt:
        formulas, lack = {}, f"is {withheld(doubt)}"
    module = module_from_source(spectrum_source(result, of, formulas.get(f"spectrum_{of}")))

    def power(frequency: Any) -> Any:
        return call_at(result.model, module, f"spectrum_{of}", frequency)

    assert result._choice is not None and result._choice.level is not None
    modes = result._choice.level.eigenvalues
    if not len(modes):
        raise InputError(f"{result.model._place}: nothing fluctuates")
    peak = (
        float(formulas["peak_frequency"].value())
        if "peak_frequency" in formulas
        else _peak(power, modes)
    )
    damping = float(-modes[abs(1j * (peak or 0) - modes).argmin()].real)
    frequencies = np.linspace(0, 3 * peak if peak else 5 * damping, 601)
    notes = [CONVENTION, LARGE_SIZE, *result.notes]
    if "carrier_frequency" in formulas:
        ratio = float(formulas["amplitude_decay"].value() / formulas["carrier_frequency"].value())
        notes.append(
            f"In the multiscale form, {of} is its mean plus A cos(w t) + B sin(w t), with "
            "independent "
            "Ornstein-Uhlenbeck amplitudes A and B. That approximation needs the decay to be much "
            f"slower than w; here their ratio is {ratio:.2g}."
        )
    if not formulas:
        notes.append(f"The closed form {lack}, so the spectrum is solved for numerically.")
    found = Spectrum(
        result.model, of, frequencies, power(frequencies), peak, damping, tuple(notes), formulas
    )
    if not check:
        return found
    from fadeout._analysis.periodogram import compare_periodogram

    return replace(
        found,
        bands=compare_periodogram(
            result, of, power, frequencies[-1], tolerance, budget, seed, threads
        ),
    )


def main_quantity(result: Derivation) -> str:
    """What a picture shows unless asked otherwise: all the infected, or the last infected state."""
    model = result.model
    total = sum(model.symbols[name] for name in model.infected)
    whole = [name for name, expr in model.observables.items() if expr == total]
    return [*result.states[:1], *model.infected, *whole][-1]


def _closed_forms(result: Derivation, of: str) -> dict[str, Formula]:
    if (answer := response(result, of)) is None:
        return {}
    formulas = [spectrum_formula(answer), peak_formula(answer), *multiscale(answer)]
    named = {formula.name: formula for formula in formulas if formula}
    require_spectrum(result, of, named, witnesses_of(result))
    return named


def _peak(power: Callable[[Any], Any], modes: Array) -> float | None:
    """The highest point of the spectrum, unless that is at 0."""
    around = abs(modes.imag)[:, None] + abs(modes.real)[:, None] * np.linspace(-3, 3, 25)
    wide = np.geomspace(abs(modes).min() / 100, abs(modes).max() * 10, 2000)
    grid = np.unique([0, *wide, *around[around > 0]])
    values = power(grid)
    if not values.max() > values[0] * (1 + 1e-9):
        return None
    step = 1e-4 * abs(modes.real).min()

    def slope(frequency: float) -> float:
        return float(power(frequency + step) - power(frequency - step))

    at = int(values.argmax())
    low, high = grid[at - 1], grid[min(at + 1, len(grid) - 1)]
    return float(
        optimize.brentq(slope, low, high, xtol=1e-14 * high)
        if slope(low) > 0 > slope(high)
        else grid[at]
    )
