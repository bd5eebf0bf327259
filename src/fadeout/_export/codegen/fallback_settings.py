"""What generated functions need in order to solve for a result where its formula does not hold."""

from collections.abc import Sequence

import numpy as np
import sympy

from fadeout._algebra.programs.numpy_printer import numeric_function
from fadeout._model.empty_states import out_of_reach
from fadeout._numerics.arrays import Array
from fadeout._numerics.fallback import Setting, keeps_the_formulas
from fadeout._theory.equilibrium.mean_field import Flow
from fadeout._theory.results.records import ClosedLevel

_NOT_ZERO = 0.1  # for a parameter whose example value is 0, though the formulas allow others


def reference_values(flow: Flow) -> Array:
    """Parameter values at which the ODE has just the empty states and the totals of `flow`."""
    values = flow.numbers(flow.point)[0]
    is_held = [any(expr.has(symbol) for expr in flow.held) for symbol in flow.point]
    return np.where((values != 0) | np.array(is_held, dtype=bool), values, _NOT_ZERO)


def start_of(flow: Flow) -> Sequence[sympy.Expr]:
    return flow.start or [sympy.S.One] * len(flow.states)


def decisive_zeros(flow: Flow, has_start: bool) -> list[sympy.Symbol]:
    """The parameters that, by being 0, keep a population out or conserve a further total."""
    reference = reference_values(flow)
    start = numeric_function(list(flow.point), start_of(flow))
    setting = Setting(flow.system, start, has_start, False, False, reference, reference, False, 1)
    with np.errstate(all="ignore"):
        return [
            symbol
            for symbol, others in zip(flow.point, 1 - np.eye(len(reference)), strict=True)
            if not keeps_the_formulas(setting, reference * others)
        ]


def has_rivals(closed: ClosedLevel) -> bool:
    """Whether another endemic equilibrium may be stable where this one is not."""
    flow = closed.steady.flow
    if flow.held or not closed.equilibrium.is_alone or closed.linear.branches:
        return True
    present = [state for state in range(len(closed.linear.levels)) if state not in flow.absent]
    if not all(closed.linear.levels[state] for state in present):
        return True
    # An equilibrium with some states empty needs a face that the ODE cannot leave.
    kept = [
        state
        for state in present
        if state not in flow.infected
        and any(total.weights[state] for total in flow.totals)
        and start_of(flow)[state] != 0
    ]
    seeds = [[state, *kept] for state in present if state in flow.infected] or [kept]
    return any(out_of_reach(flow.states, flow.jumps, flow.rates, s) != flow.absent for s in seeds)
