"""What simulation and the approximations need to know about the noise around an equilibrium."""

from math import sqrt

import numpy as np

from fadeout._errors import InputError
from fadeout._runtime.missing import MissingResult
from fadeout._theory.equilibrium.point import Equilibrium
from fadeout._theory.results.records import Fluctuations, Numbers, Results

MARGIN = 3  # standard deviations between a mean and zero, for the normal distribution to be usable


def first_lack(numbers: Numbers) -> MissingResult | None:
    """The first reason why not every moment exists."""
    steady = numbers.steady
    stages = (steady if isinstance(steady, MissingResult) else steady.means, numbers.fluctuations)
    return next((stage for stage in stages if isinstance(stage, MissingResult)), None)


def stationary(result: Results, purpose: str) -> tuple[Results, Fluctuations]:
    """`result` and its fluctuations, or a refusal to `purpose` them."""
    if result.limit:
        raise InputError(f"there is no way to {purpose} asymptotic forms; pass the model itself")
    fluctuations = first_lack(result.numbers) or result.numbers.fluctuations
    if isinstance(fluctuations, MissingResult):
        raise InputError(
            f"{result.model.place}: there are no stationary moments to {purpose}: "
            f"{fluctuations.text}"
        )
    return result, fluctuations


def infected_moments(fluctuations: Fluctuations) -> tuple[float, float]:
    """The mean and the variance of the number infected."""
    at = list(fluctuations.steady.ode.infected)
    return float(fluctuations.steady.equilibrium.counts[at].sum()), float(
        fluctuations.covariance[np.ix_(at, at)].sum()
    )


def relaxation_time(equilibrium: Equilibrium) -> float:
    """One over the decay rate of the drift matrix's slowest mode."""
    return float(1 / abs(equilibrium.eigenvalues.real).min(initial=np.inf)) or 1.0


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
