"""The chain's generator and its forward equation, straight from the table."""

from collections.abc import Callable

import sympy

from fadeout._model.table import Table


def generator(model: Table, function: sympy.Expr) -> sympy.Expr:
    """The expected rate of change of a function of the states."""
    states = model.state_symbols
    total = sympy.S.Zero
    for transition in model.transitions:
        after = {x: x + step for x, step in zip(states, transition.change, strict=True)}
        total += transition.rate * sympy.expand(function.xreplace(after) - function)
    return total


def forward_equation(model: Table, probability: Callable[..., sympy.Expr]) -> sympy.Expr:
    """The derivative of the probability of a state, given that of any state's counts."""
    states = model.state_symbols
    total = sympy.S.Zero
    for transition in model.transitions:
        before = {x: x - step for x, step in zip(states, transition.change, strict=True)}
        total += transition.rate.xreplace(before) * probability(*before.values())
        total -= transition.rate * probability(*states)
    return total
