"""A mean time to extinction, and the method that gave it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._theory.formulas.formula import Formula


class Estimate(NamedTuple):
    """A closed-form approximation, and its ratio to the result that it stands beside."""

    mean_time: float
    log10_mean_time: float
    ratio: float
    log10_ratio: float


@dataclass(frozen=True, eq=False)
class MeanTime:
    model: Table
    method: str
    log10_mean_time: float
    relative_error: float | None = None
    lower_bound: bool = False
    approximations: Mapping[str, Estimate] = field(default_factory=dict)
    marginals: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    closed_form: Formula | None = None
    exponent: float | None = None  # the A and the C of T ~ C exp(A N)/sqrt(N)
    prefactor: float | None = None
    quantiles: Mapping[float, float] = field(default_factory=dict)

    @property
    def mean_time(self) -> float:
        return power_of_ten(self.log10_mean_time)

    @property
    def asymptotic_forms(self) -> dict[str, Formula]:
        if self.closed_form is None or self.method != "asymptotic":
            return {}
        return dict(zip(("exponent", "prefactor"), self.closed_form.where, strict=True))

    @property
    def error(self) -> float | None:
        return None if self.relative_error is None else self.relative_error * self.mean_time


def power_of_ten(exponent: float) -> float:
    return 10.0**exponent if exponent < 308.25 else math.inf


def spelt(log10: float, digits: int = 4) -> str:
    """A number from its logarithm, also past the range of a float."""
    if abs(log10) < 300:
        return f"{10.0**log10:.{digits}g}"
    return f"{10 ** (log10 % 1):.{min(digits, 4)}g}e{math.floor(log10):+d}"
