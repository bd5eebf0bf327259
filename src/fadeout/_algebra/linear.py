"""Linear algebra over rational functions."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations_with_replacement
from typing import Generic, TypeAlias, TypeVar

import sympy

from fadeout._algebra.rational_functions import Polynomial, Ratio, gcd, times

Matrix: TypeAlias = Sequence[Sequence[Ratio]]
Key = TypeVar("Key", bound=Hashable)


class Elimination(Generic[Key]):
    """A square sparse system, brought to triangular form once for any number of right sides.

    Raises ZeroDivisionError if the system is singular.
    """

    def __init__(self, equations: Sequence[Mapping[Key, Ratio]]) -> None:
        self.equations = equations
        self.rows = rows = [{key: e for key, e in row.items() if e} for row in equations]
        # A pivot's row, unknown and value, and how much of that row was taken from each other.
        self.steps: list[tuple[int, Key, Ratio, dict[int, Ratio]]] = []
        waiting = list(range(len(rows)))
        while waiting:
            chosen, key = self._pivot(waiting)
            waiting.remove(chosen)
            pivot = rows[chosen].pop(key)
            rows[chosen] = {other: entry / pivot for other, entry in rows[chosen].items()}
            weights = {r: rows[r].pop(key) for r in waiting if key in rows[r]}
            for r, weight in weights.items():
                for other, entry in rows[chosen].items():
                    rows[r][other] = -(weight * entry) + rows[r].get(other, 0)
                    if not rows[r][other]:
                        del rows[r][other]
            self.steps.append((chosen, key, pivot, weights))

    def _pivot(self, waiting: Sequence[int]) -> tuple[int, Key]:
        """The pivot that spreads least: its fill-in times its number of terms."""
        rows = self.rows
        if not all(rows[r] for r in waiting):
            raise ZeroDivisionError("the linear system is singular")
        uses = Counter(key for r in waiting for key in rows[r])
        return min(
            ((r, key) for r in waiting for key in rows[r]),
            key=lambda at: (
                ((len(rows[at[0]]) - 1) * (uses[at[1]] - 1) + 1) * len(rows[at[0]][at[1]])
            ),
        )

    def _forward(self, right: Sequence[Ratio]) -> list[Ratio]:
        sides = list(right)
        for chosen, _, pivot, weights in self.steps:
            sides[chosen] /= pivot
            for r, weight in weights.items():
                sides[r] -= weight * sides[chosen]
        return sides

    def _backward(self, sides: Sequence[Ratio]) -> dict[Key, Ratio]:
        solution: dict[Key, Ratio] = {}
        for r, key, _, _ in reversed(self.steps):
            solution[key] = sum(
                (-entry * solution[k] for k, entry in self.rows[r].items()), sides[r]
            )
        return solution

    def solution(self, right: Sequence[Ratio]) -> dict[Key, Ratio]:
        return self._backward(self._forward(right))

    def checked_solution(self, right: Sequence[Ratio]) -> dict[Key, Ratio]:
        """The solution, put back into the equations. It suits unknowns that all feed each other."""
        sides = self._forward(right)
        # Such unknowns share most of a denominator. Without it, their sums need no large gcd.
        last = sides[self.steps[-1][0]]
        common = last.field.whole(last.bottom)
        scaled = self._backward([side * common for side in sides])
        for row, side in zip(self.equations, right, strict=True):
            if weighted_sum([(-side, common), *((e, scaled[key]) for key, e in row.items())]):
                raise AssertionError("the solution does not satisfy its equations")
        return {key: value / common for key, value in scaled.items()}


def solve(equations: Sequence[tuple[Mapping[Key, Ratio], Ratio]]) -> dict[Key, Ratio]:
    """The solution of a square sparse system, given as (coefficients, right side) pairs.

    Raises ZeroDivisionError if the system is singular.
    """
    return Elimination([row for row, _ in equations]).solution([side for _, side in equations])


def inverse_column(matrix: Matrix, among: Sequence[int], column: int) -> dict[int, Ratio]:
    """A column of the inverse of the block of `matrix` that has the rows and columns `among`."""
    field = matrix[0][0].field
    return solve([({j: matrix[i][j] for j in among}, field(int(i == column))) for i in among])


def irreducible_blocks(matrix: Matrix) -> list[list[int]]:
    """The groups of indices that all lead to each other through entries that are not 0."""
    pattern = sympy.Matrix([[int(bool(entry)) for entry in row] for row in matrix])
    return [sorted(block) for block in pattern.strongly_connected_components()]


def weighted_sum(terms: Sequence[tuple[Ratio, Ratio]]) -> Ratio:
    """The sum of the products of one or more pairs, brought to lowest terms only at the end."""
    field = terms[0][0].field
    products = [(times(a.top, b.top), times(a.bottom, b.bottom)) for a, b in terms if a and b]
    common = _common_multiple(field.ring.constant(1), (bottom for _, bottom in products))
    tops = (times(top, common / bottom) for top, bottom in products)
    total = sum(tops, field.ring.constant(0))
    return field.quotient(total, common)


def _common_multiple(common: Polynomial, others: Iterable[Polynomial]) -> Polynomial:
    for other in others:
        if other != common:
            common = times(common, other / gcd(other, common))
    return common


def satisfies_lyapunov(drift: Matrix, noise: Matrix, covariance: Matrix) -> bool:
    """Whether drift C + C drift' + noise is identically zero."""
    field = drift[0][0].field
    size = range(len(drift))
    # Over one denominator the large entries are polynomials, and their sums need no large gcd.
    bottoms = (entry.bottom for row in covariance for entry in row)
    common = _common_multiple(field.ring.constant(1), bottoms)
    scaled = [[field.whole(e.top * (common / e.bottom)) for e in row] for row in covariance]
    flow = multiply(drift, scaled)
    return not any(
        flow[i][j] + flow[j][i] + noise[i][j] * field.whole(common)
        for i, j in combinations_with_replacement(size, 2)
    )


def multiply(first: Matrix, second: Matrix) -> list[list[Ratio]]:
    zero = first[0][0].field(0)
    nonzero = [[(at, entry) for at, entry in enumerate(row) if entry] for row in second]
    product = [[zero] * len(second[0]) for _ in first]
    for row, sums in zip(first, product, strict=True):
        for factor, entries in zip(row, nonzero, strict=True):
            for at, entry in entries if factor else ():
                sums[at] += factor * entry
    return product


def characteristic(matrix: Matrix) -> tuple[list[Ratio], list[Matrix]]:
    """det(z - matrix) and the adjugate of z - matrix, as coefficients of z, highest first.

    This is the Faddeev-LeVerrier recursion.
    """
    field = matrix[0][0].field
    size = range(len(matrix))
    terms: list[Ratio] = [field(1)]
    adjugate: list[Matrix] = []
    moved = [[field(0) for _ in size] for _ in size]
    for order in size:
        adjugate.append([[moved[i][j] + (terms[-1] if i == j else 0) for j in size] for i in size])
        moved = multiply(matrix, adjugate[-1])
        terms.append(sum((moved[i][i] for i in size), field(0)) / -(order + 1))
    return terms, adjugate
