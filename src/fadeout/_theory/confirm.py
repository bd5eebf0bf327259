"""Withholding whatever the second opinion does not bear out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import sympy

from fadeout._algebra.evaluate import evaluate, exact, mp
from fadeout._algebra.linear import Matrix
from fadeout._algebra.ratio import Point
from fadeout._numerics.arrays import _Array
from fadeout._theory.derivation import THRESHOLDS, Derivation
from fadeout._theory.formula import Formula
from fadeout._theory.moments import weights_of
from fadeout._theory.opinion import (
    TOLERANCE,
    Expected,
    Opinion,
    Witness,
    is_inside,
    require_number,
    require_root,
    withheld,
    witnesses,
)
from fadeout._theory.oscillations import frequency_symbol
from fadeout._theory.written import Doubt, Stationary


def opinion_of(result: Derivation) -> Opinion:
    return Opinion(result.model, result.states, result.model._point)


def _without(result: Derivation, names: Iterable[str], why: Mapping[str, str]) -> Derivation:
    gone = set(names)
    values = {name: value for name, value in result.values.items() if name not in gone}
    return replace(result, values=values, missing={**result.missing, **why})


def confirmed_thresholds(result: Derivation) -> Derivation:
    """`result` without the values of R0 and R_initial that fail."""
    opinion = opinion_of(result)
    if found := result._invasion:
        try:
            counts, settled = found.state.level.counts, found.state.settled
            opinion.R0(found.transmission, list(counts), settled).require(found.R0, "R0")
        except Doubt as doubt:
            result = _without(replace(result, _invasion=None), ["R0"], {"R0": withheld(doubt)})
    if start := result._onset:
        try:
            expected = opinion.R_initial(start.transmission, opinion.counts(start.counts))
            expected.require(start.R, "R_initial")
        except Doubt as doubt:
            why = {"R_initial": withheld(doubt)}
            result = _without(replace(result, _onset=None), ["R_initial"], why)
    return result


def confirmed_numbers(result: Derivation) -> Derivation:
    """`result` without its numeric level, or its numeric covariance, if that fails."""
    numbers, opinion = result._numbers, opinion_of(result)
    if numbers is None:
        return result
    assert result._choice is not None
    names = [name for name in result.values if name not in THRESHOLDS]
    try:
        found = opinion.stationary(list(numbers.level), spread=False)
        for state, count, right in zip(result.states, numbers.level, found.level, strict=True):
            Expected(float(right), abs(float(right))).require(count, f"the level of {state}")
        if numbers.covariance is not None and not found.stable:
            raise Doubt("the level is not stable")
        means = opinion.moments(found)
        _require_values(result, means)
    except Doubt as doubt:
        why = dict.fromkeys(["equilibrium", "covariance"], withheld(doubt))
        choice = replace(result._choice, stable=(), level=None)
        return _without(replace(result, _numbers=None, _choice=choice), names, why)
    if numbers.covariance is None:
        return result
    try:
        _require_values(result, opinion.moments(opinion.stationary(found.level, spread=True)))
    except Doubt as doubt:
        result = replace(result, _numbers=numbers._replace(covariance=None))
        spreads = (name for name in names if name not in means)
        return _without(result, spreads, {"covariance": withheld(doubt)})
    return result


def _require_values(result: Derivation, expected: Mapping[str, Expected]) -> None:
    for name, value in result.values.items():
        if name in expected:
            expected[name].require(value, name)


def require_R0(result: Derivation, formula: Formula, levels: Sequence[sympy.Expr]) -> None:
    """Doubt the closed forms of R0 and the disease-free state unless both hold."""
    found = result._invasion
    assert found is not None
    for opinion in _here_and_nearby(result, formula):
        expected = opinion.R0(found.transmission, opinion.counts(levels), found.state.settled)
        require_number(formula, opinion.point, expected)
    require_number(formula, result.model._point, Expected(found.R0, found.R0 + 1e-9))


def require_R_initial(result: Derivation, formula: Formula) -> None:
    start = result._onset
    assert start is not None
    for opinion in _here_and_nearby(result, formula):
        expected = opinion.R_initial(start.transmission, opinion.counts(start.counts))
        require_number(formula, opinion.point, expected)


def _here_and_nearby(result: Derivation, formula: Formula) -> list[Opinion]:
    here, conditions = opinion_of(result), formula.domain.conditions
    for other in here.nearby(formula.domain):
        if all(condition.form.value(other.point) >= 0 for condition in conditions):
            return [here, other]
    return [here]


def witnesses_of(result: Derivation) -> list[Witness]:
    """What the closed forms around the level are compared with."""
    assert result._numbers is not None and result._domain is not None
    near, spread = list(result._numbers.level), result._numbers.covariance is not None
    return witnesses(opinion_of(result), result._domain, near, spread)


def require_linearisation(result: Derivation, against: Sequence[Witness]) -> None:
    """Doubt the closed forms of the level and its matrices, and the conditions on them."""
    linear, domain, equilibrium = result._linear, result._domain, result._equilibrium
    assert linear is not None and domain is not None and equilibrium is not None
    if not is_inside(domain, against[0].point):
        raise Doubt("the example values fail the conditions on the level")
    for point, found, _ in against:
        require_root(domain, point)
        for state, level, right in zip(result.states, linear.levels, found.level, strict=True):
            expected = Expected(float(right), float(abs(right) + 1e-20 * max(found.level)))
            expected.require(float(level.value(point)), f"the level of {state}")
        for equation in equilibrium.equations if domain.solved else ():
            terms = sympy.Add.make_args(equation.field.expression(equation.top))
            values = [evaluate(term, point) for term in terms]
            if not abs(mp.fsum(values)) <= 1e-20 * mp.fsum(values, absolute=True):
                raise Doubt("the level does not solve its equations there")
        _require_matrix("drift", linear.drift, point, found.drift)
        _require_matrix("noise", linear.noise, point, found.noise)


def _require_matrix(name: str, matrix: Matrix, point: Point, right: _Array) -> None:
    values = np.array([[float(e.value(point)) if e else 0 for e in row] for row in matrix])
    if not (abs(values - right) <= TOLERANCE * (abs(right) + 1e-9 * abs(right).max())).all():
        raise Doubt(f"the {name} matrix comes out differently")


def require_moment(formula: Formula, against: Sequence[Witness]) -> None:
    for witness in against:
        witness.moments[formula.name].require(float(formula.value(witness.point)), formula.name)


def require_spectrum(
    result: Derivation, of: str, formulas: Mapping[str, Formula], against: Sequence[Witness]
) -> None:
    """Doubt a spectrum's closed form, and any of its peak and its amplitudes."""
    frequency, spectrum = frequency_symbol(result), formulas[f"spectrum_{of}"]
    for point, found, moments in against:
        row = [float(evaluate(w, point)) for w in weights_of(result.model, result.states, of)]
        modes = abs(np.linalg.eigvals(found.drift))
        for w in (1.1 * modes.max(), 0.3 * modes[modes > 1e-9 * modes.max()].min()):
            there = {**point, frequency: sympy.Rational(w)}
            _power(found, row, w).require(float(spectrum.value(there)), spectrum.name)
        peak, amplitude = formulas.get("peak_frequency"), formulas.get(f"amplitude_var_{of}")
        if peak is not None and is_inside(peak.domain, point):
            w = exact(peak.value(point))
            below, at, above = (
                spectrum.value({**point, frequency: w * (1 + sympy.Rational(step, 10**15))})
                for step in (-1, 0, 1)
            )
            if not at >= max(below, above):
                raise Doubt("the spectrum has no peak at peak_frequency")
        if amplitude is not None:
            moments[f"var_{of}"].require(float(amplitude.value(point)), amplitude.name)


def _power(found: Stationary, weights: Sequence[float], frequency: float) -> Expected:
    turning = 1j * frequency * np.eye(len(weights)) - found.drift
    response = np.linalg.solve(turning.T, weights)
    power = float((response @ found.noise @ response.conj()).real)
    return Expected(power, abs(power) + 1e-6 * abs(response) @ abs(found.noise) @ abs(response))


def is_stable_at(result: Derivation, name: str, parameter: sympy.Symbol, value: float) -> bool:
    """Whether the level behind the formula `name` is stable at another value of one parameter.

    It is asked in numbers only where that has no closed form.
    """
    domain, linear = result._formula(name).domain, result._linear
    if domain.complete or linear is None:
        return True
    point = {**result.model._point, parameter: sympy.Rational(value)}
    try:
        near = [level.value(point) for level in linear.levels]
        return Opinion(result.model, result.states, point).stationary(near, spread=False).stable
    except Doubt:
        return False
