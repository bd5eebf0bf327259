"""The probability of a major outbreak, while the infected are few enough to be a branching
process."""

from collections.abc import Sequence

import numpy as np
import sympy

from fadeout._algebra.evaluate import evaluate
from fadeout._numerics.arrays import Array
from fadeout._numerics.branching import outbreak_probabilities
from fadeout._runtime.missing import Missing
from fadeout._theory.equilibrium.elimination import solve_equilibrium
from fadeout._theory.equilibrium.mean_field import MeanField
from fadeout._theory.equilibrium.point import refined
from fadeout._theory.formulas.formula import Form, as_ratio
from fadeout._theory.invasion.r0_numeric import Invasion, Transmission
from fadeout._theory.invasion.r0_symbolic import case_rates

CAVEAT = "It is the branching approximation, good for a few cases in a large population."

_MOST_BRANCHES = 4  # pairs of a type and a transition that leave several cases
_MOST_OFFSPRING = 3
_SAMPLES = 60
_SAME_PROBABILITY = 1e-8  # near the threshold, Newton's method keeps only half the digits


def probabilities_at(transmission: Transmission, counts: Array) -> Array:
    """For one case of each infected type, the probability that its line never ends while the
    population stays at `counts`. It is NaN if one case can remove another."""
    with np.errstate(all="ignore"):
        return outbreak_probabilities(*transmission.index_case(transmission.case_rates(counts)))[0]


def outbreak_forms(
    transmission: Transmission, slopes: Sequence[Sequence[sympy.Expr]]
) -> dict[int, Form]:
    """By type, a closed form that is the probability where it is positive; elsewhere the
    probability is 0.

    The fixed point is solved for with a symbol for each rate, on the branch of values that spread.
    A form is kept if it agrees with Newton's method at scattered rates, on both sides of the
    threshold.
    """
    types = range(len(transmission.ode.infected))
    steps = np.array(transmission.ode.jumps)[:, list(transmission.ode.infected)]
    events = [(row, i) for row in range(len(slopes)) for i in types if slopes[row][i] != 0]
    left = {(row, i): steps[row] + (np.arange(len(types)) == i) for row, i in events}
    sizes = [int(offspring.sum()) for offspring in left.values() if offspring.sum() > 1]
    if not sizes or len(sizes) > _MOST_BRANCHES or max(sizes) > _MOST_OFFSPRING:
        raise Missing("it solves a polynomial of high degree")
    rate = {event: sympy.Symbol(f"r{at}", positive=True) for at, event in enumerate(events)}
    draws = np.zeros((_SAMPLES, *steps.shape))
    scatter = np.random.default_rng(0).normal(size=(len(events), _SAMPLES))
    for (row, i), noise in zip(events, scatter, strict=True):
        push = np.linspace(4, -3, _SAMPLES) * (left[row, i].sum() > 1)
        draws[:, row, i] = np.exp(noise + push)
    with np.errstate(all="ignore"):
        right = outbreak_probabilities(draws, *transmission.index_case(draws[0])[1:])
    points = [{rate[e]: sympy.Rational(draw[e]) for e in events} for draw in draws]
    first = int(np.argmax((right > 0).sum(axis=1) - abs(right.max(axis=1) - 0.6) / 2))
    probability = tuple(sympy.Symbol(f"u{i}", positive=True) for i in types)
    balances = [sympy.S.Zero for _ in types]
    for (row, i), offspring in left.items():
        dying = sympy.Mul(*((1 - u) ** int(k) for u, k in zip(probability, offspring, strict=True)))
        balances[i] += rate[row, i] * (1 - dying - probability[i])
    unit = tuple(tuple(int(i == j) for j in types) for i in types)
    fixed = MeanField(probability, unit, tuple(balances), points[first], (), None, None, ())
    solved = solve_equilibrium(fixed, refined(fixed, right[first]))
    root = solved.root
    forms: dict[int, Form] = {}
    radical = {root.symbol: root.radical} if root and root.radical is not None else {}
    for i, coordinate in enumerate(solved.coordinates):
        form = coordinate.expression.xreplace(radical)
        if form.free_symbols <= points[0].keys() and all(
            abs(max(evaluate(form, point), 0) - value) <= _SAME_PROBABILITY
            for point, value in zip(points, right[:, i], strict=True)
        ):
            real = form.xreplace({rate[row, j]: slopes[row][j] for row, j in events})
            forms[i] = real if coordinate.symbols & radical.keys() else as_ratio(real)
    return forms


def major_outbreak_formula(invasion: Invasion, coordinates: Sequence[sympy.Expr]) -> Form:
    """For one infected type, the probability from one case at the state `equilibria`."""
    forms = outbreak_forms(
        invasion.transmission, case_rates(invasion.transmission.ode, coordinates)[0]
    )
    if 0 not in forms:
        raise Missing("it has no closed form")
    return forms[0]
