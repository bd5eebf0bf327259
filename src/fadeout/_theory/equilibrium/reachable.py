"""Confining an ODE to what its initial state can reach."""

import random
from collections.abc import Iterator
from dataclasses import replace
from math import lcm

import sympy

from fadeout._algebra.evaluate import evaluate
from fadeout._model.empty_states import emptied, out_of_reach
from fadeout._theory.equilibrium.mean_field import Flow, totals_of


def confined(flow: Flow, *, by_value: bool = False, by_drift: bool = False) -> Flow:
    """`flow` with the states that its start cannot fill, and the totals that are then conserved.

    That is decided for positive parameters, or `by_value` for the example values; `held` then has
    what must stay 0. With `by_drift`, a total need only be conserved on average, as when births
    balance deaths. That is enough for an equilibrium, but not for the noise around it.
    """
    if flow.start is None:
        return flow
    rates = flow.rates
    start = flow.start
    if by_value:
        rates = tuple(_at_example(rate, flow) for rate in rates)
        start = tuple(_at_example(count, flow) for count in start)
    present = (state for state, count in enumerate(start) if count != 0)
    absent = out_of_reach(flow.states, flow.jumps, rates, present)
    empty = {flow.states[state] for state in absent}
    rates = tuple(emptied(rate, empty) for rate in rates)
    moves = [jump for jump, rate in zip(flow.jumps, rates, strict=True) if rate != 0]
    if by_drift:
        moves = _drifts(replace(flow, rates=rates)) or moves
    within_reach = replace(
        flow, absent=absent, totals=totals_of(moves, len(flow.states), flow.infected)
    )
    if by_value:
        return replace(within_reach, held=tuple(dict.fromkeys(_relied_on(within_reach))))
    return within_reach


def has_the_same_structure(first: Flow, second: Flow) -> bool:
    """Whether the same states stay empty, and the same totals are conserved."""
    return first.absent == second.absent and first.totals == second.totals


def _at_example(expr: sympy.Expr, flow: Flow) -> sympy.Expr:
    zeros = {symbol for symbol, value in flow.point.items() if value == 0}
    return emptied(expr, zeros).xreplace(flow.point)


def _drifts(flow: Flow) -> list[tuple[int, ...]]:
    """Whole multiples of the drift at enough random points to span it; none if it is not a
    rational function, which points cannot be trusted to span."""
    draw = random.Random(0)
    drifts = []
    if not all(rate.is_rational_function() for rate in flow.rates):
        return []
    for _ in range(len(flow.states) + 2):
        there = {s: sympy.Integer(draw.randint(2, 10**4)) for s in (*flow.states, *flow.point)}
        drift = [change.xreplace(there) for change in flow.derivatives]
        if not all(change.is_Rational for change in drift):
            return []
        scale = lcm(*(change.q for change in drift))
        drifts.append(tuple(int(change * scale) for change in drift))
    return drifts


def _relied_on(flow: Flow) -> Iterator[sympy.Expr]:
    """Expressions in the parameters that must stay 0 for the totals to be what they are."""
    assert flow.start is not None
    empty = {flow.states[state] for state in flow.absent}
    leaks = [emptied(flow.total(total, flow.derivatives), empty) for total in flow.totals]
    for leak in (*leaks, *(flow.start[state] for state in flow.absent)):
        constants = (
            sympy.factor_terms(coefficient)
            for coefficient in _coefficients(sympy.expand_mul(leak), flow)
        )
        for constant in constants:
            factors = (factor.as_base_exp()[0] for factor in sympy.Mul.make_args(constant))
            zero = [f for f in factors if f != 0 and evaluate(f, flow.point) == 0]
            if zero:
                yield zero[0]
            else:
                symbols = leak.free_symbols & flow.point.keys()
                zeros = [symbol for symbol in symbols if flow.point[symbol] == 0]
                if emptied(leak, zeros) == 0:
                    yield from sorted(zeros, key=str)
                else:
                    yield from (symbol - flow.point[symbol] for symbol in sorted(symbols, key=str))


def _coefficients(expr: sympy.Expr, flow: Flow) -> list[sympy.Expr]:
    """What multiplies each function of the states in a sum, where that is not 0."""
    by_function: dict[sympy.Expr, sympy.Expr] = {}
    for term in sympy.Add.make_args(expr):
        constant, rest = term.as_independent(*flow.states, as_Add=False)
        by_function[rest] = by_function.get(rest, sympy.S.Zero) + constant
    return [constant for constant in by_function.values() if constant != 0]
