"""The final state in exact rationals, or in the parameters themselves."""

import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy

from fadeout._algebra.functions import Quotient
from fadeout._algebra.linear import solve
from fadeout._algebra.rational_functions import Field, Ratio
from fadeout._errors import InputError
from fadeout._model.rates import guarded, rate_function, require_possible
from fadeout._runtime.cost import spoken
from fadeout._stochastic.chains.reduction import TooLarge
from fadeout._stochastic.final_size.cyclic import explored
from fadeout._stochastic.final_size.outbreak import Outbreak, Outcomes

State = tuple[int, ...]

_MOST_STATES = 200_000
_QUICK_ELIMINATION = 1_000  # states
_LEAST_SECONDS = 5e-5  # for each jump between two states, however short its numbers
_INSTEAD = "use floats or a smaller population"


def admit_exact(outbreak: Outbreak, timeout: float) -> None:
    """Refuse a chain that is too large, by counting its states in floats, which is quick."""
    place = outbreak.model.place
    try:
        states, moves, _ = explored(outbreak, _MOST_STATES)
    except TooLarge as many:
        raise InputError(f"{place}: {many} are too many for exact arithmetic; {_INSTEAD}") from None
    if (seconds := moves.nnz * _LEAST_SECONDS) > max(timeout, 1):
        raise InputError(
            f"{place}: exact arithmetic on {len(states):,} states needs at least "
            f"{spoken(seconds)}, over its budget of {timeout:g} s (--timeout); {_INSTEAD}"
        )


def _table(
    outbreak: Outbreak, values: Mapping[sympy.Symbol, Any], say: Callable[[str], None]
) -> dict[State, dict[State, sympy.Expr]]:
    """The rate from each state that can be reached to each of its neighbours."""
    model = outbreak.model
    states = outbreak.model.state_symbols
    rates = [guarded(transition.rate, states).xreplace(values) for transition in model.transitions]
    rates_at = rate_function(model)
    waiting = [tuple(outbreak.start.tolist())]
    table: dict[State, dict[State, sympy.Expr]] = {waiting[0]: {}}
    while waiting:
        state = waiting.pop()
        say(f"Listing the chain: {len(table):,} states")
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
                if target not in table:
                    table[target] = {}
                    waiting.append(target)
        if len(table) > _MOST_STATES:
            raise InputError(
                f"{model.place}: over {_MOST_STATES:,} states are too many for exact arithmetic"
            )
    return table


def solve_exactly(
    outbreak: Outbreak,
    values: Mapping[sympy.Symbol, Any],
    transform_at: sympy.Expr | None = None,
    say: Callable[[str], None] = lambda _: None,
) -> Outcomes:
    """The parameters in `values` are put in, and the others stay symbols. Results are Ratios.

    `say` takes reports of progress.
    """
    written = _table(outbreak, values, say)
    shift = sympy.S.Zero if transform_at is None else transform_at
    field = Field.of([shift, *(rate for row in written.values() for rate in row.values())])
    table = {state: {to: field(rate) for to, rate in row.items()} for state, row in written.items()}
    start = tuple(outbreak.start.tolist())
    v = field(shift)
    # An end state's unknown is its inflow.
    leaving = {state: sum(row.values(), v) if row else field(1) for state, row in table.items()}
    inflow = {state: field(int(state == start)) for state in table}
    stay: dict[State, Ratio] = {}
    if (heights := outbreak.heights) is not None:
        for done, state in enumerate(sorted(table, key=lambda state: -int(heights @ state))):
            say(f"Solving exactly: {done:,} of {len(table):,} states")
            stay[state] = inflow[state] / leaving[state]
            for target, rate in table[state].items():
                inflow[target] += stay[state] * rate
    else:
        if len(table) > _QUICK_ELIMINATION:
            print(f"note: eliminating {len(table):,} states exactly", file=sys.stderr, flush=True)
        rows = {state: {state: leaving[state]} for state in table}
        for state, row in table.items():
            for target, rate in row.items():
                rows[target][state] = -rate
        try:
            stay = solve([(rows[state], inflow[state]) for state in table])
        except ZeroDivisionError:
            raise InputError(
                f"{outbreak.model.place}: there is no final size: the outbreak may never end"
            ) from None
    ends = [state for state, row in table.items() if not row]
    duration = sum((stay[state] for state, row in table.items() if row), field(0))
    transforms = {}
    if transform_at is not None:
        transforms = {s: stay[s] if table[s] else stay[s] / v for s in table if table[s] or v}
    return Outcomes(
        np.array(ends), [stay[state] for state in ends], duration, len(table), transforms
    )
