"""Judging a printed result against a derived one. A verdict is always computed."""

import random
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import sympy

from fadeout._algebra.comparing import across_kinks, slow_limit
from fadeout._algebra.evaluate import Precise, evaluate, mp
from fadeout._algebra.rational_functions import Field, Point, Ratio
from fadeout._algebra.text import as_text
from fadeout._errors import InputError
from fadeout._numerics.tolerances import CANCELLED, IS_ONE, PRECISE_ROUNDING, SAME_VALUE
from fadeout._theory.formulas.formula import (
    Form,
    Formula,
    as_expression,
    as_ratio,
    substituted,
    symbols_of,
    value_of,
)
from fadeout._theory.formulas.limit import Limit

_NO_GAP = 1e-45  # relative: all that 60 digits leave of one far out towards a limit
_SHRINKS = 1e-6  # a gap that falls by less than this share is not closing


class Finding(NamedTuple):
    """A verdict with its evidence. `counterexample` has `at`, `printed` and `derived`."""

    verdict: str
    counterexample: Mapping[str, Any] | None = None
    limit: str | None = None
    entry: int | None = None  # of a matrix or a list, the first that differs


REPRODUCED = Finding("reproduced")


def entries(thing: Any) -> list[Form]:
    """A formula, an expression, or a matrix or list of them, as a flat list of forms."""
    if isinstance(thing, Formula):
        return [thing.expression if thing.replacements else thing.form]
    if isinstance(thing, list | tuple | sympy.MatrixBase):
        return [entry for part in thing for entry in entries(part)]
    return [thing if isinstance(thing, Ratio) else sympy.S(thing)]


def counterexample(at: Mapping[Any, Any], printed: Any, derived: Any) -> Finding:
    values = {str(name): float(value) for name, value in at.items()}
    return Finding(
        "corrected", {"at": values, "printed": float(printed), "derived": float(derived)}
    )


def _difference(first: Form, second: Form) -> Ratio:
    one = as_ratio(first)
    other = as_ratio(second)
    field = Field.of([*one.field.generators, *other.field.generators])
    return one.moved(field) - other.moved(field)


def _nearby(point: Point, symbols: Iterable[sympy.Symbol]) -> list[dict[sympy.Symbol, Any]]:
    """The given values of `symbols`, and seven points within a fifth of them."""
    draw = random.Random(0)
    used = sorted(symbols, key=str)
    moved = (
        {s: sympy.S(point[s]) * sympy.Rational(draw.randint(80, 99), 100) for s in used}
        for _ in range(7)
    )
    return [{symbol: sympy.S(point[symbol]) for symbol in used}, *moved]


def _across_kinks(left: Form, right: Form, point: Point) -> list[dict[sympy.Symbol, Any]]:
    used = sorted(symbols_of(left) | symbols_of(right), key=str)
    points = across_kinks(map(as_expression, (left, right)), point)
    across = [{symbol: sympy.S(there[symbol]) for symbol in used} for there in points]
    return [p for p in across if mp.isfinite(value_of(left, p) - value_of(right, p))]


def judge_identity(printed: Any, derived: Any, point: Point, everywhere: bool = True) -> Finding:
    """Rational functions are compared exactly; others, failing that, to 40 digits at 8 points,
    and if `everywhere` on the other sides of each min and max too."""
    for at, (left, right) in enumerate(zip(entries(printed), entries(derived), strict=True)):
        if not (difference := _difference(left, right)):
            continue
        others = _across_kinks(left, right, point) if everywhere else []
        for there in [*_nearby(point, symbols_of(left) | symbols_of(right)), *others]:
            # Put in exactly, a square under a root leaves no rounding for a cube root to magnify.
            values = [
                value_of(f if isinstance(f, Ratio) else f.xreplace(there), there)
                for f in (left, right)
            ]
            if not abs(values[0] - values[1]) <= PRECISE_ROUNDING * abs(values[1]):
                return counterexample(there, *values)._replace(entry=at)
        if all(generator.is_Symbol for generator in difference.field.used(difference.top)):
            raise AssertionError(f"{as_text(left)} is wrong, but not at the given values")
    return REPRODUCED


def _far(point: Point, limit: Limit, distance: int) -> dict[sympy.Symbol, Any]:
    """A point far along the limit. Each step is much further than the next."""
    there = dict(point)
    for order, (variable, target) in enumerate(reversed(limit.steps)):
        large = sympy.Integer(distance) ** (3**order)
        there[variable] = large if target == sympy.oo else target.xreplace(there) + 1 / large
    return there | {variable: evaluate(path, there) for variable, path in limit.along}


