"""Figs. 1-5: the mean time to extinction against the difference between the types."""

from functools import partial

import numpy as np

from fadeout import Figure
from fadeout_formulas import lindholm2007 as formulas

from .true_times import GAMMA, R0, two_types


def draw(kind: str, n: int, top: int, bottom: int, figure: Figure) -> None:
    """The types differ in `kind`, beta or alpha, and the second has the share top/bottom."""
    pi = top / bottom
    deltas = np.linspace(0, 1, 5 if figure.quick else 11)
    starts = []
    for delta in deltas:
        model = two_types(kind, n, pi, delta)
        values = {name: float(value) for name, value in model.parameters.items()}
        means = (formulas.mean_X1, formulas.mean_Y1, formulas.mean_X2, formulas.mean_Y2)
        start = np.round([mean(**values) for mean in means])
        if values["beta1"] == 0:
            start[:2] = 0  # the first type is never infected, and has no equilibrium
        starts.append((model, start))
    fine = np.linspace(0, 1, 201)
    tau = getattr(formulas, f"tau_Q_{kind}")
    trait = "susceptibility" if kind == "beta" else "infectivity"
    title = f"n = {n:,}, pi = {top}/{bottom}, R0 = {R0}, gamma = {GAMMA}"
    plot = figure.panel(
        title, f"difference in {trait}, delta", "mean time to extinction (lifetimes)"
    )
    plot("normal approximation", fine, tau(n=n, gamma=GAMMA, R0=R0, pi=pi, delta=fine, mu=1))
    times, errors = figure.extinction_times(starts, runs=1000, dropped=800)
    plot("simulation", deltas, times, stderr=errors)


FIGURES = {
    1: partial(draw, "beta", 50_000, 1, 100),
    2: partial(draw, "beta", 22_000, 1, 11),
    3: partial(draw, "beta", 30_000, 2, 3),
    4: partial(draw, "beta", 40_000, 1, 8),
    5: partial(draw, "alpha", 75_000, 1, 3),
}
