"""What simulation and the approximations need to know about the noise around a level."""

from math import sqrt

import numpy as np

from fadeout._errors import InputError
from fadeout._runtime.missing import Lack
from fadeout._theory.equilibrium.point import Level
from fadeout._theory.results.records import Fluctuations, Numbers, Results

MARGIN = 3  # standard deviations between a mean and zero, for the normal law to be usable


def first_lack(numbers: Numbers) -> Lack | None:
    """The first reason why not every moment exists."""
    steady = numbers.steady
    stages = (steady if isinstance(steady, Lack) else steady.means, numbers.fluctuations)
    return next((stage for stage in stages if isinstance(stage, Lack)), None)


def stationary(result: Results, purpose: str) -> tuple[Results, Fluctuations]:
    """`result` and its fluctuations, or a refusal to `purpose` them."""
    if result.limit:
        raise InputError(f"there is no way to {purpose} asymptotic forms; pass the model itself")
    fluctuations = first_lack(result.numbers) or result.numbers.fluctuations
    if isinstance(fluctuations, Lack):
        raise InputError(
            f"{result.model.place}: there are no stationary moments to {purpose}: "
            f"{fluctuations.text}"
        )
    return result, fluctuations


def infected_moments(fluctuations: Fluctuations) -> tuple[float, float]:
    """The mean and the variance of the number infected."""
    at = list(fluctuations.steady.flow.infected)
    return float(fluctuations.steady.level.counts[at].sum()), float(
        fluctuations.covariance[np.ix_(at, at)].sum()
    )


def relaxation_time(level: Level) -> float:
    """One over the decay rate of the drift matrix's slowest mode."""
    return float(1 / abs(level.eigenvalues.real).min(initial=np.inf)) or 1.0


def out_of_range(fluctuations: Fluctuations) -> str | None:
    """A warning if the infected mean is too near zero for the normal approximation."""
    mean, variance = infected_moments(fluctuations)
    deviation = sqrt(max(variance, 0))
    if mean >= MARGIN * deviation:
        return None
    return (
        f"The approximation is outside its range: the infected mean ({mean:.4g}) is "
        f"{mean / deviation:.2f} standard deviations from zero, and it needs {MARGIN}."
    )
