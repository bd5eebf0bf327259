"""The time to extinction of one free state that moves by one, as its counts grow."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fadeout._numerics.arrays import Array
from fadeout._numerics.equilibria import System, by_point, free_coordinates, rates_at
from fadeout._numerics.tolerances import CANCELLED, SAME_VALUE, TRACE_COUNT

FAINTER_TRACE = 1e-60  # a second such count, to see how the rates leave 0
VANISHES = 1e-20  # births that fall by this between the two traces are not importation


def wkb_action(
    system: System, written: Callable[..., Sequence[Any]], x: Array, p: Array
) -> tuple[Array, Array]:
    """The S and the K of T ~ K exp(S), in counts, for the equilibrium `x`. They are NaN unless a
    few cases can spread, and births exceed deaths all the way up to the equilibrium.

    S is the integral of log(births/deaths), by the tanh-sinh rule. `written` gives the rates with
    a share of each offset put back; what that does to the integral goes into K.
    """
    x, p = by_point(x.astype(float), p)
    (state,), link = free_coordinates(system)
    steps = system.jumps[:, state]
    tiny = 2.0**-200
    equilibrium = x[:, state]

    def flows(shares: Array, offsets: complex = 0) -> tuple[Array, Array]:
        counts = x[:, None] + (shares - 1)[:, None] * equilibrium[:, None, None] * link[:, 0] + 0j
        counts[..., state] = shares * equilibrium[:, None]
        there = np.concatenate([counts, np.full((*counts.shape[:2], 1), offsets)], axis=2)
        rates = rates_at(system._replace(rates=written), there, p[:, None])
        return rates @ (steps > 0), rates @ (steps < 0)

    t = np.linspace(-3.25, 3.25, 209)
    shares = 1 / (1 + np.exp(-np.pi * np.sinh(t)))
    widths = (t[1] - t[0]) * np.pi * np.cosh(t) / (2 + 2 * np.cosh(np.pi * np.sinh(t)))
    births, deaths = flows(shares, 1j * tiny)
    rise = np.log(births.real / deaths.real)
    offsets = (births.imag / births.real - deaths.imag / deaths.real) / tiny
    births, deaths = flows(np.array([TRACE_COUNT, FAINTER_TRACE, 1 + 1j * tiny]))
    first, again = (births.real / deaths.real)[:, :2].T
    bend = (deaths.imag / deaths.real - births.imag / births.real)[:, 2] / (tiny * equilibrium)
    factor = np.sqrt(2 * np.pi * first / bend) / ((first - 1) * births[:, 2].real)
    usual = (abs(again / first - 1) < SAME_VALUE) & (first > 1) & (rise > -CANCELLED).all(axis=1)
    usual &= births[:, 1].real < VANISHES * births[:, 0].real
    action_and_factor = (
        equilibrium * (rise @ widths),
        factor * np.exp(equilibrium * (offsets @ widths)),
    )
    return np.where(usual, action_and_factor[0], np.nan), np.where(
        usual, action_and_factor[1], np.nan
    )
