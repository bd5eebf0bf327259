"""The chance of a major outbreak, while the infected are few enough to be a branching process."""

from collections.abc import Sequence

import numpy as np
import sympy

from fadeout._numerics.arrays import Array
from fadeout._theory.flow import Flow
from fadeout._theory.invasion import Invasion, Transmission
from fadeout._theory.reproduction import case_rates

CAVEAT = "It is the branching approximation, good for a few cases in a large population."


def _offspring(flow: Flow) -> Array:
    """By type and transition, the infected that one case of that type turns into."""
    jumps = np.array(flow.jumps)[:, list(flow.infected)]
    return np.maximum(jumps[None] + np.eye(len(flow.infected), dtype=int)[:, None], 0)


def dying_out(spread: Transmission, counts: Array) -> Array:
    """For one case of each infected type, the chance that its line dies out while the population
    stays at `counts`.

    It is the least fixed point of the generating function, which Newton's method reaches from 0.
    """
    flow, offspring = spread.flow, _offspring(spread.flow)
    chance = np.zeros(len(flow.infected))
    if spread.number(counts) <= 1:
        return chance + 1
    rates = spread.case_rates(counts).T
    shares, unit = rates / rates.sum(axis=1, keepdims=True), np.eye(len(chance))

    def generating(s: Array) -> Array:
        return (shares * (s**offspring).prod(axis=2)).sum(axis=1)

    for _ in range(200):
        slope = np.column_stack([generating(chance + 1e-100j * e).imag * 1e100 for e in unit])
        step = np.linalg.lstsq(unit - slope, generating(chance) - chance)[0]
        chance = np.minimum(chance + step, 1)
        if abs(step).max() < 1e-15:
            break
    return chance


def major_outbreak_formula(found: Invasion, levels: Sequence[sympy.Expr]) -> sympy.Expr:
    """For one infected type that moves by one, the chance from one case at the state `levels`."""
    flow = found.transmission.flow
    (state,), s = flow.infected, sympy.Dummy()
    slopes = case_rates(flow, levels)[0]
    balance = sum(
        rate * (s ** (jump[state] + 1) - s)
        for (rate,), jump in zip(slopes, flow.jumps, strict=True)
    )
    (other,) = sympy.solve(sympy.cancel(balance / (s - 1)), s)
    return 1 - sympy.factor(other)
