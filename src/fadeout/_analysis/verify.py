"""A formula that a user claims, against the one that the table gives."""

import random
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import islice
from typing import NamedTuple

import sympy

from fadeout._algebra.budget import Budget, OverBudget
from fadeout._algebra.evaluate import Precise, evaluate, mp
from fadeout._algebra.ratio import Point
from fadeout._algebra.text import as_text
from fadeout._errors import InputError, located, quoted
from fadeout._model.expressions import names_in, parse
from fadeout._model.reading import with_parameters
from fadeout._model.spelling import normalise
from fadeout._model.table import Table
from fadeout._theory.asymptotics import asymptotic, on_the_way
from fadeout._theory.formula import Condition, Domain, Formula, as_expression, as_ratio, value_of
from fadeout._theory.lack import Doubt, Missing, Reason, lack_of
from fadeout._theory.limit import Limit, tending
from fadeout._theory.moments import Kind, spreads
from fadeout._theory.numbers import derive_numbers, values_of
from fadeout._theory.records import Derived

_POINTS = 40
_NUMERIC_POINTS = 6
_SIMPLE = 40  # characters in a ratio or a difference that is worth showing


class Verdict(StrEnum):
    EXACT = "exact"
    LEADING_ORDER = "leading order"
    WRONG = "wrong"


@dataclass(frozen=True)
class Counterexample:
    at: dict[str, float]
    claimed: float
    derived: float


@dataclass(frozen=True)
class Verified:
    model: Table
    claim: str
    verdict: Verdict
    derived: str | None  # the right form of the left side; in a limit, its leading term
    ratio: str | None  # of the right form to the claimed one, if that is simple
    counterexample: Counterexample | None
    limit: str | None
    notes: tuple[str, ...]


class _Claim(NamedTuple):
    """Both sides, in the parameters and in a symbol for each result that they use."""

    text: str
    left: sympy.Expr
    right: sympy.Expr
    results: Mapping[sympy.Symbol, str]


def verified(
    result: Derived, text: str, limit: Limit | None, level: int | None, budget: Budget
) -> Verified:
    with located(f"{result.model.place}, claim"):
        claim = _read(result, text)
        formulas = [result.formulas.get(name) for name in claim.results.values()]
        explicit = [formula for formula in formulas if formula and _is_explicit(formula)]
        if len(explicit) == len(formulas):
            try:
                return budget.run(_by_algebra, result.model, claim, explicit, limit)
            except (OverBudget, Doubt) as failure:
                raise InputError(f"it cannot be decided: {lack_of(failure).text}") from None
        found = _by_numbers(result, claim, level)
        if limit and found.verdict is Verdict.WRONG:
            raise InputError("it is not exact, and there is no closed form to take a limit of")
        return found


def _read(result: Derived, text: str) -> _Claim:
    """On the left a name is a result before it is the model's, and on the right after."""
    model, sides = result.model, re.split("==?|~|≈|∼", normalise(str(text)))
    if len(sides) != 2:
        raise InputError(f'expected something like "var_I = N/R0", not {quoted(text)}')
    symbols = {name: sympy.Dummy(name, real=True) for name in result.values}
    known: dict[str, sympy.Expr] = dict(symbols)
    for moment in spreads(model, result.states):
        if moment.kind is Kind.COVARIANCE and moment.name in symbols:
            known.setdefault("cov_{1}_{0}".format(*moment.of), symbols[moment.name])
    for state in result.states:
        if f"mean_{state}" in symbols:
            known[f"{state}_star"] = symbols[f"mean_{state}"]
    own = {name: model.symbols[name] for name in model.parameters}
    own |= {n: e for n, e in model.definitions.items() if not e.has(*model.state_symbols)}
    for name in (name for side in sides for name in names_in(side)):
        if name not in known | own and name in model.states:
            raise InputError(f"{name} is a state; its level is mean_{name}")
    try:
        left, right = parse(sides[0], own | known), parse(sides[1], known | own)
    except InputError as error:
        causes = "; ".join(f"{what}: {lack.text}" for what, lack in result.missing.items())
        unknown = any(name not in known | own for name in names_in(sides[0]))
        raise InputError(
            f"{error} (missing are {causes})" if unknown and causes else error
        ) from None
    used = {
        symbol: name for name, symbol in symbols.items() if left.has(symbol) or right.has(symbol)
    }
    if not used:
        raise InputError("it names no result, such as R0, mean_I or var_I")
    return _Claim(" ".join(str(text).split()), left, right, used)


