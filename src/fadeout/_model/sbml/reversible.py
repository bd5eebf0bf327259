"""Splitting the net rate of a reversible reaction into its two directions.

A net rate gives the right means, but hides the noise of two opposite jumps. Not every difference
is two directions: `1 - p` is a share, and `N - I` a count. They are told apart by what happens
when one side of the reaction is absent. A true direction stops without its own side, and goes on
without the other.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

import sympy

from fadeout._algebra.evaluate import Precise, evaluate, mp
from fadeout._algebra.functions import TIME, Step
from fadeout._errors import InputError
from fadeout._model.expressions import BUILT_IN, names_in, parse, symbol
from fadeout._model.sbml.trees import (
    Name,
    Product,
    Sum,
    Tree,
    added,
    as_product,
    negated,
    times,
    with_names,
    written,
)
from fadeout._model.table import Table
from fadeout._numerics.tolerances import PRECISE_ROUNDING

# A rate vanishes with a count if it falls between these two. At 0 itself, A*(B/A) has no value.
_FEW = mp.mpf("1e-1000")
_FEWER = mp.mpf("1e-2000")


class Reading(Enum):
    ONE_WAY = auto()  # the law cannot be negative
    UNSPLIT = auto()  # it has a difference that is not seen to be two directions
    SPLIT = auto()
    DOUBTFUL = auto()  # it is split, but one direction alone could have the same law


class Directions(NamedTuple):
    reading: Reading
    forward: Tree | None
    backward: Tree | None = None


@dataclass(frozen=True)
class Sides:
    """How many of each species a reaction takes and makes, boundary species included."""

    reactants: Mapping[str, int]
    products: Mapping[str, int]

    @property
    def consumed(self) -> set[str]:
        return {name for name, n in self.reactants.items() if n > self.products.get(name, 0)}

    @property
    def produced(self) -> set[str]:
        return {name for name, n in self.products.items() if n > self.reactants.get(name, 0)}


class Laws:
    """What a model's formulas do at its given values. `species` are those that react."""

    def __init__(
        self,
        model: Table,
        rules: Mapping[str, Tree],
        species: Collection[str],
        compartments: Collection[str],
    ) -> None:
        assert model.initial is not None
        self.states = set(model.states)
        self.compartments = set(compartments)
        # What reacts is never negative, and can be absent, even if a rule gives its amount.
        amounts = {name: model.definitions[name] for name in species if name in model.definitions}
        self.rules = {name: rule for name, rule in rules.items() if name not in amounts}
        self.names = {**BUILT_IN, **model.symbols, **model.definitions} | {
            n: symbol(n) for n in amounts
        }
        self.varying = set(model.state_symbols) | {
            symbol(name) for name, expr in amounts.items() if expr.has(*model.state_symbols)
        }
        start = model.point | {TIME: 0}
        start |= {
            symbol(name): evaluate(count, model.point) for name, count in model.initial.items()
        }
        self.start = start | {symbol(n): evaluate(expr, start) for n, expr in amounts.items()}
        # A parameter that is 0 here may be set later, so its term must keep its direction.
        self.first = {key: value or mp.mpf("1e-9") for key, value in self.start.items()}
        # Clear of the zeros of X*(X - 1), and of any tie between two counts.
        self.later = self.first | {
            key: self.first[key] + 3 + mp.sqrt(mp.mpf(1) / (at + 2))
            for at, key in enumerate(sorted(self.varying, key=str))
        }
        self.parsed = cache(lambda text: parse(text, self.names))
        self.inlined = cache(self._inlined)

    def expression(self, tree: Tree) -> sympy.Expr:
        return self.parsed(written(tree))

    def varies(self, tree: Tree) -> bool:
        return not self.expression(tree).free_symbols.isdisjoint(self.varying)

    def value(self, tree: Tree, point: Mapping[sympy.Symbol, Precise]) -> Precise:
        expr = self.expression(tree)
        return evaluate(expr, {key: point[key] for key in expr.free_symbols})

    def _inlined(self, name: Name) -> Tree:
        """A name, or its rule if that may hold a net rate."""
        if name.name not in self.rules or self.expression(name).is_nonnegative:
            return name
        if not self.varies(name):
            return name
        rule = with_names(self.rules[name.name], self.inlined)
        written(rule)  # Rules that repeat each other grow exponentially; this stops them.
        return rule

    def is_negative(self, term: Product) -> bool:
        """The sign of a term. A factor counts as negative only if it is so wherever it is tried."""
        negative = term.negative
        for factor in (*term.above, *term.below):
            if all(self.value(factor, point) < 0 for point in (self.first, self.later)):
                negative = not negative
        return negative

    def stops_without(self, term: Product, absent: Collection[str]) -> bool:
        def size(count: Precise) -> Precise:
            point = self.later | dict.fromkeys(map(symbol, absent), count)
            # Constant factors are left out, since one such as 1 - p may happen to be 0.
            above, below = (
                mp.fprod(
                    self.value(factor, point)
                    for factor in side
                    if self.varies(factor) or set(names_in(written(factor))) & set(absent)
                )
                for side in (term.above, term.below)
            )
            return abs(above / below) if below else mp.inf

        return bool(size(_FEWER) <= size(_FEW) / 1000 < mp.inf)