def _tends_to_one(printed: Form, exact: Form, limit: Limit, point: Point) -> bool:
    with mp.workdps(60 + 100 * 3 ** (len(limit.steps) - 1)):
        points = (_far(point, limit, 10**digits) for digits in (8, 16, 24))
        gaps: list[Precise] = [abs(value_of(printed, p) / value_of(exact, p) - 1) for p in points]
    if gaps[2] < _NO_GAP or gaps[2] < 1e-2 * gaps[1] < 1e-4 * gaps[0]:
        return True
    if not gaps[2] < (1 - _SHRINKS) * gaps[1]:
        return False
    ratio = (as_expression(printed) / as_expression(exact)).xreplace(dict(limit.along))
    if (end := slow_limit(ratio, limit.steps, point)) is None:
        raise InputError(f"it cannot be decided: the ratio changes too slowly as {limit}")
    return abs(end - 1) < IS_ONE


def _parting(printed: Form, exact: Form, limit: Limit, point: Point) -> Point | None:
    """A start from which the ratio does not tend to 1, if there is one."""
    forms = [as_ratio(substituted(form, dict(limit.along))) for form in (printed, exact)]
    beside = {symbol: sympy.S(value) for symbol, value in point.items()}
    for at, symbol in enumerate(sorted(beside, key=str)):
        beside[symbol] *= 1 - sympy.Rational(1, 100 * sympy.prime(at + 5))
    if all(generator.is_Symbol for form in forms for generator in form.field.generators):
        if not _difference(limit.of(printed), limit.of(exact)):
            return None
        there = _far(point, limit, 10**24)
        same = abs(value_of(printed, there) - value_of(exact, there))
        return beside if same < CANCELLED * abs(value_of(exact, there)) else point
    starts = [point, beside, *({**point, **p} for p in _across_kinks(printed, exact, point))]
    return next((p for p in starts if not _tends_to_one(printed, exact, limit, p)), None)


def judge_leading_order(printed: Any, exact: Any, limit: Limit, point: Point) -> Finding:
    """An approximation if printed/exact tends to 1 in the limit."""
    pairs = list(zip(entries(printed), entries(exact), strict=True))
    for at, (left, right) in enumerate(pairs):
        if (start := _parting(left, right, limit, point)) is not None:
            there = _far(start, limit, 10**6)
            used = {s: there[s] for s in sorted(symbols_of(left) | symbols_of(right), key=str)}
            return counterexample(used, value_of(left, there), value_of(right, there))._replace(
                entry=at
            )
    if not any(_difference(left, right) for left, right in pairs):
        return REPRODUCED
    return Finding("approximation", limit=str(limit))


def wrong_digits(printed: Sequence[str], derived: Sequence[Any], cut: bool = False) -> list[int]:
    """Which printed numbers are not the derived ones, rounded (or with `cut`, truncated)."""
    wrong = []
    for at, (text, value) in enumerate(zip(printed, derived, strict=True)):
        unit = 10.0 ** int(Decimal(text).as_tuple().exponent)
        gap = (float(value) - float(text)) / unit
        if not (-SAME_VALUE <= gap < 1 if cut else abs(gap) <= 0.5 + SAME_VALUE):
            wrong.append(at)
    return wrong


def judge_tendency(printed: float, by_size: Mapping[int, float], name: str) -> Finding:
    """An approximation if the values close in on the printed one like 1/sqrt(size)."""
    sizes = list(by_size)
    gaps = [value - printed for value in by_size.values()]
    growth = mp.sqrt(sizes[-1] / sizes[-2])
    left_at_infinity = (gaps[-1] * growth - gaps[-2]) / (growth - 1)
    if sorted(gaps, key=abs, reverse=True) == gaps and abs(left_at_infinity) < abs(gaps[-1]) / 4:
        return Finding("approximation", limit=f"{name} -> oo")
    return counterexample({name: sizes[-1]}, printed, by_size[sizes[-1]])


def shown(thing: Any, entry: int | None, point: Point) -> str:
    """A result as text. Of a list or a matrix that is wrong, only the entry that is."""
    forms = entries(thing) if entry is None else [entries(thing)[entry]]
    rational = (as_ratio(form) for form in forms)
    forms = [
        r if all(g.is_Symbol for g in r.field.generators) else f
        for r, f in zip(rational, forms, strict=True)
    ]
    texts = [as_text(form, point=point) for form in forms]
    return texts[0] if len(texts) == 1 else f"[{', '.join(texts)}]"