def _is_explicit(formula: Formula) -> bool:
    root = formula.domain.root
    return not formula.domain.solved and (root is None or root.radical is not None)


def _by_algebra(
    model: Table, claim: _Claim, formulas: Sequence[Formula], limit: Limit | None
) -> Verified:
    domain = _shared_domain(model, formulas)
    forms = {
        symbol: formula.expression if formula.where else as_expression(formula.form)
        for symbol, formula in zip(claim.results, formulas, strict=True)
    }
    true, claimed = (
        Formula("", "", as_ratio(side.xreplace(forms)), domain)
        for side in (claim.left, claim.right)
    )
    exact = Verified(model, claim.text, Verdict.EXACT, _text(true), None, None, None, ())
    if not as_ratio(true.expression - claimed.expression):
        return exact
    points = list(islice(_points_in(domain), _POINTS))
    example = _first_difference(model, points, true, claimed)
    if example is None:
        note = f"That is not proved: the sides agree to 30 digits at {len(points)} points."
        return replace(exact, notes=(note,))
    if limit is None:
        notes = (*_amendments(true, claimed), *_limits_that_help(model, true, claimed))
        return Verified(
            model,
            claim.text,
            Verdict.WRONG,
            _text(true),
            _ratio(true, claimed),
            example,
            None,
            notes,
        )
    try:
        leading, said = asymptotic(true, limit), asymptotic(claimed, limit)
    except Missing as failure:
        advice = (
            "; try --set with values nearer to it" if failure.reason is Reason.LEAVES_BRANCH else ""
        )
        raise InputError(
            f"it is not exact, and its limit cannot be taken: {failure}{advice}"
        ) from None
    found = replace(exact, derived=_text(leading), limit=str(limit))
    if _first_difference(model, islice(_points_in(leading.domain), _POINTS), leading, said) is None:
        return replace(found, verdict=Verdict.LEADING_ORDER)
    return replace(
        found,
        verdict=Verdict.WRONG,
        ratio=_ratio(leading, said),
        counterexample=_far_along(model, true, claimed, limit),
        notes=tuple(_amendments(leading, said)),
    )


def _shared_domain(model: Table, formulas: Sequence[Formula]) -> Domain:
    """Where all of `formulas` hold."""
    domains = [formula.domain for formula in formulas]
    around = next((d for d in domains if d.root and d.root.state is not None), Domain(model.point))
    conditions = {id(c): c for domain in domains for c in domain.conditions}
    held = dict.fromkeys(expr for domain in domains for expr in domain.held)
    return replace(around, conditions=tuple(conditions.values()), held=tuple(held))


def _points_in(domain: Domain) -> Iterator[Point]:
    """The example values, and then points ever further from them at which the domain holds.

    Where stability has no closed form, they stay near.
    """
    root, draw = domain.root, random.Random(0)
    fixed = {symbol for expr in domain.held for symbol in expr.free_symbols}
    start = {s: sympy.S(value) for s, value in domain.point.items() if not root or s != root.symbol}
    conditions = list(domain.conditions)
    if root:
        conditions += [*root.conditions, Condition(as_ratio(root.symbol))]
    for attempt in range(20 * _POINTS):
        point, reach = dict(start), min(attempt / 20, 1.5 if domain.complete else 0.05)
        for symbol in sorted(start.keys() - fixed, key=str) if attempt else ():
            value = float(start[symbol] or 0.01) * 10 ** draw.uniform(-reach, reach)
            point[symbol] = sympy.Rational(f"{value:.3g}")
        if root:
            point[root.symbol] = evaluate(root.radical, point)
        margins = ((value_of(c.form, point), c.strict) for c in conditions)
        if all(margin > 0 or (margin == 0 and not strict) for margin, strict in margins):
            yield point


def _first_difference(
    model: Table, points: Iterable[Point], true: Formula, claimed: Formula
) -> Counterexample | None:
    """The first point at which the sides differ visibly, or else the one where they differ most."""
    gaps: list[tuple[Precise, Counterexample]] = []
    for point in points:
        right, said = true.value(point), claimed.value(point)
        if mp.isfinite(right) and mp.isfinite(said):
            gap = abs(said - right) / (abs(said) + abs(right)) if said != right else 0
            gaps.append((min(gap, 1e-3), _example(model, point, said, right)))
    if not gaps:
        raise InputError("it has no real value at any point that was tried")
    gap, example = max(gaps, key=lambda pair: pair[0])
    return example if gap > 1e-30 else None


