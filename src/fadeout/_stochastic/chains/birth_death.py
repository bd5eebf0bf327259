"""The quasi-stationary distribution of a chain that moves by one, at any size.

With potential p(n), the product of birth(k)/death(k + 1) for k below n, the time that a start from
the distribution q spends in n is p(n) * sum over k <= n of P(q >= k)/(death(k) p(k)). Normalised,
that is a better q. Nothing is subtracted, and all is kept in logarithms.
"""

import numpy as np
from scipy.integrate import quad
from scipy.special import logsumexp

from fadeout._errors import InputError
from fadeout._model.rates import MAX_COUNT, require_possible
from fadeout._numerics.arrays import Array
from fadeout._numerics.double_double import exact_sum
from fadeout._numerics.tolerances import CANCELLED
from fadeout._stochastic.chains.reachable import climbs_back, crests
from fadeout._stochastic.chains.reduction import QuasiStationary, Reduced, TooLarge, Unreliable

_EVERY_STATE = 1_000_000
_MOST_SAMPLED = 2_000_000
_NEGLIGIBLE = 80  # in the logarithm
_SUM_ERROR = 1e-14  # of the potential's size, from adding up its logarithms
_STEP_ROUNDING = 1e-15  # likewise, for one step of the iteration
_SLOWEST_CONTRACTION = 1e-6  # it keeps the estimate of the remaining change finite
_INTEGRAL_ERROR = 1e-11  # and in proportion to that sum
_INTEGRAL_GAP = 1e-5  # between the potential's sum and its integral, at any size


def moves_by_one(chain: Reduced) -> bool:
    """Whether it does, and all its states communicate."""
    alone = len(chain.free) == 1 and chain.free == chain.infected
    return alone and abs(chain.jumps).max() == 1 and climbs_back(chain)


def _far_enough(chain: Reduced, least: int, lack: str) -> tuple[Array, Array, Array, Array]:
    """The potential up to where it is negligible beside its peak from the count `least` on."""
    top = int(1.5 * max([chain.start[0], *crests(chain)])) + 100
    while True:
        if top > MAX_COUNT / 4:
            raise InputError(
                f"{chain.model.place}: {lack}: nothing keeps the infection from "
                "growing without bound"
            )
        sizes, weights, log_death, potential, ended = _potential(chain, top)
        if ended or potential[-1] < potential[sizes >= least].max() - _NEGLIGIBLE:
            return sizes, weights, log_death, potential
        top *= 2


def passage_by_one(chain: Reduced) -> tuple[float, float, int]:
    """The logarithm of the mean time from the start, its error, and the highest count."""
    start = int(chain.start[0])
    sizes, weights, log_death, potential = _far_enough(chain, start, "there is no mean time")
    crossed = np.where(sizes <= start, weights - log_death - potential, -np.inf)
    stay = potential + weights + np.logaddexp.accumulate(crossed)
    if weights[sizes <= start].any():
        raise TooLarge(f"a sum over each of {start:,} counts")
    error = _SUM_ERROR * (abs(potential[stay > stay.max() - 40]).max() + np.sqrt(len(sizes)))
    return float(logsumexp(stay)), float(error), int(sizes[-1])


def solve_birth_death(chain: Reduced) -> QuasiStationary:
    lack = "there is no quasi-stationary state"
    sizes, weights, log_death, potential = _far_enough(chain, 1, lack)
    distribution = np.where(potential == potential.max(), 0.0, -np.inf)
    log_time = change = np.inf
    rounding = _STEP_ROUNDING * (abs(potential).max() + np.sqrt(len(sizes)))
    for _ in range(5000):
        at_least = np.logaddexp.accumulate(distribution[::-1])[::-1] - logsumexp(distribution)
        distribution = (
            potential
            + weights
            + np.logaddexp.accumulate(at_least + weights - log_death - potential)
        )
        before = log_time
        last = change
        log_time = float(logsumexp(distribution))
        if (change := abs(log_time - before)) <= rounding:
            break
    else:
        change /= max(1 - change / last, _SLOWEST_CONTRACTION)
    distribution -= log_time
    if distribution[weights > 0].max(initial=-np.inf) > np.log(0.25):
        raise TooLarge("a population so large that the logarithm itself loses its digits")
    listed = None
    if weights.any():
        listed = int((weights > 0).argmax())
        _require_integral(chain, sizes[listed:], potential[listed:])
    counts = chain.counts(sizes[:, None])
    error = change + 10 * rounding
    return QuasiStationary(
        log_time, error, counts, distribution - weights, int(sizes[-1]), listed, True
    )


