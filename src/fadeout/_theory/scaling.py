"""The large-size limit of a transition table: an ODE, still in counts."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from fadeout._algebra.budget import Budget, OverBudget
from fadeout._algebra.evaluate import evaluate
from fadeout._algebra.program import numeric_function
from fadeout._model.model import Model
from fadeout._model.totals import Total, conserved_totals
from fadeout._numerics.arrays import _Array
from fadeout._numerics.levels import _System


class Missing(Exception):
    """A result does not exist. The message is the mathematical reason."""


@dataclass(frozen=True)
class Flow:
    """The ODE x' = sum of rate * jump, with a row for each transition of the model."""

    states: tuple[sympy.Symbol, ...]
    jumps: tuple[tuple[int, ...], ...]
    rates: tuple[sympy.Expr, ...]
    point: Mapping[sympy.Symbol, sympy.Expr]  # the parameters' example values
    infected: tuple[int, ...]
    size: sympy.Symbol | None
    start: tuple[sympy.Expr, ...] | None

    @cached_property
    def derivatives(self) -> tuple[sympy.Expr, ...]:
        columns = zip(*self.jumps, strict=True)
        return tuple(sympy.Add(*map(sympy.Mul, column, self.rates)) for column in columns)

    @cached_property
    def totals(self) -> tuple[Total, ...]:
        moving = [jump for jump, rate in zip(self.jumps, self.rates, strict=True) if rate != 0]
        order = sorted(range(len(self.states)), key=lambda state: state not in self.infected)
        return conserved_totals(moving, order)

    @property
    def free(self) -> list[int]:
        """The states that no total fixes."""
        fixed = {total.dependent for total in self.totals}
        return [state for state in range(len(self.states)) if state not in fixed]

    def total(self, total: Total, counts: Sequence[sympy.Expr] | None = None) -> sympy.Expr:
        return sympy.Add(*map(sympy.Mul, total.weights, counts or self.states))

    @cached_property
    def amounts(self) -> tuple[sympy.Expr, ...]:
        """What the initial state makes each total, to leading order."""
        if self.totals and self.start is None:
            total = self.total(self.totals[0])
            raise Missing(
                f"a line of equilibria: {total} is conserved, and nothing says how large it is; "
                "give starting counts under [initial]"
            )
        return tuple(self.leading(self.total(total, self.start)) for total in self.totals)

    def leading(self, count: sympy.Expr) -> sympy.Expr:
        """The leading part of a starting count: N - 1 is N."""
        try:
            return _leading(sympy.expand_mul(count), {self.size})[0]
        except _Unclear:
            return count

    @cached_property
    def system(self) -> _System:
        """The ODE in floating point."""
        weights = np.array([total.weights for total in self.totals], dtype=float)
        return _System(
            numeric_function([*self.states, *self.point], self.rates),
            np.array(self.jumps, dtype=float),
            weights.reshape(len(self.totals), len(self.states)),
            [total.dependent for total in self.totals],
            list(self.infected),
        )

    def at(self, counts: Any) -> dict[sympy.Symbol, Any]:
        """The example values of the parameters, and `counts` for the states."""
        return {**self.point, **dict(zip(self.states, counts, strict=True))}

    def numbers(self, expressions: Any) -> _Array:
        """One row with the values of expressions in the parameters."""
        return np.array([[float(evaluate(expr, self.point)) for expr in expressions]])

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "system"}