def _is_never_negative(expr: sympy.Expr) -> bool:
    """Time is positive, and each step may be anywhere from 0 to 1."""
    shares = {step: 1 / (1 + sympy.Dummy(positive=True)) for step in expr.atoms(Step)}
    odds = sympy.Tuple(*shares.values()).free_symbols
    expr = expr.xreplace({**shares, TIME: sympy.Dummy(positive=True)})
    if 0 < len(odds) <= 8:
        expr = expr.replace(lambda part: part.is_Add and part.has(*odds), sympy.cancel)
    return bool(expr.is_nonnegative)


def directions(law: Tree, sides: Sides, laws: Laws) -> Directions:
    """The forward and backward rates, whose difference is `law`."""
    if _is_never_negative(laws.expression(law)):
        return Directions(Reading.ONE_WAY, law)
    try:
        return _Splitter(with_names(law, laws.inlined), sides, laws).result(law)
    except InputError:
        # Written out, the parts are over the parser's limits, though the law as given is not.
        return Directions(Reading.UNSPLIT, law)


class _Terms(NamedTuple):
    """A law as the sum of `forward` less the sum of `backward`."""

    forward: list[Product]
    backward: list[Product]


class _Splitter:
    def __init__(self, law: Tree, sides: Sides, laws: Laws) -> None:
        self.law = law
        self.sides = sides
        self.laws = laws
        # A boundary species that the law does not read is only a label for a source or a sink.
        real = laws.states | set(names_in(written(law)))
        self.consumed = sides.consumed & real
        self.produced = sides.produced & real
        self.doubtful = False

    def result(self, original: Tree) -> Directions:
        terms = self.terms(as_product(self.law), Product(), alone=True)
        if not terms.backward or not self.are_rates(terms):
            return Directions(Reading.UNSPLIT, original)
        forward = added(terms.forward)
        backward = added(terms.backward)
        if any(
            self.laws.value(rate, self.laws.start) < -PRECISE_ROUNDING
            for rate in (forward, backward)
        ):
            return Directions(Reading.UNSPLIT, original)
        if self.consumed:
            sure = self.go_on(terms.backward, self.consumed - set(self.sides.products))
        else:
            sure = self.go_on(terms.forward, self.produced - set(self.sides.reactants))
        reading = Reading.SPLIT if sure and not self.doubtful else Reading.DOUBTFUL
        return Directions(reading, forward if terms.forward else None, backward)

    def terms(self, term: Product, around: Product, alone: bool) -> _Terms:
        """`around*term`, with the bracket of `term` opened that holds two directions, if any."""
        for at, bracket in enumerate(term.above):
            if not isinstance(bracket, Sum) or not self.laws.varies(bracket):
                continue
            rest = times(around, replace(term, above=term.above[:at] + term.above[at + 1 :]))
            parts = [self.terms(as_product(part), rest, alone=False) for part in bracket.terms]
            opened = _Terms(
                [rate for part in parts for rate in part.forward],
                [rate for part in parts for rate in part.backward],
            )
            if all(opened) and self.are_rates(opened) and self.opens(bracket, rest, opened, alone):
                return opened
        whole = times(around, term)
        return _Terms([], [negated(whole)]) if self.laws.is_negative(whole) else _Terms([whole], [])

    def are_rates(self, terms: _Terms) -> bool:
        """Whether each direction stops without the states that it takes."""
        for rates, taken in ((terms.forward, self.consumed), (terms.backward, self.produced)):
            states = taken & self.laws.states
            if states and not all(self.laws.stops_without(rate, states) for rate in rates):
                return False
        return True

    def go_on(self, rates: Sequence[Product], absent: Collection[str]) -> bool:
        return not any(self.laws.stops_without(rate, absent) for rate in rates)

    def opens(self, bracket: Sum, rest: Product, opened: _Terms, alone: bool) -> bool:
        """Whether `rest*bracket` is two directions, and not one with a factor that slows it."""
        scale = [factor for factor in rest.above if self.names(factor) - self.laws.compartments]
        constant = not any(map(self.laws.varies, scale))
        if not self.consumed:
            if not scale:
                return True
            # With no reactant, k*(N - I) is a rate for each of those who are not yet counted.
            counts = self.laws.states | self.laws.compartments
            bare = all(self.names(t) <= counts for t in bracket.terms if self.laws.varies(t))
            if not alone or not constant or bare:
                return False
            self.doubtful = True
            return True
        reverses = any(self.go_on([rate], self.consumed) for rate in opened.backward)
        advances = any(self.go_on([rate], self.produced) for rate in opened.forward)
        if self.produced and reverses and advances:
            return True
        if constant:
            return reverses or advances
        return alone and reverses

    def names(self, tree: Tree) -> set[str]:
        return set(names_in(written(tree)))
