"""Fig. 2: the mean time to extinction against the mixing between communities."""

from typing import Any

import numpy as np

from fadeout import Figure
from fadeout_formulas import lindholm_britton2007 as formulas

from .models import communities

MEASLES = {"R0": 14, "alpha": 3500, "mu": 1}
# The caption gives (e) the five communities of (d), and the text three. This follows the caption.
PANELS = {
    "a": (150_000, 3),
    "b": (150_000, 5),
    "c": (900_000, 3),
    "d": (900_000, 5),
    "e": (900_000, 5),
    "f": (2_500_000, 5),
}
LEFT = 1e-6  # so little mixing that the communities are as good as apart


def simulated(total: int, k: int, figure: Figure) -> tuple[Any, Any, Any]:
    """Degrees of mixing, with the mean times and their standard errors."""
    n = total // k
    mixing = np.geomspace(LEFT, 1, 4 if figure.quick else 13)
    start = np.round([formulas.mean_X(n=n, **MEASLES), formulas.mean_Y(n=n, **MEASLES)] * k)
    starts = [(communities(k).with_parameters(n=n, eps=eps), start) for eps in mixing]
    return mixing, *figure.extinction_times(starts, runs=500, dropped=100)


def figure_2(figure: Figure) -> None:
    runs = {setting: simulated(*setting, figure) for setting in dict.fromkeys(PANELS.values())}
    eps = np.geomspace(LEFT, 1, 121)
    for letter, (total, k) in PANELS.items():
        mixing, times, errors = runs[total, k]
        title = f"({letter}) {total:,} in {k} communities"
        whole = formulas.tau_n_normal if letter == "f" else formulas.tau_n_geometric
        tau_n = formulas.tau_n_geometric(n=total // k, **MEASLES)
        tau_1 = whole(n=total, **MEASLES)
        if letter == "e":
            tau_n = times[0] / sum(1 / j for j in range(1, k + 1))
            tau_1 = times[-1]
            title += ", ends from simulation"
        at: dict[str, Any] = {"n": total // k, "k": k, "eps": eps, "tau_n": tau_n, **MEASLES}
        plot = figure.panel(title, "mixing, eps", "mean time to extinction (lifetimes)", log_x=True)
        plot("tau_SIR", eps, formulas.tau_SIR(**at), "--")
        plot("tau_Exp", eps, formulas.tau_Exp(tau_1=tau_1, **at))
        plot("simulation", mixing, times, stderr=errors)


FIGURES = {2: figure_2}