def _example(model: Table, point: Point, claimed: Precise, derived: Precise) -> Counterexample:
    at = {x.name: float(evaluate(x, point)) for x in model.point if x in point}
    return Counterexample(at, float(claimed), float(derived))


def _far_along(model: Table, true: Formula, claimed: Formula, limit: Limit) -> Counterexample:
    (true, way), (claimed, _) = on_the_way(true, limit), on_the_way(claimed, limit)
    found = []
    for start in islice(_points_in(replace(true.domain, conditions=())), _POINTS):
        if (other := replace(way, point=start)).keeps(true.domain):
            there = other.at(6, spacing=2)
            there |= {x: evaluate(path, there) for x, path in limit.along}
            found.append(there)
    example = _first_difference(model, found, true, claimed)
    assert example is not None
    return example


def _text(formula: Formula) -> str:
    if all(generator.is_Symbol for generator in as_ratio(formula.form).field.generators):
        return formula.text
    return as_text(formula.expression)


def _short(expr: sympy.Expr, point: Point) -> str | None:
    text = as_text(as_ratio(expr), point=point)
    return text if len(text) <= _SIMPLE and not expr.has(sympy.Min, sympy.Max) else None


def _ratio(true: Formula, claimed: Formula) -> str | None:
    if claimed.expression == 0 or true.expression == 0:
        return None
    return _short(true.expression / claimed.expression, true.domain.point)


def _amendments(true: Formula, claimed: Formula) -> Iterator[str]:
    """The shorter of what the claim lacks: a factor, or a term."""
    factor = _ratio(true, claimed)
    term = _short(true.expression - claimed.expression, true.domain.point)
    if factor and (not term or len(factor) <= len(term)):
        yield f"It lacks a factor {factor.replace('**', '^')}."
    elif term and claimed.expression != 0:
        yield f"It lacks a term {term.replace('**', '^')}."


def _limits_that_help(model: Table, true: Formula, claimed: Formula) -> Iterator[str]:
    """A note if the claim is the leading order as one parameter grows or vanishes."""
    if claimed.expression == 0 or true.domain.root:
        return
    ratio, found = replace(true, form=as_ratio(true.expression / claimed.expression)), []
    for parameter in (x for x in model.point if x in ratio.parameters):
        for target in (sympy.oo, sympy.S.Zero):
            with suppress(Missing, Doubt):
                if asymptotic(ratio, tending((parameter, target))).expression == 1:
                    found.append(f"--limit {parameter}={target}")
    if found:
        yield f"It does hold to leading order with {' or '.join(found)}."


def _by_numbers(result: Derived, claim: _Claim, level: int | None) -> Verified:
    """Without closed forms in the parameters: against the model's numbers at a few points."""
    model, draw, agreed = result.model, random.Random(0), 0
    formula = result.formulas.get(claim.results.get(claim.left, ""))
    found = Verified(
        model, claim.text, Verdict.EXACT, formula.text if formula else None, None, None, None, ()
    )
    fixed = {x.name for expr in result.flow.held for x in expr.free_symbols}
    for attempt in range(3 * _NUMERIC_POINTS):
        moved = {
            name: float(f"{float(value or 0.01) * draw.uniform(0.8, 1):.3g}")
            for name, value in model.parameters.items()
            if attempt and name not in fixed
        }
        try:
            there = with_parameters(model, moved)
            values = values_of(derive_numbers(there, level))
        except InputError:
            continue
        if not values.keys() >= set(claim.results.values()):
            continue
        point = there.point | {symbol: values[name] for symbol, name in claim.results.items()}
        right, said = evaluate(claim.left, point), evaluate(claim.right, point)
        # A side that is a difference is only as accurate as its terms.
        terms = (t for side in (claim.left, claim.right) for t in sympy.Add.make_args(side))
        if abs(said - right) > 1e-7 * mp.fsum(abs(evaluate(term, point)) for term in terms):
            return replace(
                found, verdict=Verdict.WRONG, counterexample=_example(model, point, said, right)
            )
        agreed += mp.isfinite(said - right)
        if agreed == _NUMERIC_POINTS:
            note = (
                "That is not proved: a result has no closed form in the parameters, and the sides "
                f"agree to 6 digits at {agreed} points near the example values."
            )
            return replace(found, notes=(note,))
    raise InputError("it cannot be decided: too few points near the example values have a result")
