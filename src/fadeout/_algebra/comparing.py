"""Comparing two expressions where nearby points and power series are not enough."""

import random
from collections.abc import Iterable, Iterator, Sequence

import sympy

from fadeout._algebra.evaluate import evaluate, mp
from fadeout._algebra.rational_functions import Point

_TRIES = 400
_EACH = 3  # points for each choice of sides


def across_kinks(
    expressions: Iterable[sympy.Expr], point: Point, fixed: Iterable[sympy.Symbol] = ()
) -> Iterator[dict[sympy.Expr, sympy.Expr]]:
    """Points, ever further from `point`, at which some min, max or abs takes another side."""
    corners = {kink for expr in expressions for kink in expr.atoms(sympy.Min, sympy.Max, sympy.Abs)}
    kinks = sorted(corners, key=sympy.default_sort_key)
    used = {symbol for kink in kinks for symbol in kink.free_symbols}
    moving = sorted(used.difference(fixed), key=str)

    def sides(there: Point) -> tuple[int, ...] | None:
        taken = []
        for kink in kinks:
            values = [evaluate(part, there) for part in (*kink.args, kink)]
            if not all(map(mp.isfinite, values)):
                return None
            taken.append(values.index(values[-1]))
        return tuple(taken)

    draw = random.Random(0)
    seen = {sides(point): _EACH, None: _EACH}
    for attempt in range(_TRIES if moving else 0):
        there = dict(point)
        reach = 0.3 + 8 * (attempt / _TRIES) ** 2
        for symbol in draw.sample(moving, draw.randint(1, len(moving))):
            value = float(point[symbol] or 0.01) * 10 ** draw.uniform(-reach, reach)
            there[symbol] = sympy.Rational(f"{value:.3g}")
        if seen.setdefault(taken := sides(there), 0) < _EACH:
            seen[taken] += 1
            yield there


def slow_limit(
    expr: sympy.Expr, steps: Sequence[tuple[sympy.Symbol, sympy.Expr]], point: Point
) -> float | None:
    """The limit of `expr` with its other symbols at `point`, or None if it is not found.

    SymPy's limit can tell a logarithm from a constant, which no number of digits can.
    """
    moving = {variable for variable, _ in steps}
    others = {symbol: sympy.S(value) for symbol, value in point.items() if symbol not in moving}
    expr = expr.xreplace(others)
    for variable, target in steps:
        end = target.xreplace(others)
        small = sympy.Dummy(positive=True)
        side = -1 if end != sympy.oo and evaluate(variable - target, point) < 0 else 1
        there = 1 / small if end == sympy.oo else end + side * small
        try:
            expr = sympy.limit(expr.xreplace({variable: there}), small, 0, "+")
        except (NotImplementedError, ValueError, TypeError, sympy.PoleError):
            return None
    if expr.has(sympy.Limit, sympy.AccumBounds, sympy.nan) or not expr.is_extended_real:
        return None
    return float(expr)
