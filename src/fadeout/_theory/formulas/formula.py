"""A named formula, with the region of parameters where it holds."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

import sympy

from fadeout._algebra.evaluate import Precise, evaluate
from fadeout._algebra.linear import weighted_sum
from fadeout._algebra.programs.program import Part
from fadeout._algebra.rational_functions import Field, Point, Ratio, has_one_sign
from fadeout._algebra.simplify import size
from fadeout._algebra.simplify.signs import proven_sign
from fadeout._algebra.text import as_text
from fadeout._runtime.missing import MissingResult

Form: TypeAlias = Ratio | sympy.Expr

NO_STATE = -1  # in `Domain.solved`, for a number that is solved for and is no equilibrium


def as_ratio(form: Form) -> Ratio:
    return form if isinstance(form, Ratio) else Field.of([sympy.S(form)])(sympy.S(form))


def as_expression(form: Form) -> sympy.Expr:
    return form.expression if isinstance(form, Ratio) else sympy.S(form)


def symbols_of(form: Form) -> frozenset[sympy.Symbol]:
    return form.symbols if isinstance(form, Ratio) else frozenset(form.free_symbols)


def value_of(form: Form, point: Point) -> Precise:
    return form.value(point) if isinstance(form, Ratio) else evaluate(form, point)


def fresh_symbol(name: str, taken: Iterable[sympy.Expr], positive: bool = True) -> sympy.Symbol:
    """A symbol called `name`, with underscores added until it differs from all of `taken`."""
    names = set(map(str, taken))
    while name in names:
        name += "_"
    return sympy.Symbol(name, positive=True) if positive else sympy.Symbol(name, real=True)


def substituted(form: Form, changes: Mapping[sympy.Symbol, Any]) -> Form:
    """`form` with each symbol replaced in turn."""
    for symbol, value in changes.items():
        if symbol not in symbols_of(form):
            continue
        value = sympy.S(value)
        if not isinstance(form, Ratio):
            form = form.xreplace({symbol: value})
        elif any(g != symbol and g.has(symbol) for g in form.field.generators):
            form = as_ratio(form.expression.xreplace({symbol: value}))
        else:
            wider = Field.of([*form.field.generators, value])
            form = form.moved(wider).substitute(symbol, wider(value))
    return form


@dataclass(frozen=True)
class Condition:
    """form > 0, or form >= 0 if it is not strict."""

    form: Form
    strict: bool = True
    is_for_rounding: bool = False  # the formula holds without it, but floats would lose digits


@dataclass(frozen=True)
class Root:
    """A real root of a polynomial, which formulas call `symbol`.

    Of the roots that meet `conditions`, it is the one of `rank` (from 0 up; -1 is the largest).
    Without a rank it is the equilibrium of `state` that the initial state leads to.
    """

    symbol: sympy.Symbol
    coefficients: tuple[Ratio, ...]  # lowest power first
    rank: int | None = None
    conditions: tuple[Condition, ...] = ()
    state: int | None = None
    radical: sympy.Expr | None = None  # its closed form on the branch of the given values
    required: bool = False  # whether, with too few roots for `rank`, there is none (or the last)
    matrix: tuple[tuple[Ratio, ...], ...] = ()  # one of which it is the spectral radius, if known

    @property
    def polynomial(self) -> sympy.Expr:
        terms = enumerate(self.coefficients)
        return sympy.Add(*(c.expression * self.symbol**power for power, c in terms))


@dataclass(frozen=True)
class Domain:
    """Where formulas hold, besides every parameter being 0 or more."""

    point: Point = field(default_factory=dict)  # given values inside it
    conditions: tuple[Condition, ...] = ()
    known: tuple[sympy.Expr, ...] = ()  # quantities that are usually positive, such as R0 - 1
    root: Root | None = None
    solved: tuple[tuple[sympy.Symbol, int], ...] = ()  # counts of states, found numerically
    complete: bool = True  # False if stability has no closed form, and needs eigenvalues
    held: tuple[sympy.Expr, ...] = ()  # what must stay 0, as it is at the given values

    def requiring(self, conditions: Iterable[Condition]) -> Domain:
        """The part of this domain where `conditions` hold. Those that always hold are dropped."""
        kept = list(self.conditions)
        known = list(self.known)
        facts = [fact for c in kept for fact in _fact(c.form)]
        waiting = [(as_ratio(c.form), c.strict) for c in conditions]
        waiting = sorted((w for w in waiting if w[0]), key=lambda w: len(w[0]))
        while waiting:
            rests = [_unproven_part(ratio, facts) for ratio, _ in waiting]
            simple = [at for at, rest in enumerate(rests) if len(rest.factors[1]) == 1]
            at = next((at for at in simple if waiting[at][1]), simple[0] if simple else 0)
            rest = rests[at]
            strict = waiting[at][1]
            if not _certain(rest):
                kept.append(Condition(rest, strict))
                facts += _fact(rest)
                known += _oriented(rest, self.point)
            waiting = [w for i, w in enumerate(waiting) if i != at and not _certain(rests[i])]
        return replace(self, conditions=tuple(kept), known=tuple(dict.fromkeys(known)))

    @property
    def has_an_edge(self) -> bool:
        """Whether it ends anywhere but where a parameter, a count or a rate turns negative."""
        return not self.complete or any(condition.strict for condition in self.conditions)

    def keeps_nonnegative(self, ratio: Ratio) -> bool:
        """Whether `ratio` is proved to be 0 or more throughout this domain."""
        return not ratio or _certain(self.sign_of(ratio))

    def sign_of(self, ratio: Ratio) -> Ratio:
        """`ratio` without the factors that are positive throughout this domain."""
        return _unproven_part(ratio, [fact for c in self.conditions for fact in _fact(c.form)])


def _fact(rest: Ratio) -> list[sympy.Expr]:
    """A condition as a positive quantity for later proofs, if it is simple enough to help."""
    simple = len(rest.factors[1]) == 1 and len(rest) < 30
    return [rest.field.expression(rest.top)] if simple else []


def _certain(rest: Ratio) -> bool:
    return not rest.factors[1] and rest.factors[0] > 0


def _unproven_part(ratio: Ratio, facts: Sequence[sympy.Expr]) -> Ratio:
    """A polynomial with the sign of `ratio`, made of the factors whose sign is not proven."""
    constant, factors = ratio.factors
    rest = ratio.field(1 if constant > 0 else -1)
    for factor, power in factors:
        if power % 2:
            whole = ratio.field.whole(factor)
            rest *= proven_sign(whole, facts) or whole
    return rest


def _oriented(ratio: Ratio, point: Point) -> list[sympy.Expr]:
    """The short factors of `ratio` that have a subtraction, each turned to be positive."""
    factors = [factor for factor, _ in ratio.factors[1]]
    if len(factors) == 1 and ratio.bottom.is_constant():
        factors = [factors[0] * (1 if ratio.factors[0] > 0 else -1)]
    else:
        factors = [factor for factor, _ in ratio.oriented(point)[1]]
    return [ratio.field.expression(f) for f in factors if len(f) < 30 and not has_one_sign(f)]


def differences(expressions: Iterable[sympy.Expr], point: Point) -> tuple[sympy.Expr, ...]:
    """The factors of `expressions` that have a subtraction, each turned to be positive."""
    ratios = (ratio for ratio in map(as_ratio, expressions) if ratio)
    factors = (factor for ratio in ratios for factor in _oriented(ratio, point))
    return tuple(dict.fromkeys(factors))


@dataclass(frozen=True)
class Formula:
    """A result. Its `form` may use the symbols of the formulas in `where`."""

    name: str
    meaning: str
    form: Form
    domain: Domain = Domain()
    where: tuple[Formula, ...] = ()
    caveat: str = ""  # what kind of approximation it is, and where that is good
    latex: str | None = None  # its symbol, if the name does not say
    is_variance: bool = False  # then a negative value means that the formula does not hold
    is_logarithm: bool = False
    shown: Formula | None = None  # the same for readers, where `form` is arranged for computing
    is_staged: bool = False  # it is a sum of multiples of its parts, as it is long multiplied out

    @property
    def symbol(self) -> sympy.Symbol:
        """What stands for this formula in one that has it in `where`."""
        return Part(self.name, real=True)

    @cached_property
    def expression(self) -> sympy.Expr:
        """The formula written out, in the parameters and any named root."""
        if self.shown is not None:
            return self.shown.expression
        form = self.form.tidy(self.domain.point) if isinstance(self.form, Ratio) else self.form
        return form.xreplace(self.replacements)

    @property
    def replacements(self) -> dict[sympy.Expr, sympy.Expr]:
        """The parts, and a root that has radicals, as expressions."""
        return {part.symbol: part.expression for part in self.where} | self._radicals

    @property
    def _radicals(self) -> dict[sympy.Expr, sympy.Expr]:
        root = self.domain.root
        return {root.symbol: root.radical} if root and root.radical is not None else {}

    @cached_property
    def ratio(self) -> Ratio:
        """The formula as one fraction, with its parts multiplied out. That can take long."""
        if not self.where:
            return as_ratio(self.form)
        if not self.is_staged:
            return as_ratio(self.expression)
        form = as_expression(self.form)
        rest = form.xreplace({part.symbol: sympy.S.Zero for part in self.where})
        terms = [(form.diff(part.symbol), part.ratio) for part in self.where]
        terms.append((rest, terms[0][1].field(1)))
        used = (g for _, ratio in terms for g in ratio.field.generators)
        wider = Field.of([*used, *(multiple for multiple, _ in terms)])
        return weighted_sum([(wider(multiple), ratio.moved(wider)) for multiple, ratio in terms])

    @cached_property
    def text(self) -> str:
        if self.shown is not None:
            return self.shown.text
        if self.is_staged and self.where:
            # The parts are long, and SymPy would take seconds to print each use of one.
            texts = {part.symbol: Part(f"({part.text})", real=True) for part in self.where}
            return as_text(self.form, {**self._radicals, **texts})
        return as_text(self.form, self.replacements, self.domain.point)

    def value(self, point: Point | None = None) -> Precise:
        """The value at `point`, or at the domain's given values."""
        point = self.domain.point if point is None else point
        return _value(self, point, {})

    @property
    def parameters(self) -> set[sympy.Symbol]:
        """The symbols that the formula and its parts use, other than the parts' own."""
        return {
            s for part in self.parts() for s in symbols_of(part.form) if not isinstance(s, Part)
        }

    def parts(self, without: Container[str] = ()) -> list[Formula]:
        """Every formula that this one rests on, each after its own parts, and then itself."""
        by_name: dict[str, Formula] = {}
        seen: set[int] = set()

        def visit(formula: Formula) -> None:
            for part in formula.where:
                if part.name not in without and id(part) not in seen:
                    seen.add(id(part))
                    visit(part)
                    by_name[part.name] = part

        visit(self)
        return [*by_name.values(), self]

    @property
    def terms(self) -> int:
        """How many terms there are to compute in a plain or staged formula and its parts."""
        if not self.is_staged:
            return len(self.form) if isinstance(self.form, Ratio) else 0
        return sum(size.terms(part.form) for part in self.parts())

    def specialised(self, changes: Mapping[sympy.Symbol, Any], point: Point) -> Formula:
        """The formula with parameters replaced in turn. `point` has values for the new ones."""
        domain = self.domain
        conditions = []
        point = {s: v for s, v in {**domain.point, **point}.items() if s not in changes}
        for symbol in changes:
            conditions.append(Condition(substituted(as_ratio(symbol), changes), strict=False))
        conditions += [replace(c, form=substituted(c.form, changes)) for c in domain.conditions]
        known = differences((substituted(k, changes) for k in domain.known), point)
        domain = replace(domain, point=point, conditions=(), known=known).requiring(conditions)
        where = tuple(part.specialised(changes, point) for part in self.where)
        form = substituted(self.form, changes)
        shown = self.shown
        shown = shown and shown.specialised(changes, point)
        return replace(self, form=form, domain=domain, where=where, shown=shown)


def _value(formula: Formula, point: Point, known: dict[int, Precise]) -> Precise:
    """`known` has the parts so far, by their identity, as many may rest on the same one."""
    if id(formula) not in known:
        parts = {part.symbol: _value(part, point, known) for part in formula.where}
        known[id(formula)] = value_of(formula.form, {**point, **parts})
    return known[id(formula)]


Attempts = dict[str, Formula | MissingResult]
