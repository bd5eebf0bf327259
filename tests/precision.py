"""Comparing a generated function with its formula at 60 digits."""

import numpy as np
import sympy

from fadeout._algebra.evaluate import evaluate as at_60_digits
from fadeout._algebra.evaluate import mp

TOLERANCE = 1e-12
WORST_CONDITION = 200


def exact(values):
    return {name: sympy.Rational(float(value)) for name, value in values.items()}


def is_well_conditioned(evaluate, values, value):
    """Each input moves in proportion to its distance from 0, 1/2 or 1, which floats hold exactly.
    So R0 = 1 + 1e-9 counts as a well-posed input."""
    for name, x in values.items():
        gap = min(abs(x - anchor) for anchor in (0, sympy.S.Half, 1))
        moved = evaluate(values | {name: x - gap / 10**25})
        if not abs(moved - value) <= WORST_CONDITION * mp.mpf(10) ** -25 * abs(value):
            return False
    return True


def assert_accurate(label, function, evaluate, points, least):
    """`evaluate` gives the exact value at exact inputs, and NaN where there is none to compare."""
    found = function({name: np.array([point[name] for point in points]) for name in points[0]})
    compared = 0
    for point, ours in zip(points, found, strict=True):
        value = evaluate(exact(point))
        if not (value == 0 or 1e-300 < abs(value) < 1e300):
            continue
        if abs(ours - value) <= TOLERANCE * abs(value):
            compared += 1
        else:
            assert not is_well_conditioned(evaluate, exact(point), value), (
                label,
                point,
                ours,
                float(value),
            )
    assert compared >= least, (label, compared)


def value_inside(formula, point):
    """The formula's value, or NaN outside its domain."""
    if (root := formula.domain.root) and root.radical is not None:
        point = point | {root.symbol: at_60_digits(root.radical, point)}
    for condition in (c for part in formula.parts() for c in part.domain.conditions):
        if condition.form.symbols <= point.keys():
            margin = condition.form.value(point)
            if not (margin > 0 or (margin == 0 and not condition.strict)):
                return mp.nan
    return formula.value(point)
