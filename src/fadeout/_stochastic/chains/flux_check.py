"""A cross-check on a quasi-stationary distribution: do the fluxes of the table as written balance?

It uses every row of the table and the counts themselves, and none of the solvers' coordinates,
matrices or recursions.
"""

from dataclasses import replace

import numpy as np
from scipy.special import logsumexp

from fadeout._model.rates import rate_function
from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._stochastic.chains.numbering import Numbering
from fadeout._stochastic.chains.reduction import QuasiStationary, Unreliable

_TOLERANCE = 2e-6
_LOG_ROUNDING = 1e-13  # of the log time, which a sum of logarithms loses


def confirmed(model: Table, kept: list[int], solution: QuasiStationary) -> QuasiStationary:
    """`found`, with an error that covers what does not balance. `kept` are the states that the
    distribution is of."""
    present = np.flatnonzero(solution.log_distribution[: solution.listed] > -np.inf)
    counts = np.rint(solution.counts[present])
    distribution = solution.log_distribution[present]
    inflow, outflow, dying, leaving = _fluxes(model, kept, counts, distribution)
    # Logarithms as large as these have lost some of their last digits.
    allowed = _TOLERANCE + _LOG_ROUNDING * abs(solution.log_time)
    rate = -solution.log_time

    mismatch = abs(float(logsumexp(dying)) - rate)
    if not mismatch <= allowed:
        raise Unreliable(
            f"the flux into extinction differs from one over the time by {_share(mismatch)}"
        )
    if solution.listed is None and not abs(logsumexp(distribution)) <= allowed:
        raise Unreliable("the quasi-stationary probabilities do not add up to 1")

    lost = float(logsumexp(leaving))
    if solution.reflects:
        # What is turned back changes the time by the weight beyond the edge, not by its flux.
        beyond = solution.log_distribution[-1] if leaving[-1] > -np.inf else -np.inf
        lost = np.logaddexp(logsumexp(leaving[:-1]), beyond + rate)
    leak = np.exp(min(lost - rate, 700)) if solution.listed is None else 0.0
    if not leak <= allowed:
        raise Unreliable(
            f"the flux that leaves the solved states is {leak:.2g} times that into extinction"
        )

    # In the quasi-stationary distribution, what flows out of a state is what flows in and what
    # decays.
    residual = abs(np.logaddexp(inflow, distribution + rate) - outflow)
    matters = outflow > rate - 30
    if solution.reflects:
        matters[-1] &= leaving[-1] == -np.inf
    if not (residual[matters] <= allowed).all():
        worst = np.where(matters, residual, 0).argmax()
        there = ", ".join(f"{model.states[at]} = {counts[worst, at]:.0f}" for at in kept)
        raise Unreliable(
            f"the fluxes into and out of the state {there} differ by {_share(residual[worst])}"
        )
    return replace(solution, relative_error=max(solution.relative_error, mismatch + leak))


def _share(logarithm: float) -> str:
    return f"{100 * np.expm1(logarithm):.2g}%" if logarithm < 0.5 else "over half"


def _fluxes(
    model: Table, kept: list[int], counts: Array, distribution: Array
) -> tuple[Array, Array, Array, Array]:
    """For each state, the logarithms of the flux in, out, into extinction and to states that are
    not listed."""
    states = counts[:, kept].astype(np.int64)
    number = Numbering(states)
    infected = counts[:, model.infected_at].sum(axis=1)
    inflow, outflow, dying, leaving = np.full((4, len(distribution)), -np.inf)
    for rates, change in zip(rate_function(model)(counts).T, model.changes, strict=True):
        if not change[kept].any():
            continue
        source = np.flatnonzero(rates > 0)
        flux = distribution[source] + np.log(rates[source])
        arrival = number(states[source] + change[kept])
        ends = infected[source] + change[model.infected_at].sum() == 0
        stays = arrival >= 0
        for total, places, chosen in (
            (outflow, source, slice(None)),
            (inflow, arrival, stays),
            (dying, source, ends),
            (leaving, source, ~stays & ~ends),
        ):
            total[places[chosen]] = np.logaddexp(total[places[chosen]], flux[chosen])
    return inflow, outflow, dying, leaving
