"""Confining an ODE to what its initial state can reach."""

import random
from collections.abc import Iterator
from dataclasses import replace
from math import lcm

import sympy

from fadeout._algebra.evaluate import evaluate
from fadeout._model.empty_states import emptied, out_of_reach
from fadeout._theory.equilibrium.mean_field import MeanField, totals_of


def confined(ode: MeanField, *, by_value: bool = False, by_drift: bool = False) -> MeanField:
    """`flow` with the states that its start cannot fill, and the totals that are then conserved.

    That is decided for positive parameters, or `by_value` for the given values; `held` then has
    what must stay 0. With `by_drift`, a total need only be conserved on average, as when births
    balance deaths. That is enough for an equilibrium, but not for the noise around it.
    """
    if ode.start is None:
        return ode
    rates = ode.rates
    start = ode.start
    if by_value:
        rates = tuple(_at_example(rate, ode) for rate in rates)
        start = tuple(_at_example(count, ode) for count in start)
    present = (state for state, count in enumerate(start) if count != 0)
    absent = out_of_reach(ode.states, ode.jumps, rates, present)
    empty = {ode.states[state] for state in absent}
    rates = tuple(emptied(rate, empty) for rate in rates)
    moves = [jump for jump, rate in zip(ode.jumps, rates, strict=True) if rate != 0]
    if by_drift:
        moves = _drifts(replace(ode, rates=rates)) or moves
    within_reach = replace(
        ode, absent=absent, totals=totals_of(moves, len(ode.states), ode.infected)
    )
    if by_value:
        return replace(within_reach, held=tuple(dict.fromkeys(_relied_on(within_reach))))
    return within_reach


def has_the_same_structure(first: MeanField, second: MeanField) -> bool:
    """Whether the same states stay empty, and the same totals are conserved."""
    return first.absent == second.absent and first.totals == second.totals


def _at_example(expr: sympy.Expr, ode: MeanField) -> sympy.Expr:
    zeros = {symbol for symbol, value in ode.point.items() if value == 0}
    return emptied(expr, zeros).xreplace(ode.point)


def _drifts(ode: MeanField) -> list[tuple[int, ...]]:
    """Whole multiples of the drift at enough random points to span it; none if it is not a
    rational function, which points cannot be trusted to span."""
    draw = random.Random(0)
    drifts = []
    if not all(rate.is_rational_function() for rate in ode.rates):
        return []
    for _ in range(len(ode.states) + 2):
        there = {s: sympy.Integer(draw.randint(2, 10**4)) for s in (*ode.states, *ode.point)}
        drift = [change.xreplace(there) for change in ode.derivatives]
        if not all(change.is_Rational for change in drift):
            return []
        scale = lcm(*(change.q for change in drift))
        drifts.append(tuple(int(change * scale) for change in drift))
    return drifts


def _relied_on(ode: MeanField) -> Iterator[sympy.Expr]:
    """Expressions in the parameters that must stay 0 for the totals to be what they are."""
    assert ode.start is not None
    empty = {ode.states[state] for state in ode.absent}
    leaks = [emptied(ode.total(total, ode.derivatives), empty) for total in ode.totals]
    for leak in (*leaks, *(ode.start[state] for state in ode.absent)):
        constants = (
            sympy.factor_terms(coefficient)
            for coefficient in _coefficients(sympy.expand_mul(leak), ode)
        )
        for constant in constants:
            factors = (factor.as_base_exp()[0] for factor in sympy.Mul.make_args(constant))
            zero = [f for f in factors if f != 0 and evaluate(f, ode.point) == 0]
            if zero:
                yield zero[0]
            else:
                symbols = leak.free_symbols & ode.point.keys()
                zeros = [symbol for symbol in symbols if ode.point[symbol] == 0]
                if emptied(leak, zeros) == 0:
                    yield from sorted(zeros, key=str)
                else:
                    yield from (symbol - ode.point[symbol] for symbol in sorted(symbols, key=str))


def _coefficients(expr: sympy.Expr, ode: MeanField) -> list[sympy.Expr]:
    """What multiplies each function of the states in a sum, where that is not 0."""
    by_function: dict[sympy.Expr, sympy.Expr] = {}
    for term in sympy.Add.make_args(expr):
        constant, rest = term.as_independent(*ode.states, as_Add=False)
        by_function[rest] = by_function.get(rest, sympy.S.Zero) + constant
    return [constant for constant in by_function.values() if constant != 0]