def _require_integral(chain: Reduced, sizes: Array, potential: Array) -> None:
    """Compare the sampled rise of the potential to its peak with adaptive quadrature."""

    def slope(size: float) -> float:
        births, deaths = _flows(chain, np.array([size, size + 1]))
        return float(np.log(births[0] / deaths[1]))

    peak = int(potential.argmax())
    rise = potential[peak] - potential[0]
    integral, doubt, *_ = quad(
        slope, sizes[0] - 0.5, sizes[peak] - 0.5, epsrel=CANCELLED, limit=200, full_output=True
    )
    if not abs(integral - rise) <= _INTEGRAL_GAP + _INTEGRAL_ERROR * abs(rise) + 10 * doubt:
        raise Unreliable(
            f"a sum over sampled counts gives {rise:.12g} for the logarithm of the distribution's "
            f"rise, and an integral {integral:.12g}"
        )


def _flows(chain: Reduced, sizes: Array) -> tuple[Array, Array]:
    rates = chain.rates(chain.counts(sizes[:, None]))[:, chain.rows]
    steps = chain.jumps[:, 0]
    return rates[:, steps > 0].sum(axis=1), rates[:, steps < 0].sum(axis=1)


def _potential(chain: Reduced, top: int) -> tuple[Array, Array, Array, Array, bool]:
    """The sizes up to `top` or to where births stop, the logarithm of how many each stands for,
    of its death rate and of its potential, and whether births stopped.

    Past the first million, sizes are sampled evenly. The distribution is then far wider than the
    gaps, so sums over the samples are as good as sums over all.
    """
    gap = max(1, -(-(top - _EVERY_STATE) // _MOST_SAMPLED))
    sizes = np.concatenate(
        [np.arange(1, min(top, _EVERY_STATE)), np.arange(_EVERY_STATE, top, gap)]
    ).astype(float)
    births, deaths = _flows(chain, sizes)
    stopped = np.flatnonzero(~(births > 0))
    if len(stopped):
        sizes, deaths = (
            a[: stopped[0] + (sizes[stopped[0]] <= _EVERY_STATE or gap == 1)]
            for a in (sizes, deaths)
        )
    counts = chain.counts(sizes[:, None])
    require_possible(chain.model, counts, chain.rates(counts))
    if not (deaths > 0).all():
        raise InputError(
            f"{chain.model.place}: the infection never dies out: nothing lowers it from "
            f"{sizes[deaths.argmin()]:.0f}"
        )
    # A two-point Gauss rule sums the logarithms across a gap; it is exact for a gap of one.
    gaps = np.diff(sizes)
    middle = sizes[:-1] + (gaps - 1) / 2
    deviation = np.sqrt((gaps**2 - 1) / 12)
    ratios = [
        _flows(chain, at)[0] / _flows(chain, at + 1)[1]
        for at in (middle - deviation, middle + deviation)
    ]
    steps = gaps * (np.log(ratios[0]) + np.log(ratios[1])) / 2
    potential = np.append(0, np.cumsum(steps))
    with np.errstate(invalid="ignore"):
        potential[1:] += np.cumsum(exact_sum(potential[:-1], steps).low)  # what rounding took
    weights = np.log(
        (np.append(gaps, gap if len(gaps) and gaps[-1] > 1 else 1) + np.append(1, gaps)) / 2
    )
    return sizes, weights, np.log(deaths), potential, bool(len(stopped))
