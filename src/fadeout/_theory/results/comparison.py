"""Judging a formula against simulation, by equivalence.

A large-population formula is never exactly right, so a test of equality would reject every one
given enough runs. The question is whether it is within a tolerance.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import isfinite

from scipy import special

from fadeout._errors import InputError, at_least, positive

# High, because a check looks at its intervals after every round of runs.
CONFIDENCE = 0.999


@dataclass(frozen=True)
class Comparison:
    """A formula's value, the simulated one with its standard error, and the verdict."""

    formula: float
    simulated: float
    stderr: float
    verdict: str


def validate(tolerance: float, budget: float, seed: int) -> None:
    if not 0 < tolerance < 1:
        raise InputError(f"the tolerance is a share between 0 and 1, such as 0.05, not {tolerance}")
    positive("the budget", budget)
    at_least("seed", seed, 0)


def compare(
    formula: float, simulated: float, stderr: float, runs: int, allowed: float
) -> Comparison:
    """`agrees` if the confidence interval lies within `allowed` of the formula, `disagrees` if it
    lies wholly outside, and else `inconclusive`."""
    verdict = "inconclusive"
    if not isfinite(formula):
        verdict = "disagrees"
    elif runs >= 8:
        reach = stderr * float(special.stdtrit(runs - 1, (1 + CONFIDENCE) / 2))
        if abs(formula - simulated) + reach <= allowed:
            verdict = "agrees"
        elif abs(formula - simulated) - reach > allowed:
            verdict = "disagrees"
    return Comparison(float(formula), float(simulated), float(stderr), verdict)


def overall(comparisons: Iterable[Comparison]) -> str:
    verdicts = {comparison.verdict for comparison in comparisons}
    return next(
        v for v in ("disagrees", "inconclusive", "agrees") if v in verdicts or v == "agrees"
    )