def large_size_limit(model: Model, budget: Budget) -> Flow:
    """The model's ODE. States that only count events, and so have no level, are left out."""
    rates = [transition.rate for transition in model.transitions]
    size = model.symbols[model.size] if model.size else None
    if size is not None:
        large = {size, *model._state_symbols}
        for at, transition in enumerate(model.transitions):
            try:
                rates[at] = _limit(transition.rate, large, budget)
            except Missing as reason:
                raise Missing(
                    f"the rates do not scale with {size}: that of {transition} {reason}. "
                    f"With counts proportional to {size}, each rate must be too; "
                    "or leave `size` out, to linearise the rates as written"
                ) from None
        if not any(rates):
            raise Missing(f"the rates do not scale with {size}: all of them grow more slowly")
    changes = [transition.change for transition in model.transitions]
    totals = conserved_totals(changes, range(len(model.states)))
    used = set().union(*(transition.rate.free_symbols for transition in model.transitions))
    kept = [
        at
        for at, state in enumerate(model._state_symbols)
        if state in used or state.name in model.infected or any(t.weights[at] for t in totals)
    ] or list(range(len(model.states)))
    names = [model.states[at] for at in kept]
    return Flow(
        states=tuple(model.symbols[name] for name in names),
        jumps=tuple(tuple(change[at] for at in kept) for change in changes),
        rates=tuple(rates),
        point=model._point,
        infected=tuple(at for at, name in enumerate(names) if name in model.infected),
        size=size,
        start=tuple(model.initial[name] for name in names) if model.initial else None,
    )


class _Unclear(Exception):
    """The leading terms cancel, or a function's argument does not settle."""


def _limit(rate: sympy.Expr, large: Set[sympy.Symbol], budget: Budget) -> sympy.Expr:
    try:
        top, order = _leading(rate, large)
    except _Unclear:
        try:
            return budget.run(_slow_limit, rate, large, share=0.5)
        except OverBudget as late:
            raise Missing(f"has a limit for which the algebra {late}") from None
    if top == 0 or (order - 1).is_negative:
        return sympy.S.Zero
    if order != 1:
        raise Missing(f"grows like its power {order}")
    return top


def _slow_limit(rate: sympy.Expr, large: Set[sympy.Symbol]) -> sympy.Expr:
    t = sympy.Dummy(positive=True)
    try:
        limit = sympy.limit(rate.xreplace({x: t * x for x in large}) / t, t, sympy.oo)
    except (NotImplementedError, ValueError, TypeError):
        limit = sympy.nan
    if limit.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan, sympy.Limit, sympy.I):
        raise Missing("has no limit when divided by it")
    return limit


def _leading(expr: sympy.Expr, large: Set[Any]) -> tuple[sympy.Expr, sympy.Expr]:
    """The part of `expr` of highest degree in the `large` symbols together, and that degree."""
    if not expr.free_symbols & large:
        return expr, sympy.S.Zero
    if expr.is_Symbol:
        return expr, sympy.S.One
    tops, orders = zip(*(_leading(part, large) for part in expr.args), strict=True)
    if expr.is_Mul:
        return sympy.Mul(*tops), sympy.expand(sympy.Add(*orders))
    if expr.is_Pow and not expr.exp.free_symbols & large:
        return tops[0] ** expr.exp, sympy.expand(orders[0] * expr.exp)
    if expr.is_Add or isinstance(expr, sympy.Min | sympy.Max):
        if not all((order - orders[0]).is_number for order in orders):
            raise _Unclear
        order = max(orders, key=lambda order: order - orders[0])
        top = expr.func(*(t if o == order else 0 for t, o in zip(tops, orders, strict=True)))
        if top == 0 and not expr.is_Add:
            lower = (part for part, o in zip(expr.args, orders, strict=True) if o != order)
            return _leading(expr.func(*lower), large)
    elif all(order == 0 for order in orders):
        top, order = expr.func(*tops), sympy.S.Zero
    else:
        raise _Unclear
    if top != expr and not isinstance(top, sympy.Min | sympy.Max) and _vanishes(top):
        raise _Unclear
    return top, order


def _vanishes(expr: sympy.Expr) -> bool:
    draw = random.Random(0)
    point = {symbol: draw.uniform(0.5, 1) for symbol in sorted(expr.free_symbols, key=str)}
    return abs(evaluate(expr, point)) < 1e-45
