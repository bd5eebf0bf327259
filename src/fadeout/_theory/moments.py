"""Naming the moments: mean_X, var_X and cov_X_Y, as formulas and as numbers."""

from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from itertools import combinations
from typing import NamedTuple

import sympy

from fadeout._algebra.ratio import Field, Ratio
from fadeout._model.table import Table

LARGE_SIZE = (
    "It is the large-population (linear noise) approximation around the stable level, and is "
    "good while the counts stay at least three standard deviations from zero."
)


class Kind(Enum):
    MEAN = auto()
    VARIANCE = auto()
    COVARIANCE = auto()


class Moment(NamedTuple):
    """The mean of one quantity, or the covariance of two (which may be the same)."""

    name: str
    meaning: str
    of: tuple[str, ...]
    kind: Kind


def quantities(model: Table, states: Sequence[str]) -> list[str]:
    """The states, and the observables that are made of them alone."""
    others = {model.symbols[state] for state in model.states if state not in states}
    return [name for name, expr in model.quantities.items() if not expr.free_symbols & others]


def means(model: Table, states: Sequence[str]) -> list[Moment]:
    names = quantities(model, states)
    return [Moment(f"mean_{name}", f"Mean of {name}", (name,), Kind.MEAN) for name in names]


def spreads(model: Table, states: Sequence[str]) -> list[Moment]:
    """The variances, and then the covariances."""
    found = [
        Moment(f"var_{name}", f"Variance of {name}", (name, name), Kind.VARIANCE)
        for name in quantities(model, states)
    ]
    renamed = _clashing(model.states)
    for first, second in combinations(states, 2):
        name = renamed.get((first, second), f"cov_{first}_{second}")
        meaning = f"Covariance of {first} and {second}"
        found.append(Moment(name, meaning, (first, second), Kind.COVARIANCE))
    return found


def moments(model: Table, states: Sequence[str]) -> list[Moment]:
    return [*means(model, states), *spreads(model, states)]


def _clashing(states: Sequence[str]) -> dict[tuple[str, str], str]:
    """Names for pairs such as A, B_C and A_B, C, which would both be cov_A_B_C."""
    uses = Counter(f"cov_{first}_{second}" for first, second in combinations(states, 2))
    taken, names = set(uses), {}
    for first, second in combinations(states, 2):
        if uses[f"cov_{first}_{second}"] > 1:
            name = f"cov_{first}_and_{second}"
            while name in taken:
                name += "_"
            taken.add(name)
            names[first, second] = name
    return names


def weights_of(model: Table, states: Sequence[str], name: str) -> list[sympy.Expr]:
    """The coefficient of each state in a state or an observable."""
    if name in states:
        return [sympy.Integer(int(state == name)) for state in states]
    return [model.observables[name].diff(model.symbols[state]) for state in states]


def offset_of(model: Table, name: str) -> sympy.Expr:
    """The part of an observable that has no state in it."""
    return model.quantities[name].xreplace(dict.fromkeys(model.state_symbols, sympy.S.Zero))


def closed_mean(model: Table, states: Sequence[str], name: str, levels: Sequence[Ratio]) -> Ratio:
    if name in states:
        return levels[states.index(name)]
    weights, offset = weights_of(model, states, name), offset_of(model, name)
    field = Field.of([*levels[0].field.generators, *weights, offset])
    used = [(at, field(weight)) for at, weight in enumerate(weights) if weight != 0]
    return sum((weight * levels[at].moved(field) for at, weight in used), field(offset))


def covariance_names(model: Table, states: Sequence[str]) -> list[list[str]]:
    """The name of each entry of the states' covariance matrix."""
    names = {frozenset(moment.of): moment.name for moment in spreads(model, states)}
    return [[names[frozenset((row, column))] for column in states] for row in states]
