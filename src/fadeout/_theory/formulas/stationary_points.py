"""The stationary points of a formula in one parameter."""

from dataclasses import dataclass

import sympy

from fadeout._algebra.cardano import real_roots
from fadeout._algebra.evaluate import Precise, evaluate, exact, mp
from fadeout._algebra.rational_functions import Point, Ratio, coefficients
from fadeout._algebra.series import is_rational_in
from fadeout._numerics.tolerances import PRECISE_ZERO
from fadeout._runtime.missing import Missing
from fadeout._theory.formulas.formula import Domain, Formula, Root, fresh_symbol, symbols_of

_TINY = sympy.Rational(1, 10**30)

_FLAT = 1e-6  # of the slopes on either side


@dataclass(frozen=True)
class StationaryPoint:
    """A value of a parameter at which a formula's derivative is zero.

    `value` and `kind` (minimum, maximum or inflection) are at the given values of the other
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
    domain = formula.domain
    if domain.root or domain.solved or not is_rational_in(formula.ratio, variable):
        raise Missing(f"{formula.name} is not a rational function of {variable}")
    ratio = formula.ratio
    if variable not in ratio.symbols:
        raise Missing(f"{formula.name} does not depend on {variable}")
    field = ratio.field
    factors = (f for f, power in ratio.derivative(variable).factors[1] if power > 0)
    split = (tuple(map(field.whole, coefficients(f, field.index[variable]))) for f in factors)
    return [terms for terms in split if len(terms) > 1]


def stationary_points(formula: Formula, variable: sympy.Symbol) -> list[StationaryPoint]:
    """The real stationary points at the given values, in ascending order.

    At those values a factor of the derivative may cancel against its denominator, or against a
    factor that is 0. So each root is kept only if the formula's own slope vanishes there.
    """
    point = formula.domain.point
    by_text: dict[str, StationaryPoint] = {}
    factors = stationary_factors(formula, variable)
    slope = formula.ratio.derivative(variable)
    if slope.value({**point, variable: exact(mp.pi)}) == 0:
        raise Missing(f"at the given values, {formula.name} does not depend on {variable}")
    for terms in factors:
        equation = Root(variable, terms).polynomial
        vanished = terms[-1].value(point) == 0
        radicals = real_roots(terms, point) if len(terms) <= 4 and not vanished else []
        for value in _values(terms, point):
            near = (
                r for r in radicals if abs(evaluate(r, point) - value) <= PRECISE_ZERO * abs(value)
            )
            there = {**point, variable: exact(value)}
            if (kind := _kind(formula, variable, there)) is None:
                continue
            margins = ((c.form.value(there), c.strict) for c in formula.domain.conditions)
            # A root on the edge is inside only by its rounding.
            edge = _on_an_edge(formula.domain, variable, there)
            inside = (
                value >= 0 and not edge and all(m > 0 or (m == 0 and not s) for m, s in margins)
            )
            stationary = StationaryPoint(next(near, None), equation, float(value), kind, inside)
            by_text.setdefault(mp.nstr(value, 30), stationary)
    return sorted(by_text.values(), key=lambda stationary: stationary.value)


def _on_an_edge(domain: Domain, variable: sympy.Symbol, there: Point) -> bool:
    """Whether a strict condition fails just beside `there`, or the point moves what is held."""
    if any(held.has(variable) and evaluate(held, there) != 0 for held in domain.held):
        return True
    beside = [{**there, variable: there[variable] * (1 + s * _TINY)} for s in (-1, 1)]
    return any(c.form.value(point) <= 0 for c in domain.conditions if c.strict for point in beside)


def _values(terms: tuple[Ratio, ...], point: Point) -> list[Precise]:
    x = sympy.Dummy()
    polynomial = sympy.Poly([exact(term.value(point)) for term in reversed(terms)], x)
    if polynomial.degree() < 1:
        return []
    return [mp.mpf(str(root.evalf(60))) for root in dict.fromkeys(polynomial.real_roots())]


def _kind(formula: Formula, variable: sympy.Symbol, there: Point) -> str | None:
    """From the slopes just before and just after; None if the slope between them is not 0."""
    x = there[variable]
    unit = abs(there[variable]) or sympy.S.One

    def slope(offset: sympy.Expr) -> Precise:
        ends = [
            formula.value({**there, variable: x + unit * (offset + s * _TINY)}) for s in (-1, 1)
        ]
        return ends[1] - ends[0]

    with mp.workdps(300):
        before, at, after = (slope(s * sympy.Rational(1, 10**12)) for s in (-1, 0, 1))
        if not abs(at) < _FLAT * min(abs(before), abs(after)):
            return None
    if (before > 0) == (after > 0):
        return "inflection"
    return "maximum" if before > 0 else "minimum"


def root_formulas(formula: Formula, variable: sympy.Symbol) -> list[Formula]:
    """A formula for each stationary point, to be generated. It is NaN where the root is complex."""
    point = formula.domain.point
    formulas: list[Formula] = []
    free = [c for c in formula.domain.conditions if variable not in symbols_of(c.form)]
    for terms in stationary_factors(formula, variable):
        for rank in range(len(terms) - 1):
            name = f"{formula.name}_stationary_{variable}_{len(formulas) + 1}"
            symbol = fresh_symbol(f"{variable}_{len(formulas) + 1}", point, positive=False)
            root = Root(symbol, terms, rank=rank, required=True)
            domain = Domain(point, tuple(free), formula.domain.known, root)
            meaning = (
                f"A value of {variable} at which {formula.name} is stationary: real root "
                f"{rank + 1}, counted upwards, of a factor of degree {len(terms) - 1}"
            )
            formulas.append(Formula(name, meaning, symbol, domain, caveat=formula.caveat))
    return formulas
