"""The stationary points of a formula in one parameter."""

from dataclasses import dataclass

import sympy

from fadeout._algebra.cardano import real_roots
from fadeout._algebra.evaluate import Precise, evaluate, exact, mp
from fadeout._algebra.ratio import Point, Ratio, coefficients
from fadeout._algebra.series import is_rational_in
from fadeout._theory.formula import Domain, Formula, Root, as_ratio, fresh_symbol, symbols_of
from fadeout._theory.scaling import Missing


@dataclass(frozen=True)
class StationaryPoint:
    """A value of a parameter at which a formula's derivative is zero.

    `value` and `kind` (minimum, maximum or inflection) are at the example values of the other
    parameters. `expression` is in radicals up to degree three, and None above; `equation` is
    the polynomial that it solves. `inside` says whether the formula holds there.
    """

    expression: sympy.Expr | None
    equation: sympy.Expr
    value: float
    kind: str
    inside: bool


def stationary_factors(formula: Formula, variable: sympy.Symbol) -> list[tuple[Ratio, ...]]:
    """The irreducible factors of the derivative, each as its coefficients in `variable`."""
    ratio = as_ratio(formula.form)
    if formula.domain.root or formula.domain.solved or not is_rational_in(ratio, variable):
        raise Missing(f"{formula.name} is not a rational function of {variable}")
    if variable not in ratio.symbols:
        raise Missing(f"{formula.name} does not depend on {variable}")
    field = ratio.field
    factors = (f for f, power in ratio.derivative(variable).factors[1] if power > 0)
    split = (tuple(map(field.whole, coefficients(f, field.index[variable]))) for f in factors)
    return [terms for terms in split if len(terms) > 1]


def stationary_points(formula: Formula, variable: sympy.Symbol) -> list[StationaryPoint]:
    """The real stationary points at the example values, in ascending order."""
    point, found = formula.domain.point, []
    for terms in stationary_factors(formula, variable):
        equation = Root(variable, terms).polynomial
        vanished = terms[-1].value(point) == 0
        radicals = real_roots(terms, point) if len(terms) <= 4 and not vanished else []
        for value in _values(terms, point):
            near = (r for r in radicals if abs(evaluate(r, point) - value) <= 1e-20 * abs(value))
            there = {**point, variable: exact(value)}
            if not mp.isfinite(formula.value(there)):
                continue
            margins = ((c.form.value(there), c.strict) for c in formula.domain.conditions)
            inside = value >= 0 and all(m > 0 or (m == 0 and not strict) for m, strict in margins)
            kind = _kind(as_ratio(formula.form), variable, there)
            found.append(StationaryPoint(next(near, None), equation, float(value), kind, inside))
    return sorted(found, key=lambda stationary: stationary.value)


def _values(terms: tuple[Ratio, ...], point: Point) -> list[Precise]:
    x = sympy.Dummy()
    polynomial = sympy.Poly([exact(term.value(point)) for term in reversed(terms)], x)
    if polynomial.degree() < 1:
        return []
    return [mp.mpf(str(root.evalf(60))) for root in dict.fromkeys(polynomial.real_roots())]


def _kind(ratio: Ratio, variable: sympy.Symbol, there: Point) -> str:
    """From the signs of the derivative just before and just after."""
    slope, step = ratio.derivative(variable), (abs(there[variable]) or sympy.S.One) / 10**15
    signs = [slope.value({**there, variable: there[variable] + s * step}) > 0 for s in (-1, 1)]
    return "inflection" if signs[0] == signs[1] else "maximum" if signs[0] else "minimum"


def root_formulas(formula: Formula, variable: sympy.Symbol) -> list[Formula]:
    """A formula for each stationary point, to be generated. It is NaN where the root is complex."""
    point, found = formula.domain.point, list[Formula]()
    free = [c for c in formula.domain.conditions if variable not in symbols_of(c.form)]
    for terms in stationary_factors(formula, variable):
        for rank in range(len(terms) - 1):
            name = f"{formula.name}_stationary_{variable}_{len(found) + 1}"
            symbol = fresh_symbol(f"{variable}_{len(found) + 1}", point, positive=False)
            root = Root(symbol, terms, rank=rank, required=True)
            domain = Domain(point, tuple(free), formula.domain.known, root)
            meaning = (
                f"A value of {variable} at which {formula.name} is stationary: real root "
                f"{rank + 1}, counted upwards, of a factor of degree {len(terms) - 1}"
            )
            found.append(Formula(name, meaning, symbol, domain, caveat=formula.caveat))
    return found
