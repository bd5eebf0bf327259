"""The autocovariance in closed form, for one or two free states."""

from collections.abc import Sequence

import numpy as np
import sympy

from fadeout._algebra.cardano import radical
from fadeout._algebra.evaluate import evaluate, mp
from fadeout._model.table import Table
from fadeout._numerics.tolerances import SAME_VALUE
from fadeout._theory.crosscheck.compare import CheckPoint, Expected, is_inside
from fadeout._theory.fluctuations.spectrum import Response
from fadeout._theory.formulas.formula import Condition, Form, Formula, fresh_symbol
from fadeout._theory.formulas.moment_names import LARGE_SIZE


def lag_symbol(model: Table) -> sympy.Symbol:
    return fresh_symbol("lag", model.symbols.values(), positive=False)


def meaning_of(name: str, lag: sympy.Symbol) -> str:
    return f"Covariance of {name} with itself a time `{lag}` later"


def autocovariance_formulas(of: Response, lag: sympy.Symbol) -> list[Formula]:
    """The autocovariance, and the autocorrelation. There are none for more than two states, at
    critical damping, or for what does not vary."""
    if len(of.numerator) > 2 or not any(of.numerator):
        return []
    domain = of.domain
    time = abs(lag)
    caveat = LARGE_SIZE

    def part(name: str, form: Form) -> Formula:
        return Formula(fresh_symbol(name, domain.point).name, name, form, domain)

    if len(of.numerator) == 1:
        decay = part("decay", of.determinant[0])
        variance = part("variance", of.numerator[0] / (of.determinant[0] * 2))
        parts = [decay]
        shape = sympy.exp(-decay.symbol * time)
    else:
        b0, b1 = of.numerator
        a0, a1, _ = of.determinant
        square = a0 - a1 * a1 / 4
        if not (sign := int(mp.sign(square.value(domain.point)))):
            return []
        domain = domain.requiring([Condition(square * sign)])
        caveat = (
            f"The autocovariance's form holds while the drift's eigenvalues are "
            f"{'complex' if sign > 0 else 'real and distinct'}, as they are at the given values. "
            f"{LARGE_SIZE}"
        )
        whole = (b0 / a0 + b1) / (a1 * 2)
        variance = part("variance", whole)
        # The slope of the autocovariance at 0 is minus half of the noise, which is b1.
        parts = [
            part("decay", a1 / 2),
            part("turning" if sign > 0 else "gap", radical(square * sign, 2)),
            part("tilt", (a1 - b1 / whole) / 2),
        ]
        d, w, tilt = (own.symbol for own in parts)
        if sign > 0:
            shape = sympy.exp(-d * time) * (sympy.cos(w * time) + tilt * sympy.sin(w * time) / w)
        else:
            slow = (w + tilt) * sympy.exp((w - d) * time)
            shape = (slow + (w - tilt) * sympy.exp(-(w + d) * time)) / (2 * w)
    covariance = Formula(
        f"autocovariance_{of.name}",
        meaning_of(of.name, lag),
        variance.symbol * shape,
        domain,
        (variance, *parts),
        caveat,
        r"C(\mathit{lag})",
    )
    meaning = meaning_of(of.name, lag).replace("Covariance", "Correlation", 1)
    name = f"autocorrelation_{of.name}"
    latex = r"\rho(\mathit{lag})"
    return [covariance, Formula(name, meaning, shape, domain, tuple(parts), caveat, latex)]


def require_autocovariance(
    of: Response, formula: Formula, lag: sympy.Symbol, against: Sequence[CheckPoint]
) -> None:
    """Doubt the closed form unless it matches the matrices of the model as written."""
    for point, reference, moments in against:
        if not is_inside(formula.domain, point):
            continue
        row = np.array([float(evaluate(weight, point)) for weight in of.weights])
        modes = abs(np.linalg.eigvals(reference.drift))
        for time in (0.7 / modes.max(), 1.3 / modes[modes > SAME_VALUE * modes.max()].min()):
            moved = np.array(mp.expm(mp.matrix(reference.drift * time)).tolist(), dtype=float)
            right = float(row @ moved @ reference.covariance @ row)
            expected = Expected(right, moments[f"var_{of.name}"].scale)
            expected.require(
                float(formula.value({**point, lag: sympy.Rational(time)})), formula.name
            )
