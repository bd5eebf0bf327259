"""The cross-check on each stage of a derivation. What it does not bear out raises Doubt."""

from collections.abc import Mapping, Sequence

import numpy as np
import sympy

from fadeout._algebra.evaluate import evaluate, mp
from fadeout._algebra.linear import Matrix
from fadeout._algebra.rational_functions import Point
from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._numerics.tolerances import PRECISE_ZERO, SAME_VALUE, SMALLEST_R0
from fadeout._runtime.missing import CrossCheckFailed, MissingResult
from fadeout._theory.crosscheck.compare import (
    TOLERANCE,
    CheckPoint,
    CrossCheck,
    Expected,
    check_points,
    here_and_nearby,
    is_inside,
    require_root,
)
from fadeout._theory.equilibrium.mean_field import MeanField
from fadeout._theory.formulas.formula import Formula
from fadeout._theory.invasion.checks import (
    expected_R0,
    expected_R_initial,
    require_number,
)
from fadeout._theory.invasion.r0_numeric import Invasion, Onset
from fadeout._theory.results.records import ClosedEquilibrium, Fluctuations, Numbers, Steady


def _crosscheck(model: Table, ode: MeanField) -> CrossCheck:
    return CrossCheck(model, ode.state_names, model.point)


def require_equilibrium(model: Table, steady: Steady) -> None:
    crosscheck = _crosscheck(model, steady.ode)
    counts = steady.equilibrium.counts
    reference = crosscheck.stationary(list(counts), with_covariance=False)
    for state, count, right in zip(steady.ode.states, counts, reference.equilibrium, strict=True):
        Expected(float(right), abs(float(right))).require(count, f"the equilibrium of {state}")
    if steady.equilibrium.kind == "stable" and not reference.stable:
        raise CrossCheckFailed("the equilibrium is not stable")
    if steady.choice.by_start and len(steady.choice.stable) > 1:
        crosscheck.require_reached(list(counts))
    if not isinstance(steady.means, MissingResult):
        _require_values(steady.means, crosscheck.moments(reference))


def require_fluctuations(model: Table, fluctuations: Fluctuations) -> None:
    crosscheck = _crosscheck(model, fluctuations.steady.ode)
    reference = crosscheck.stationary(
        list(fluctuations.steady.equilibrium.counts), with_covariance=True
    )
    _require_values(fluctuations.values, crosscheck.moments(reference))


def _require_values(values: Mapping[str, float], expected: Mapping[str, Expected]) -> None:
    for name, value in values.items():
        expected[name].require(value, name)


def require_R0(
    model: Table, invasion: Invasion, formula: Formula, coordinates: Sequence[sympy.Expr]
) -> None:
    """The closed forms of R0 and of the disease-free state."""
    for crosscheck in here_and_nearby(
        _crosscheck(model, invasion.transmission.ode), formula.domain
    ):
        expected = expected_R0(
            crosscheck,
            invasion.transmission,
            crosscheck.counts(coordinates),
            invasion.state.settled,
        )
        require_number(formula, crosscheck.point, expected)
    require_number(formula, model.point, Expected(invasion.R0, invasion.R0 + SMALLEST_R0))


def require_R_initial(model: Table, start: Onset, formula: Formula) -> None:
    for crosscheck in here_and_nearby(_crosscheck(model, start.transmission.ode), formula.domain):
        expected = expected_R_initial(
            crosscheck, start.transmission, crosscheck.counts(start.counts)
        )
        require_number(formula, crosscheck.point, expected)


def check_points_of(numbers: Numbers, closed: ClosedEquilibrium) -> list[CheckPoint]:
    """What the closed forms around the equilibrium are compared with."""
    near = list(closed.steady.equilibrium.counts)
    with_covariance = isinstance(numbers.fluctuations, Fluctuations)
    return check_points(
        _crosscheck(numbers.model, numbers.ode), closed.domain, near, with_covariance
    )


def require_linearisation(closed: ClosedEquilibrium, against: Sequence[CheckPoint]) -> None:
    """The closed forms of the equilibrium and its matrices, and the conditions on them."""
    linear = closed.linear
    domain = closed.domain
    if not is_inside(domain, against[0].point):
        raise CrossCheckFailed("the given values fail the conditions on the equilibrium")
    for point, reference, _ in against:
        require_root(domain, point)
        for state, coordinate, right in zip(
            closed.steady.ode.states, linear.coordinates, reference.equilibrium, strict=True
        ):
            expected = Expected(
                float(right), float(abs(right) + PRECISE_ZERO * max(reference.equilibrium))
            )
            expected.require(float(coordinate.value(point)), f"the equilibrium of {state}")
        for equation in closed.solution.equations if domain.solved else ():
            terms = sympy.Add.make_args(equation.field.expression(equation.top))
            values = [evaluate(term, point) for term in terms]
            if not abs(mp.fsum(values)) <= PRECISE_ZERO * mp.fsum(values, absolute=True):
                raise CrossCheckFailed("the equilibrium does not solve its equations there")
        _require_matrix("drift", linear.drift, point, reference.drift)
        _require_matrix("noise", linear.noise, point, reference.noise)


def _require_matrix(name: str, matrix: Matrix, point: Point, right: Array) -> None:
    values = np.array([[float(e.value(point)) if e else 0 for e in row] for row in matrix])
    if not (abs(values - right) <= TOLERANCE * (abs(right) + SAME_VALUE * abs(right).max())).all():
        raise CrossCheckFailed(f"the {name} matrix comes out differently")


def require_moment(formula: Formula, against: Sequence[CheckPoint]) -> None:
    for check_point in against:
        check_point.moments[formula.name].require(
            float(formula.value(check_point.point)), formula.name
        )


def is_stable_at(
    model: Table, closed: ClosedEquilibrium, parameter: sympy.Symbol, value: float
) -> bool:
    """Whether a rational equilibrium is stable at another value of one parameter."""
    point = {**model.point, parameter: sympy.Rational(value)}
    crosscheck = CrossCheck(model, closed.steady.ode.state_names, point)
    try:
        return crosscheck.stationary(
            [x.value(point) for x in closed.linear.coordinates], with_covariance=False
        ).stable
    except CrossCheckFailed:
        return False
