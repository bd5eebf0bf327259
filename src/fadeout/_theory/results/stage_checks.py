"""The second opinion on each stage of a derivation. What it does not bear out raises Doubt."""

from collections.abc import Mapping, Sequence

import numpy as np
import sympy

from fadeout._algebra.evaluate import evaluate, mp
from fadeout._algebra.linear import Matrix
from fadeout._algebra.rational_functions import Point
from fadeout._model.table import Table
from fadeout._numerics.arrays import Array
from fadeout._numerics.tolerances import PRECISE_ZERO, SAME_VALUE, SMALLEST_R0
from fadeout._runtime.missing import Doubt, Lack
from fadeout._theory.crosscheck.compare import (
    TOLERANCE,
    Expected,
    Opinion,
    Witness,
    here_and_nearby,
    is_inside,
    require_root,
    witnesses,
)
from fadeout._theory.equilibrium.mean_field import Flow
from fadeout._theory.formulas.formula import Formula
from fadeout._theory.invasion.checks import (
    expected_R0,
    expected_R_initial,
    require_number,
)
from fadeout._theory.invasion.r0_numeric import Invasion, Onset
from fadeout._theory.results.records import ClosedLevel, Fluctuations, Numbers, Steady


def _opinion(model: Table, flow: Flow) -> Opinion:
    return Opinion(model, flow.state_names, model.point)


def require_level(model: Table, steady: Steady) -> None:
    opinion = _opinion(model, steady.flow)
    counts = steady.level.counts
    reference = opinion.stationary(list(counts), spread=False)
    for state, count, right in zip(steady.flow.states, counts, reference.level, strict=True):
        Expected(float(right), abs(float(right))).require(count, f"the level of {state}")
    if steady.level.kind == "stable" and not reference.stable:
        raise Doubt("the level is not stable")
    if steady.choice.by_flow and len(steady.choice.stable) > 1:
        opinion.require_reached(list(counts))
    if not isinstance(steady.means, Lack):
        _require_values(steady.means, opinion.moments(reference))


def require_fluctuations(model: Table, fluctuations: Fluctuations) -> None:
    opinion = _opinion(model, fluctuations.steady.flow)
    reference = opinion.stationary(list(fluctuations.steady.level.counts), spread=True)
    _require_values(fluctuations.values, opinion.moments(reference))


def _require_values(values: Mapping[str, float], expected: Mapping[str, Expected]) -> None:
    for name, value in values.items():
        expected[name].require(value, name)


def require_R0(
    model: Table, invasion: Invasion, formula: Formula, levels: Sequence[sympy.Expr]
) -> None:
    """The closed forms of R0 and of the disease-free state."""
    for opinion in here_and_nearby(_opinion(model, invasion.transmission.flow), formula.domain):
        expected = expected_R0(
            opinion, invasion.transmission, opinion.counts(levels), invasion.state.settled
        )
        require_number(formula, opinion.point, expected)
    require_number(formula, model.point, Expected(invasion.R0, invasion.R0 + SMALLEST_R0))


def require_R_initial(model: Table, start: Onset, formula: Formula) -> None:
    for opinion in here_and_nearby(_opinion(model, start.transmission.flow), formula.domain):
        expected = expected_R_initial(opinion, start.transmission, opinion.counts(start.counts))
        require_number(formula, opinion.point, expected)


def witnesses_of(numbers: Numbers, closed: ClosedLevel) -> list[Witness]:
    """What the closed forms around the level are compared with."""
    near = list(closed.steady.level.counts)
    spread = isinstance(numbers.fluctuations, Fluctuations)
    return witnesses(_opinion(numbers.model, numbers.flow), closed.domain, near, spread)


def require_linearisation(closed: ClosedLevel, against: Sequence[Witness]) -> None:
    """The closed forms of the level and its matrices, and the conditions on them."""
    linear = closed.linear
    domain = closed.domain
    if not is_inside(domain, against[0].point):
        raise Doubt("the example values fail the conditions on the level")
    for point, reference, _ in against:
        require_root(domain, point)
        for state, level, right in zip(
            closed.steady.flow.states, linear.levels, reference.level, strict=True
        ):
            expected = Expected(
                float(right), float(abs(right) + PRECISE_ZERO * max(reference.level))
            )
            expected.require(float(level.value(point)), f"the level of {state}")
        for equation in closed.equilibrium.equations if domain.solved else ():
            terms = sympy.Add.make_args(equation.field.expression(equation.top))
            values = [evaluate(term, point) for term in terms]
            if not abs(mp.fsum(values)) <= PRECISE_ZERO * mp.fsum(values, absolute=True):
                raise Doubt("the level does not solve its equations there")
        _require_matrix("drift", linear.drift, point, reference.drift)
        _require_matrix("noise", linear.noise, point, reference.noise)


def _require_matrix(name: str, matrix: Matrix, point: Point, right: Array) -> None:
    values = np.array([[float(e.value(point)) if e else 0 for e in row] for row in matrix])
    if not (abs(values - right) <= TOLERANCE * (abs(right) + SAME_VALUE * abs(right).max())).all():
        raise Doubt(f"the {name} matrix comes out differently")


def require_moment(formula: Formula, against: Sequence[Witness]) -> None:
    for witness in against:
        witness.moments[formula.name].require(float(formula.value(witness.point)), formula.name)


def is_stable_at(model: Table, closed: ClosedLevel, parameter: sympy.Symbol, value: float) -> bool:
    """Whether a rational level is stable at another value of one parameter."""
    point = {**model.point, parameter: sympy.Rational(value)}
    opinion = Opinion(model, closed.steady.flow.state_names, point)
    try:
        return opinion.stationary(
            [x.value(point) for x in closed.linear.levels], spread=False
        ).stable
    except Doubt:
        return False
