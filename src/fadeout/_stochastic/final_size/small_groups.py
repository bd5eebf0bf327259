"""The final size in a small group in which everyone differs."""

from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import numpy as np
from numpy.typing import ArrayLike, NDArray

from fadeout._errors import InputError

MOST_SUSCEPTIBLES = 13
_SETTLED = 1e-14  # relative: two precisions that agree to this give every digit of a float
_ABOVE_ONE = 1e-25  # by which rounding may lift a Laplace transform over 1


def group_final_size(
    contacts: ArrayLike,
    transforms: Callable[[Any], Any] | Sequence[Callable[[Any], Any]],
    infectives: Sequence[int] = (0,),
) -> NDArray[np.float64]:
    """The probability of each number of new cases, from 0 to all the susceptibles.

    `contacts[i][j]` is the rate at which i contacts j. `transforms` has, for each member or once
    for all, the function s -> E exp(-s*D), where D is the member's infectiousness integrated over
    time. The sums alternate, so each function gets an mpmath number and must return one.

    >>> group_final_size([[0, 3], [3, 0]], lambda s: 1 / (1 + s)).tolist()
    [0.25, 0.75]
    """
    rates = np.asarray(contacts, dtype=float)
    if (
        rates.ndim != 2
        or rates.shape[0] != rates.shape[1]
        or not ((rates >= 0) & (rates < np.inf)).all()
    ):
        raise InputError("contacts must be a square matrix of rates that are 0 or more")
    each = [transforms] * len(rates) if callable(transforms) else list(transforms)
    if len(each) != len(rates):
        raise InputError(f"there are {len(rates)} members and {len(each)} transforms")
    if len(set(infectives)) != len(infectives) or not set(infectives) <= set(range(len(rates))):
        raise InputError(f"infectives must be different members, numbered 0 to {len(rates) - 1}")
    susceptibles = [member for member in range(len(rates)) if member not in infectives]
    if len(susceptibles) > MOST_SUSCEPTIBLES:
        raise InputError(
            f"the work triples with each susceptible, so the limit is {MOST_SUSCEPTIBLES}"
        )
    # The precision is doubled until the answer stops changing.
    before = None
    for digits in (30, 60, 120, 240, 480):
        with mpmath.workdps(digits):
            distribution = _distribution(rates, each, infectives, susceptibles)
        if before is not None and np.allclose(
            distribution, before, rtol=_SETTLED, atol=10.0 ** (-digits / 3)
        ):
            break
        before = distribution
    return np.maximum(distribution, 0)


def _distribution(
    rates: NDArray[np.float64],
    transforms: Sequence[Callable[[Any], Any]],
    infectives: Sequence[int],
    susceptibles: list[int],
) -> NDArray[np.float64]:
    """A triangular system: for each set A of susceptibles, the sum over B within A of
    P(just B is infected)/(the probability that B and the infectives all miss everyone outside A) is
    1."""
    probabilities: list[Any] = []
    distribution = [mpmath.mpf(0)] * (len(susceptibles) + 1)
    for chosen in range(2 ** len(susceptibles)):
        inside = [(1 << bit, j) for bit, j in enumerate(susceptibles) if chosen >> bit & 1]
        outside = [j for bit, j in enumerate(susceptibles) if not chosen >> bit & 1]

        def misses(i: int, outside: list[int] = outside) -> Any:
            value = transforms[i](mpmath.fsum(rates[i, outside].tolist()))
            if not isinstance(value, mpmath.mpf) or not 0 < value <= 1 + _ABOVE_ONE:
                raise InputError(
                    f"the transform of member {i} gave {value!r}; it must give an mpmath "
                    "number above 0 and at most 1"
                )
            return value

        # Each subset of A, with the probability that the rest of A misses everyone outside it.
        subsets = [chosen]
        weights = [mpmath.mpf(1)]
        for bit, member in inside:
            miss = misses(member)
            subsets = subsets + [s ^ bit for s in subsets]
            weights = weights + [w * miss for w in weights]
        smaller = mpmath.fdot((probabilities[subset] for subset in subsets[1:]), weights[1:])
        probabilities.append(weights[-1] * mpmath.fprod(map(misses, infectives)) - smaller)
        distribution[len(inside)] += probabilities[-1]
    return np.array(distribution, dtype=float)
