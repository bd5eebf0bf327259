"""Expansions of a formula as one variable tends to a value or to infinity."""

from itertools import islice

import sympy

from fadeout._algebra.rational_functions import Field, Ratio, coefficients


def is_rational_in(form: object, variable: sympy.Symbol) -> bool:
    if not isinstance(form, Ratio):
        return False
    used = form.field.used(form.top) + form.field.used(form.bottom)
    return not any(generator != variable and generator.has(variable) for generator in used)


def rational_terms(
    ratio: Ratio, variable: sympy.Symbol, target: sympy.Expr, count: int = 1
) -> list[Ratio]:
    """The first `count` terms that are not zero, by dividing one power series by the other."""
    field = Field.of(
        [*ratio.field.generators, variable, variable if target == sympy.oo else target]
    )
    ratio = ratio.moved(field)
    x = field(variable)
    index = field.index[variable]
    small = x**-1 if target == sympy.oo else x - field(target)
    ratio = ratio.substitute(variable, x**-1 if target == sympy.oo else x + field(target))
    top, bottom = ([*map(field.whole, coefficients(p, index))] for p in (ratio.top, ratio.bottom))
    order = -next(power for power, term in enumerate(bottom) if term)
    bottom = bottom[-order:]
    terms: list[Ratio] = []
    while any(top) and len(terms) < count:
        if lead := top[0] / bottom[0]:
            terms.append(lead * small**order)
            top += [field(0)] * (len(bottom) - len(top))
            top[: len(bottom)] = [t - lead * b for t, b in zip(top, bottom, strict=False)]
        top = top[1:]
        order = order + 1
    return terms or [field(0)]


def general_terms(
    expr: sympy.Expr, variable: sympy.Symbol, target: sympy.Expr, count: int = 1, side: int = 1
) -> list[sympy.Expr]:
    """The same for any expression, by SymPy, which can miss a cancellation. A finite target is
    approached from above if `side` is 1, and from below if it is -1."""
    t = sympy.Dummy(positive=True)
    there = target + side * t
    back = side * (variable - target)
    if target == sympy.oo:
        there = 1 / t
        back = 1 / variable
    shifted = expr.xreplace({variable: there})
    if count == 1:
        terms = [shifted.as_leading_term(t, cdir=1)]
    else:
        terms = list(islice(shifted.lseries(t), count))
    return [sympy.factor(term).xreplace({t: back}) for term in terms]
