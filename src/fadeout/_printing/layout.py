"""Arranging a formula to be read: factored, nested, in the user's names, with "where" lines."""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import sympy

from fadeout._algebra.evaluate import evaluate
from fadeout._algebra.nesting import nest
from fadeout._algebra.ratio import Field, Point, Polynomial, Ratio, coefficients, product
from fadeout._algebra.signs import Rewriter
from fadeout._algebra.text import positive_first
from fadeout._model.expressions import symbol
from fadeout._theory.formula import Form, Formula, as_ratio, substituted, symbols_of

_FLAT_TERMS = 3
_SHORT_PART = 30


class Arranged(NamedTuple):
    expr: sympy.Expr
    where: list[tuple[sympy.Symbol, sympy.Expr]]


class Layout:
    """Arranges the formulas of one document. A part that has been named keeps its name."""

    def __init__(
        self,
        width: Callable[[sympy.Expr], float],
        line: float,
        definitions: Mapping[str, sympy.Expr] = {},
        taken: Iterable[str] = (),
    ) -> None:
        self.width, self.line = cache(width), line
        self.definitions = {symbol(name): value for name, value in definitions.items()}
        used = {name.rstrip("0123456789").rstrip("_") for name in taken}
        self.stem = next((stem for stem in "PQUWKG" if stem not in used), "Part")
        self.names: dict[sympy.Expr, sympy.Symbol] = {}

    def formula(self, formula: Formula, defined: Container[str] = ()) -> Arranged:
        """The formula, and under it the parts that it rests on. Short parts are put in place,
        and those that are `defined` elsewhere are left as symbols."""
        formula = formula.shown or formula
        inline: dict[sympy.Expr, sympy.Expr] = {}
        shown = []
        for part in formula.parts(defined):
            expr = self.tidy(part.form, part.domain.point, part.domain.known).xreplace(inline)
            if part is not formula and part.latex is None and self.width(expr) <= _SHORT_PART / 2:
                inline[part.symbol] = expr
            else:
                shown.append((part.symbol, expr))
        main = self.fit(shown.pop()[1])
        for name, expr in reversed(shown):
            part_lines = self.fit(expr)
            main.where.extend([(name, part_lines.expr), *part_lines.where])
        return main

    def tidy(self, form: Form, point: Point, known: Iterable[sympy.Expr] = ()) -> sympy.Expr:
        """`form` factored and nested, with the user's definitions where they shorten it."""
        if not isinstance(form, Ratio):
            if form.is_Add and form.is_polynomial() and len(form.args) > 2 * _FLAT_TERMS:
                return self.tidy(as_ratio(form), point, known)
            if not any(len(part.args) > 2 * _FLAT_TERMS for part in form.atoms(sympy.Add)):
                return form
            return form.func(*(self.tidy(part, point, known) for part in form.args))
        usable = {n: v for n, v in self.definitions.items() if v.free_symbols <= point.keys()}
        point = {**point, **{name: evaluate(value, point) for name, value in usable.items()}}
        shares = [k for k in (*usable.values(), *known) if k.is_Add and 1 in k.args]
        for name, value in usable.items():
            if value not in shares and not value.is_Symbol:
                form = _shorter_with(form, name, value)
        expr = _Nester(form.field, shares, point).ratio(form)
        return expr.xreplace({v: name for name, v in usable.items() if v.is_Add or v.is_Symbol})

    def fit(self, expr: sympy.Expr) -> Arranged:
        """`expr` with enough sums named for each of its terms to fit a line."""
        where: list[tuple[sympy.Symbol, sympy.Expr]] = []
        if self.width(expr) <= self.line:
            return Arranged(expr, where)
        inner = (part for part in sympy.preorder_traversal(expr) if part.is_Add and part != expr)
        repeated = {s for s, n in Counter(inner).items() if n > 2 and self.width(s) > self.line / 5}
        return Arranged(self._fit(expr, repeated, where), where)

    def _fit(
        self,
        expr: sympy.Expr,
        repeated: set[sympy.Expr],
        where: list[tuple[sympy.Symbol, sympy.Expr]],
    ) -> sympy.Expr:
        def name(part: sympy.Expr) -> sympy.Symbol:
            if part not in self.names:
                self.names[part] = sympy.Symbol(f"{self.stem}{len(self.names) + 1}")
                at = len(where)
                where.insert(at, (self.names[part], self._fit(part, repeated, where)))
            return self.names[part]

        terms = []
        for term in positive_first(expr) if expr.is_Add else [expr]:
            while True:
                inner = [part for part in sympy.preorder_traversal(term) if part.is_Add]
                usual = [p for p in inner if p in repeated or p in self.names]
                if not usual and (not inner or self.width(term) <= self.line):
                    break
                # Parts are named outermost first, so that each is named as it was written.
                part = max(
                    inner if self.width(self._brief(term, usual)) > self.line else usual,
                    key=self.width,
                )
                term = term.xreplace({part: name(part)})
            terms.append(term)
        return sympy.Add(*terms)

    def _brief(self, term: sympy.Expr, parts: list[sympy.Expr]) -> sympy.Expr:
        return term.xreplace(
            {part: sympy.Symbol(f"{self.stem}{i}") for i, part in enumerate(parts, 10)}
        )


