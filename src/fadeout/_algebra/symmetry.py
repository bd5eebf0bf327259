"""Exchanges of states and generators that leave matrices as they are.

Candidates come from colour refinement, as for the automorphisms of a graph, and each is then
checked exactly. So a symmetry may be missed, but a false one is never returned.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, product
from typing import NamedTuple, TypeAlias

from fadeout._algebra.linear import Matrix

Colours: TypeAlias = list[int]  # of the states, and then of the generators


class Symmetry(NamedTuple):
    """Entry (states[i], states[j]) is entry (i, j) with generator k renamed to generators[k]."""

    states: tuple[int, ...]
    generators: tuple[int, ...]


class _Term(NamedTuple):
    """A term of an entry, with its row, column and generators as (position in Colours, role)."""

    label: int
    members: list[tuple[int, int]]


def symmetries(matrices: Sequence[Matrix]) -> list[Symmetry]:
    """For each two states that can be exchanged, a symmetry that takes one to the other."""
    size = len(matrices[0])
    terms = _terms(matrices)
    colours = _refined([0] * size + [1] * len(matrices[0][0][0].field.generators), terms)
    exchanges: list[Symmetry] = []
    for first, second in combinations(range(size), 2):
        if colours[first] != colours[second] or any(s.states[first] == second for s in exchanges):
            continue
        if (images := _matching(colours, first, second, terms)) is None:
            continue
        symmetry = Symmetry(tuple(images[:size]), tuple(at - size for at in images[size:]))
        if all(_keeps(symmetry, matrix) for matrix in matrices):
            exchanges.append(symmetry)
    return exchanges


def _terms(matrices: Sequence[Matrix]) -> list[_Term]:
    size = len(matrices[0])
    terms = []
    for (number, matrix), i, j in product(enumerate(matrices), range(size), range(size)):
        entry = matrix[i][j]
        for side, polynomial in enumerate((entry.top, entry.bottom) if entry else ()):
            for monomial, coefficient in polynomial.terms():
                powers = [(size + at, int(power)) for at, power in enumerate(monomial) if power]
                # Signs are left out, as they depend on the order of the generators.
                label = hash((number, side, abs(int(coefficient))))
                terms.append(_Term(label, [(i, 0), (j, -1), *powers]))
    return terms


def _refined(colours: Colours, terms: Sequence[_Term]) -> Colours:
    """Colours that are equal only where the terms around have equal colours too."""
    while True:
        around: list[list[tuple[int, int]]] = [[] for _ in colours]
        for label, members in terms:
            shade = hash((label, *sorted((colours[at], role) for at, role in members)))
            for at, role in members:
                around[at].append((shade, role))
        finer = [hash((own, *sorted(near))) for own, near in zip(colours, around, strict=True)]
        if len(set(finer)) <= len(set(colours)):
            return finer
        colours = finer


def _matching(
    colours: Colours, first: int, second: int, terms: Sequence[_Term]
) -> list[int] | None:
    """A permutation that keeps the colours and takes `first` to `second`, chosen greedily."""
    used = {at for term in terms for at, _ in term.members}
    left = list(colours)
    right = list(colours)
    for at in set(range(len(colours))) - used:
        left[at] = right[at] = at
    for _ in colours:
        left[first] = right[second] = -1
        left = _refined(left, terms)
        right = _refined(right, terms)
        if (counts := Counter(left)) != Counter(right):
            break
        tied = [at for at, colour in enumerate(left) if counts[colour] > 1]
        if not tied:
            return [right.index(colour) for colour in left]
        first = tied[0]
        second = right.index(left[tied[0]])
    return None


def _keeps(symmetry: Symmetry, matrix: Matrix) -> bool:
    states, generators = symmetry
    return not any(
        matrix[i][j].renamed(generators) - matrix[states[i]][states[j]]
        for i, j in product(range(len(matrix)), repeat=2)
    )
