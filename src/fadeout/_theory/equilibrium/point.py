"""An equilibrium at the given values."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import sympy

from fadeout._algebra.evaluate import Precise, evaluate, exact, mp
from fadeout._model.table import MANY_STATES
from fadeout._numerics.arrays import Array
from fadeout._numerics.equilibria import drift_eigenvalues, rate_slopes, rates_at
from fadeout._numerics.newton import newton
from fadeout._numerics.tolerances import LEAST_DIVISOR
from fadeout._runtime.missing import Missing
from fadeout._theory.equilibrium.mean_field import MeanField

Kind = Literal["stable", "centre", "singular", "unstable"]

_SAME = 1e-6  # of each count, within which two equilibria are one
_STANDS_STILL = 1e-6  # of the gross flow; the end of a path is no more accurate
_SINGULAR = 1e-16  # of the largest singular value: the floats' own rounding
_REFINED = 1e-45  # relative: 15 of the 60 digits are left for rounding


@dataclass(frozen=True)
class Equilibrium:
    counts: Array
    eigenvalues: Array
    kind: Kind
    endemic: bool  # True also where the model has no infected states

    def is_at(self, counts: Array) -> bool:
        return bool(np.allclose(self.counts, counts, rtol=_SAME, atol=0))


def classified(ode: MeanField, x: Array, p: Array) -> Equilibrium | None:
    """The equilibrium at the counts `x`, if the ODE stands still there."""
    system = ode.system
    rates = rates_at(system, x[None], p)[0]
    if not (abs(rates @ system.jumps) <= _STANDS_STILL * abs(rates) @ abs(system.jumps)).all():
        return None
    (values,), (rounding,) = drift_eigenvalues(system, x[None], p)
    kind: Kind = "stable"
    if not (values.real <= rounding).all():
        kind = "unstable"
    elif (abs(values) <= 10 * rounding).any():
        kind = "singular"
    elif (values.real >= -rounding).any():
        kind = "centre"
    return Equilibrium(x, values, kind, not system.infected or bool(x[system.infected].any()))


def describe(ode: MeanField, counts: Array, digits: int = 6) -> str:
    pairs = zip(ode.states, counts, strict=True)
    listed = [f"{state} = {count:.{digits}g}" for state, count in pairs]
    return ", ".join(listed if len(listed) <= MANY_STATES else [*listed[:6], "...", *listed[-2:]])


def refine(ode: MeanField, equilibrium: Equilibrium) -> list[sympy.Rational]:
    return refined(ode, equilibrium.counts)


def refined(ode: MeanField, counts: Array) -> list[sympy.Rational]:
    """The equilibrium to 45 digits, by Newton's method with residuals in high precision."""
    system = ode.system
    present = np.flatnonzero(counts)
    p = ode.numbers(ode.point)
    with np.errstate(all="ignore"):
        matrix = np.vstack(
            [system.jumps.T @ rate_slopes(system, counts[None], p)[0], system.totals]
        )
    # Totals make some equations redundant, and empty states others, so this is least squares.
    matrix = matrix[:, present] * counts[present]
    scales = np.maximum(abs(matrix).max(axis=1, initial=0), LEAST_DIVISOR)
    inverse = counts[present, None] * np.linalg.pinv(matrix / scales[:, None], _SINGULAR)
    totals = zip(ode.totals, ode.amounts, strict=True)
    equations = [*ode.derivatives, *(ode.total(total) - amount for total, amount in totals)]

    def improve(x: list[Precise]) -> tuple[list[Precise], bool]:
        residuals = np.array([float(evaluate(equation, ode.at(x))) for equation in equations])
        steps = inverse @ (np.nan_to_num(residuals) / scales)
        for state, step in zip(present, steps, strict=True):
            x[state] -= float(step)
        return x, (abs(steps) <= _REFINED * counts[present]).all()

    x, has_converged = newton(improve, [mp.mpf(float(count)) for count in counts], 40)
    if not has_converged:
        raise Missing("the drift matrix is too close to singular, as at a threshold")
    return [exact(count) for count in x]
