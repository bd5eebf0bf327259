"""Judging a formula against simulation, by equivalence.

A large-population formula is never exactly right, so a test of equality would reject every one
given enough runs. The question is whether it is within a tolerance.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import isfinite

from scipy import special

# High, because a check looks at its intervals after every round of runs.
CONFIDENCE = 0.999


@dataclass(frozen=True)
class Comparison:
    """A formula's value, the simulated one with its standard error, and the verdict."""

    formula: float
    simulated: float
    stderr: float
    verdict: str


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
