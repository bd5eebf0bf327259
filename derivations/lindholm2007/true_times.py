"""The paper's conclusions about heterogeneity, held against the chain's own time to extinction."""

from functools import cache
from itertools import pairwise

import fadeout
from fadeout import Model, Paper

from ..tables import table
from .printed import delta, longer, shorter

R0 = 10
GAMMA = 500
SETTINGS = {"beta": (50_000, 1 / 100), "alpha": (75_000, 1 / 3)}  # n and pi of Figs. 1 and 5


def two_types(kind: str, n: int, pi: float, difference: float) -> Model:
    """The types differ in `kind`, beta or alpha, as in (15)."""
    other = "alpha" if kind == "beta" else "beta"
    values = {"n": n, "mu": 1, "gamma": GAMMA, "pi": pi, f"{other}1": 1, f"{other}2": 1}
    values[f"{kind}1"] = R0 * GAMMA * (1 - difference)
    values[f"{kind}2"] = R0 * GAMMA * (1 + (1 - pi) / pi * difference)
    return table("two_type").with_parameters(values)


@cache
def _bounds(kind: str, difference: float) -> tuple[float, float]:
    """The simulated time, less and plus two standard errors."""
    model = two_types(kind, *SETTINGS[kind], difference)
    simulated = fadeout.extinction(model, method="simulate", runs=1024, budget=4e9)
    assert simulated.error is not None
    return simulated.mean_time - 2 * simulated.error, simulated.mean_time + 2 * simulated.error


def conclusions(paper: Paper) -> None:
    def cases(kind: str, *pairs: tuple[float, float]) -> list[dict[object, float]]:
        return [
            {delta: low, longer: _bounds(kind, high)[0], shorter: _bounds(kind, low)[1]}
            for high, low in pairs
        ]

    paper.statement(
        "end of 2.3, infectivity",
        "A larger difference in infectivity shortens the true time",
        cases("alpha", *pairwise((0, 0.5, 0.9))),
        "Simulated at the values of Fig. 5, for delta = 0, 0.5 and 0.9. The true time falls much "
        "further than tau_Q does.",
    )
    paper.statement(
        "end of 2.3, susceptibility",
        "The true time need not be monotone in the difference in susceptibility",
        cases("beta", (0.15, 0), (0.15, 0.9)),
        "Simulated at the values of Fig. 1: it is longer at delta = 0.15 than at 0 or 0.9.",
    )