def _bulk(ratio: Ratio) -> float:
    return sum(1 + sum(map(bool, m)) for f, _ in ratio.factors[1] for m in f.monoms())


def _shorter_with(ratio: Ratio, name: sympy.Symbol, value: sympy.Expr) -> Ratio:
    """`ratio` with a parameter traded for the definition `name`, if that makes it shorter."""
    if not value.free_symbols <= symbols_of(ratio) or len(ratio) > 300:
        return ratio
    equation, best = as_ratio(value - name), ratio
    for parameter in sorted(value.free_symbols, key=str):
        if all(g == parameter or not g.has(parameter) for g in equation.field.generators):
            parts = coefficients(equation.top, equation.field.index[parameter])
            if len(parts) == 2:
                solved = -equation.field.whole(parts[0]) / equation.field.whole(parts[1])
                with suppress(ZeroDivisionError):
                    tried = substituted(ratio, {parameter: solved.expression})
                    best = tried if _bulk(tried) < min(_bulk(best), 0.8 * _bulk(ratio)) else best
    return best


class _Nester:
    def __init__(self, home: Field, shares: list[sympy.Expr], point: Point) -> None:
        self.rewriter, self.point = Rewriter(home, shares), point
        self.field = self.rewriter.field

    def ratio(self, ratio: Ratio) -> sympy.Expr:
        if not ratio:
            return sympy.S.Zero
        _, constant, factors = self.rewriter.rewrite(ratio)
        if sum(len(f) for f, _ in factors) > sum(len(f) for f, _ in ratio.factors[1]):
            constant, plain = ratio.factors
            factors = tuple((self.field.adopt(f, ratio.field), power) for f, power in plain)
        return self.product(constant, factors)

    def product(
        self, constant: sympy.Expr, factors: Iterable[tuple[Polynomial, int]], *more: sympy.Expr
    ) -> sympy.Expr:
        powers = list(more)
        for factor, power in factors:
            if self.field.is_negative(factor, self.point):
                constant, factor = constant * (-1) ** abs(power), -factor
            if not self.rewriter.is_one(factor):
                powers.append(self.polynomial(factor) ** power)
        return product(sympy.S(constant), powers)

    def polynomial(self, polynomial: Polynomial) -> sympy.Expr:
        if len(polynomial) <= 2:
            return self.field.expression(polynomial)
        index, parts = nest(polynomial)
        if len(polynomial) <= _FLAT_TERMS + 1 and len(parts) == len(polynomial):
            return self.field.expression(polynomial)
        variable = self.field.generators[index]
        return sympy.Add(*(self.product(c, f, variable**power) for power, c, f in parts))
