"""The terms after the leading order, in numbers."""

from collections.abc import Mapping, Sequence
from math import isfinite, prod, sqrt

import numpy as np
import sympy

from fadeout._algebra.programs.numpy_printer import numeric_function
from fadeout._algebra.rational_functions import Point
from fadeout._model.offsets import SHARE, graded_rates
from fadeout._model.table import Table
from fadeout._numerics.cumulants import Cumulants
from fadeout._numerics.tolerances import SMALL_DEVIATION
from fadeout._runtime.missing import Missing
from fadeout._theory.crosscheck.compare import Expected
from fadeout._theory.equilibrium.mean_field import MeanField
from fadeout._theory.formulas.moment_names import (
    HIGHEST_ORDER,
    Moment,
    quantities,
    step_of,
    terms_of,
    weights_of,
    wholes,
)
from fadeout._theory.results.records import Fluctuations

_MOST_STATES = {2: 30, 3: 10, 4: 5}  # the largest tensor has this to the power 2*order entries
_MOST_DERIVATIVES = 2e7
_LEAST_TERM = 1e-7  # in standard deviations: the scale where all terms are 0
_BESIDE_THE_LARGEST = 1e-3  # term of its kind, against which one that cancels is measured


def later_terms(model: Table, states: Sequence[str], order: int) -> list[Moment]:
    """The terms that the leading order lacks."""
    terms = (term for whole in wholes(model, states, order) for term in terms_of(whole, order))
    return [term for term in terms if term.term != 1]


def require_within_reach(ode: MeanField, order: int) -> None:
    if order > HIGHEST_ORDER:
        raise Missing(f"the highest order is {HIGHEST_ORDER}")
    if len(ode.free) > _MOST_STATES[order]:
        raise Missing(
            f"order {order} is for up to {_MOST_STATES[order]} free states, and this model has "
            f"{len(ode.free)}"
        )
    if len(ode.rates) * (len(ode.free) + 1) ** (2 * order - 1) > _MOST_DERIVATIVES:
        raise Missing(f"{len(ode.rates):,} transitions are too many for order {order}")


def term_values(
    model: Table, ode: MeanField, counts: Sequence[float], point: Point, order: int
) -> dict[Moment, float]:
    """Each later term at the equilibrium `counts` of the parameter values `point`."""
    require_within_reach(ode, order)
    written = numeric_function([*ode.states, SHARE, *ode.point], graded_rates(model))
    x = np.array([counts], dtype=float)
    p = np.array([[float(point[s]) for s in ode.point]])
    weights = {
        name: ode.function(weights_of(model, ode.state_names, name))(p)
        if name in model.observables
        else np.array([[float(state == name) for state in ode.state_names]])
        for name in quantities(model, ode.state_names)
    }
    with np.errstate(all="ignore"):
        cumulants = Cumulants(ode.system, written, x, p, order)
        values = {
            term: float(cumulants.term(step_of(term), *(weights[name] for name in term.of))[0])
            + 0.0
            for term in later_terms(model, ode.state_names, order)
        }
    if not all(np.isfinite(tensor).all() for tensor in cumulants.derivatives):
        raise Missing(
            "a rate lacks the higher derivatives at the equilibrium, where a state is empty"
        )
    if not all(map(isfinite, values.values())):
        raise Missing("their equations have no accurate solution")
    return values


def example_terms(model: Table, fluctuations: Fluctuations, order: int) -> dict[Moment, float]:
    steady = fluctuations.steady
    return term_values(model, steady.ode, steady.equilibrium.counts.tolist(), model.point, order)


def deviations(model: Table, fluctuations: Fluctuations) -> dict[str, float]:
    """For each quantity, the standard deviation that it would have if nothing in it cancelled."""
    ode = fluctuations.steady.ode
    own = [sqrt(max(v, 0)) for v in np.diag(fluctuations.covariance)]
    own = [deviation + SMALL_DEVIATION * max(own) for deviation in own]
    return {
        name: float(
            abs(ode.numbers(map(sympy.S, weights_of(model, ode.state_names, name))))[0] @ own
        )
        for name in quantities(model, ode.state_names)
    }


def expectations(
    values: Mapping[Moment, float], sizes: Mapping[str, float]
) -> dict[Moment, Expected]:
    """Each term, with errors measured against it and against the other terms of its kind."""
    units = {term: prod(sizes[name] for name in term.of) for term in values}
    largest: dict[tuple[int, int | None], float] = {}
    for term, value in values.items():
        kind = len(term.of), term.term
        largest[kind] = max(largest.get(kind, 0), abs(value) / (units[term] or 1))
    return {
        term: Expected(
            v,
            abs(v)
            + units[term] * (_BESIDE_THE_LARGEST * largest[len(term.of), term.term] + _LEAST_TERM),
        )
        for term, v in values.items()
    }
