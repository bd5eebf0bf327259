"""Shortening rational functions by trading parameters for named quantities, such as R0."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from typing import Any, NamedTuple

import sympy

from fadeout._algebra.evaluate import evaluate, exact, mp
from fadeout._algebra.rational_functions import (
    Field,
    Point,
    Polynomial,
    Ratio,
    coefficients,
    has_one_sign,
)
from fadeout._algebra.simplify.shapes import Shaper

_Values = Mapping[sympy.Symbol, Ratio]

_NEW_POLE = 6.0
_FAVOUR = 1.25
_LARGE = 30  # terms from which the search is narrow


class Unit(NamedTuple):
    """A quantity that may stand in for a parameter, and how long it is to write."""

    symbol: sympy.Symbol
    value: sympy.Expr
    length: float = 1.0


class _Trade(NamedTuple):
    parameter: sympy.Expr
    value: Ratio
    unit: sympy.Symbol


class _State(NamedTuple):
    """A function after some trades, with the values that the other units then have."""

    bulk: float
    trades: tuple[_Trade, ...]
    ratio: Ratio
    waiting: _Values


class Shortener:
    """A beam search over trades, for functions of `generators`."""

    def __init__(
        self, generators: Sequence[sympy.Expr], units: Sequence[Unit], point: Point
    ) -> None:
        self.field = Field.of([*generators, *(part for unit in units for part in unit[:2])])
        self.values = {unit.symbol: self.field(unit.value) for unit in units}
        self._known: dict[tuple[Any, ...], list[tuple[_Trade, _Values]]] = {}
        point = {**point, **{u.symbol: exact(evaluate(u.value, point)) for u in units}}
        lengths = {g: 1.0 + sympy.count_ops(g) for g in self.field.generators}
        self.shaper = Shaper(self.field, point, lengths | {u.symbol: u.length for u in units})

        for name, value in self.values.items():
            if value.bottom.is_one() and len(value.top) > 1:
                self._know(self.field(name).top, value.top)
            elif not value.bottom.is_one():
                self.shaper.leaders.append(self.field(name).top)

    def _know(self, name: Polynomial, total: Polynomial) -> None:
        """With k = a + b, the factor a + b is k, and k - a is b."""
        self.shaper.aliases[str(total)] = name
        for monomial, coefficient in total.terms():
            if coefficient == 1 == sum(monomial):
                term = self.field.ring.from_dict({monomial: 1})
                self.shaper.aliases[str(name - total + term)] = term

    def shortened(
        self, ratio: Ratio, hints: Sequence[Ratio] = (), favoured: Set[sympy.Symbol] = frozenset()
    ) -> sympy.Expr:
        """`ratio` in the units. It is proved equal by putting their values back. A form with one
        that is `favoured` may be somewhat longer than the shortest."""
        if not ratio:
            return sympy.S.Zero
        ratio = ratio.moved(self.field)
        hints = [hint.moved(self.field) for hint in hints]
        width = 3 if len(ratio) < _LARGE else 1
        candidates = beam = [_State(self._bulk(ratio), (), ratio, self.values)]
        while beam:
            tried = {self._key(new): new for state in beam for new in self._next(state)}
            best = min(state.bulk for state in candidates)
            ranked = sorted(tried.values(), key=lambda state: state.bulk)
            beam = [state for state in ranked[:width] if state.bulk < 1.15 * best + 3]
            candidates = [*candidates, *ranked[: 2 * width]]
        finalists = sorted(candidates, key=lambda state: (state.bulk, len(state.trades)))[
            : width + 1
        ]

        def is_favoured(state: _State) -> bool:
            return not state.ratio.symbols.isdisjoint(favoured)

        if not any(map(is_favoured, finalists)):
            finalists += sorted(filter(is_favoured, candidates), key=lambda state: state.bulk)[:1]
        shapes = [
            self.shaper.shortest(s.ratio, [self._traded(hint, s.trades) for hint in hints])
            for s in finalists
        ]
        # SymPy would merge generators such as exp(x) with each other before the proof.
        names = {g if g.is_Symbol else sympy.Dummy(): g for g in self.field.generators}
        costs = [
            round(shape.length / (_FAVOUR if is_favoured(state) else 1), 6)
            for shape, state in zip(shapes, finalists, strict=True)
        ]
        shortest = shapes[costs.index(min(costs))]
        expr = self.shaper.expression(shortest, list(names))
        values = {name: self.values.get(g) or self.field(g) for name, g in names.items()}
        if self._restored(expr, values) - ratio:
            raise ArithmeticError("a shortened form differs from the formula")
        return expr.xreplace(names)

    def _restored(self, expr: sympy.Expr, values: _Values) -> Ratio:
        if expr.is_Atom:
            return values[expr] if expr.is_Symbol else self.field(expr)
        if expr.is_Pow:
            return self._restored(expr.base, values) ** int(expr.exp)
        total, *others = (self._restored(part, values) for part in expr.args)
        for other in others:
            total = total + other if expr.is_Add else total * other
        return total

    def _key(self, state: _State) -> str:
        return f"{state.ratio.top}/{state.ratio.bottom}"

    def _bulk(self, ratio: Ratio) -> float:
        factors = self.shaper.parts(ratio)[1]
        poles = sum(power < 0 and not has_one_sign(factor) for factor, power in factors)
        return self.shaper.bulk(factors) + _NEW_POLE * poles

    def _traded(self, ratio: Ratio, trades: Sequence[_Trade]) -> Ratio:
        for trade in trades:
            ratio = ratio.substitute(trade.parameter, trade.value)
        return ratio

    def _next(self, state: _State) -> Iterator[_State]:
        ratio = state.ratio
        used = {*self.field.used(ratio.top), *self.field.used(ratio.bottom)}
        for trade, waiting in self._trades(state):
            if trade.parameter in used:
                new = ratio.substitute(trade.parameter, trade.value)
                if len(new) <= 1.3 * len(ratio) + 4:
                    yield _State(self._bulk(new), (*state.trades, trade), new, waiting)

    def _trades(self, state: _State) -> list[tuple[_Trade, _Values]]:
        """The ways to solve a waiting unit for a generator, each with the units then left."""
        key = tuple((trade.unit, trade.parameter) for trade in state.trades)
        if key not in self._known:
            self._known[key] = []
            for symbol, value in state.waiting.items():
                equation = (value - self.field(symbol)).top
                for index, degree in enumerate(equation.degrees()):
                    if degree != 1 or (generator := self.field.generators[index]) in self.values:
                        continue
                    rest, slope = map(self.field.whole, coefficients(equation, index))
                    if rest and mp.isfinite((solved := -rest / slope).value(self.shaper.point)):
                        others = (pair for pair in state.waiting.items() if pair[0] != symbol)
                        waiting = {n: other.substitute(generator, solved) for n, other in others}
                        self._known[key].append((_Trade(generator, solved, symbol), waiting))
        return self._known[key]


def recurring_sums(ratios: Sequence[Ratio], most: int, point: Point) -> dict[sympy.Expr, int]:
    """The most frequent factors that are like gamma + mu or 1 - p, with their counts."""
    counts = Counter(
        ratio.field.expression(factor)
        for ratio in ratios
        if ratio
        for factor in (_as_sum(ratio.field, factor, point) for factor, _ in ratio.factors[1])
        if factor is not None
    )
    plain = [
        pair for pair in counts.most_common() if all(x.is_Symbol for x in pair[0].as_terms()[1])
    ]
    return dict(plain[:most])


def _as_sum(field: Field, factor: Polynomial, point: Point) -> Polynomial | None:
    if factor.total_degree() != 1 or not 1 < len(factor) <= 5:
        return None
    constant = factor.to_dict().get((0,) * factor.context().nvars(), 0)
    share = factor * constant
    is_share = (
        abs(constant) == 1 and has_one_sign(factor - constant) and field.value(share, point) > 0
    )
    return factor if set(factor.coeffs()) == {1} else share if is_share else None
