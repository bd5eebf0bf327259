"""The two-group chain, solved exactly from its table.

The paper's recursions hold for any infection rates. They are compared at unrelated rational rates
and one rational v, where only a true identity can survive.
"""

from functools import cache
from typing import Any

import sympy
from sympy import Expr, Rational

import fadeout

from ..tables import table
from .printed import Terms

RATES = {
    "beta11": Rational(3, 7),
    "beta12": Rational(5, 11),
    "beta21": Rational(17, 13),
    "beta22": Rational(19, 23),
    "mu1": Rational(2, 3),
    "mu2": Rational(7, 5),
}
V = Rational(3, 29)
START = (2, 2, 2, 2)

State = tuple[int, int, int, int]


@cache
def generic() -> fadeout.Model:
    return table("two_groups").with_parameters(RATES)


@cache
def solved(start: State, v: Expr) -> Any:
    model = generic().with_initial(dict(zip(generic().states, start, strict=True)))
    return fadeout.final_size(model, arithmetic="exact", laplace=str(v), timeout=1800)


def transform(start: State, state: State, v: Expr) -> Expr:
    """The Laplace transform of the probability of (X1, X2, Y1, Y2)."""
    if not any(start[2:]):
        return 1 / v if state == start else sympy.S.Zero
    return solved(start, v).transforms.get(state, sympy.S.Zero)


def escape(start: State, i: int, j: int) -> Expr:
    """The probability that i and j are never infected."""
    outcomes = solved(start, V).outcomes
    return next(
        probability for state, probability in outcomes if (state["X1"], state["X2"]) == (i, j)
    )


@cache
def rate(number: int, *state: int) -> Expr:
    """That of a row of the table, which is 0 where it would leave a negative count."""
    model = generic()
    row = model.transitions[number]
    if min(state) < 0 or min(map(sum, zip(state, row.change, strict=True))) < 0:
        return sympy.S.Zero
    values = {**model.parameters, **dict(zip(model.states, map(sympy.Integer, state), strict=True))}
    return row.rate.xreplace({model.symbols[name]: value for name, value in values.items()})


def rate_into(number: int, state: State) -> Expr:
    """That of a row of the table, in the state from which it leads to `state`."""
    steps = generic().transitions[number].change
    return rate(number, *(count - step for count, step in zip(state, steps, strict=True)))


def terms(v: Expr) -> Terms:
    """What the paper's formulas are made of, each from the table."""
    return Terms(
        v=v,
        mu1=RATES["mu1"],
        mu2=RATES["mu2"],
        start=START,
        f1=lambda *state: rate(0, *state),
        f2=lambda *state: rate(1, *state),
        P=lambda *state: transform(START, state, v),
        # From (h, s) infected to (l, r), with no new infection.
        C=lambda i, j, l, h, r, s: transform((i, j, h, s), (i, j, l, r), v),
        C_end=lambda i, j, h, s: escape((i, j, h, s), i, j),
    )
