"""The final state in exact rationals, or in the parameters themselves."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy

from fadeout._algebra.functions import Quotient
from fadeout._algebra.linear import solve
from fadeout._algebra.ratio import Field, Ratio
from fadeout._chains.outbreak import Law, Outbreak
from fadeout._errors import InputError
from fadeout._model.rates import guarded, rate_function, require_possible

State = tuple[int, ...]

_MOST_STATES = 200_000


def _table(
    outbreak: Outbreak, values: Mapping[sympy.Symbol, Any]
) -> dict[State, dict[State, sympy.Expr]]:
    """The rate from each state that can be reached to each of its neighbours."""
    model, states = outbreak.model, outbreak.model._state_symbols
    rates = [guarded(transition.rate, states).xreplace(values) for transition in model.transitions]
    rates_at, waiting = rate_function(model), [tuple(outbreak.start.tolist())]
    table: dict[State, dict[State, sympy.Expr]] = {waiting[0]: {}}
    while waiting:
        state = waiting.pop()
        if outbreak.is_over(row := np.array([state]))[0]:
            continue
        require_possible(model, row, rates_at(row))
        there = dict(zip(states, map(sympy.Integer, state), strict=True))
        for transition, rate in zip(model.transitions, rates, strict=True):
            rate = rate.xreplace(there).replace(
                Quotient, lambda top, bottom: top if top == 0 else top / bottom
            )
            target = tuple(
                count + step for count, step in zip(state, transition.change, strict=True)
            )
            if rate != 0 and min(target) >= 0:
                table[state][target] = table[state].get(target, 0) + rate
                waiting += [target] * (target not in table)
                table.setdefault(target, {})
        if len(table) > _MOST_STATES:
            raise InputError(
                f"{model._place}: over {_MOST_STATES:,} states are too many for exact arithmetic"
            )
    return table


def solve_exactly(
    outbreak: Outbreak, values: Mapping[sympy.Symbol, Any], transform_at: sympy.Expr | None = None
) -> Law:
    """The parameters in `values` are put in, and the others stay symbols. Results are Ratios."""
    written = _table(outbreak, values)
    shift = sympy.S.Zero if transform_at is None else transform_at
    field = Field.of([shift, *(rate for row in written.values() for rate in row.values())])
    table = {state: {to: field(rate) for to, rate in row.items()} for state, row in written.items()}
    start, v = tuple(outbreak.start.tolist()), field(shift)
    # An end state's unknown is its inflow.
    leaving = {state: sum(row.values(), v) if row else field(1) for state, row in table.items()}
    inflow = {state: field(int(state == start)) for state in table}
    stay: dict[State, Ratio] = {}
    if (heights := outbreak.heights) is not None:
        for state in sorted(table, key=lambda state: -int(heights @ state)):
            stay[state] = inflow[state] / leaving[state]
            for target, rate in table[state].items():
                inflow[target] += stay[state] * rate
    else:
        rows = {state: {state: leaving[state]} for state in table}
        for state, row in table.items():
            for target, rate in row.items():
                rows[target][state] = -rate
        try:
            stay = solve([(rows[state], inflow[state]) for state in table])
        except ZeroDivisionError:
            raise InputError(
                f"{outbreak.model._place}: there is no final size: the outbreak may never end"
            ) from None
    ends = [state for state, row in table.items() if not row]
    duration = sum((stay[state] for state, row in table.items() if row), field(0))
    transforms = {}
    if transform_at is not None:
        transforms = {s: stay[s] if table[s] else stay[s] / v for s in table if table[s] or v}
    return Law(np.array(ends), [stay[state] for state in ends], duration, len(table), transforms)
