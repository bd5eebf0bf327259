"""The way from the given values to a limit, and the expansions and checks along it."""

import random
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

import sympy

from fadeout._algebra.evaluate import evaluate, exact, mp
from fadeout._algebra.functions import RealCubeRoot
from fadeout._algebra.radical_series import NotAlgebraic, radical_terms
from fadeout._algebra.rational_functions import Point, Ratio
from fadeout._algebra.series import is_rational_in, rational_terms
from fadeout._runtime.missing import CrossCheckFailed
from fadeout._theory.formulas.formula import Condition, Domain, Form, as_ratio, value_of
from fadeout._theory.formulas.kinks import smooth
from fadeout._theory.formulas.limit import Limit, terms_by_sympy

_ARRIVED = 1e-15  # relative: an error this small, far out, need not shrink further


@dataclass(frozen=True)
class Approach:
    """The way to a limit from an example point. A finite target is met from the example's side."""

    limit: Limit
    point: Point
    sides: tuple[int, ...]
    named: Mapping[sympy.Symbol, sympy.Expr]  # a root that forms may use, with its radicals

    def at(self, digits: int, spacing: int = 10, skip: int = 0) -> dict[sympy.Expr, sympy.Expr]:
        """A point at 10^-digits from the last target, and far nearer still to each earlier one.

        The first `skip` steps are left out.
        """
        there = dict(self.point)
        steps = list(zip(self.limit.steps, self.sides, strict=True))
        for order, ((variable, target), side) in enumerate(reversed(steps[skip:])):
            large = sympy.Integer(10) ** (digits * spacing**order)
            if target == sympy.oo:
                there[variable] = large * max(self.point[variable], 1)
            else:
                end = _exactly(target, there)
                there[variable] = (
                    end + side * (abs(_exactly(variable - target, self.point)) or 1) / large
                )
        return there | {symbol: evaluate(expr, there) for symbol, expr in self.named.items()}

    def generic(self, held: Sequence[sympy.Expr]) -> "Approach":
        """The same from a point beside the example, where no term vanishes by coincidence."""
        draw = random.Random(0)
        fixed = {s for expr in held for s in expr.free_symbols}
        point = dict(self.point)
        for symbol in sorted(point.keys() - fixed, key=str):
            step = sympy.Rational(draw.randint(300, 1000), 10**9)
            point[symbol] = point[symbol] * (1 - step) or step
        return replace(self, point=point)

    def precision(self, digits: int, spacing: int = 10) -> AbstractContextManager[object]:
        """Enough digits for what cancels at such a point."""
        return mp.workdps(60 + 8 * digits * spacing ** (len(self.sides) - 1))

    def keeps(self, domain: Domain) -> bool:
        """Whether the conditions of `domain` hold near the limit."""
        moved = {variable for variable, _ in self.limit.steps}
        if any(moved & held.free_symbols for held in domain.held):
            return False
        with self.precision(20):
            there = self.at(20)
            margins = [(value_of(c.form, there), c.strict) for c in domain.conditions]
        return all(margin > 0 or (margin == 0 and not strict) for margin, strict in margins)

    def expand(self, form: Form, terms: int) -> tuple[list[Form], list[Condition]]:
        """The terms of the asymptotic form, and the signs on which they rest."""
        series_terms = [form]
        conditions: list[Condition] = []
        for step, (variable, target) in enumerate(self.limit.steps):
            count = terms if step == len(self.sides) - 1 else 1
            ratio = as_ratio(series_terms[0])
            if is_rational_in(ratio, variable) and ratio.symbols.isdisjoint(self.named):
                series_terms = list(rational_terms(ratio, variable, target, count))
                continue
            with self.precision(20):
                ratio, named, margins = self._smooth(ratio, variable, step)
                side = self.sides[step]
                rest = self.at(20, skip=step + 1)
                try:
                    series_terms, signs = radical_terms(
                        ratio, named, variable, target, side, count, rest
                    )
                except NotAlgebraic:
                    expr = ratio.expression.xreplace(named)
                    series_terms = terms_by_sympy(expr, variable, target, count, side)
                    signs = []
            conditions += map(Condition, (*margins, *signs))
        leading = [replace(c, form=self.expand(c.form, 1)[0][0]) for c in conditions]
        return series_terms, leading

    def _smooth(
        self, ratio: Ratio, variable: sympy.Symbol, step: int
    ) -> tuple[Ratio, dict[sympy.Symbol, sympy.Expr], list[sympy.Expr]]:
        """`ratio` and the root with each min, max and sign as it ends up, and the margins."""
        there = self.at(20, skip=step)

        def plain(expr: sympy.Expr) -> sympy.Expr:
            return expr.replace(
                lambda part: isinstance(part, RealCubeRoot) and value_of(part, there) > 0,
                lambda part: sympy.cbrt(part.args[0]),
            )

        margins: list[sympy.Expr] = []
        if any(g.has(sympy.Min, sympy.Max, RealCubeRoot) for g in ratio.field.generators):
            (expr,), margins = smooth([plain(ratio.expression)], [variable], there, corner=0)
            ratio = as_ratio(expr)
        return ratio, {symbol: plain(expr) for symbol, expr in self.named.items()}, margins

    def confirm(self, full: Form, terms: Sequence[Form]) -> None:
        """Doubt `terms` unless what they leave out of `full` becomes small beside the last."""
        before = mp.inf
        spacing = 9 + len(terms)
        for digits in (10, 20, 40):
            with self.precision(digits * len(terms), spacing):
                there = self.at(digits, spacing)
                values = [value_of(term, there) for term in terms]
                rest = abs(value_of(full, there) - mp.fsum(values))
                error = rest / abs(values[-1]) if values[-1] else mp.inf if rest else 0
            # Beside a logarithm, what is left out falls only like one over the digits.
            if error < 0.6 * before < 0.1 or (error < _ARRIVED and digits > 10):
                return
            before = error
        raise CrossCheckFailed("the full formula does not approach it")


def _exactly(expr: sympy.Expr, point: Point) -> sympy.Expr:
    value = expr.xreplace(point)
    return value if value.is_Rational else exact(evaluate(expr, point))


def approach(limit: Limit, domain: Domain, named: Mapping[sympy.Symbol, sympy.Expr]) -> Approach:
    """From the given values. One that is on its target leaves it upwards, if `domain` allows."""
    point = {symbol: _exactly(symbol, {symbol: sympy.S(v)}) for symbol, v in domain.point.items()}
    gaps = [1 if to == sympy.oo else _exactly(x - to, point) for x, to in limit.steps]
    ways = [
        Approach(limit, point, tuple(int(sympy.sign(gap)) or tie for gap in gaps), named)
        for tie in (1, -1)
    ]
    if 0 in gaps and not ways[0].keeps(domain) and all(ways[1].at(20)[x] >= 0 for x in point):
        return ways[1]
    return ways[0]
