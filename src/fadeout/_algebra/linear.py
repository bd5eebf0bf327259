"""Linear algebra over rational functions."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from itertools import combinations_with_replacement
from typing import TypeAlias, TypeVar

from fadeout._algebra.ratio import Ratio

Matrix: TypeAlias = Sequence[Sequence[Ratio]]
Key = TypeVar("Key", bound=Hashable)


def solve(equations: Sequence[tuple[Mapping[Key, Ratio], Ratio]]) -> dict[Key, Ratio]:
    """The solution of a square sparse system, given as (coefficients, right side) pairs.

    Raises ZeroDivisionError if the system is singular.
    """
    rows = [{key: entry for key, entry in row.items() if entry} for row, _ in equations]
    sides = [side for _, side in equations]
    waiting, pivots = list(range(len(rows))), []
    while waiting:
        if not all(rows[r] for r in waiting):
            raise ZeroDivisionError("the linear system is singular")
        # The pivot that spreads least: its fill-in times its number of terms.
        uses = Counter(key for r in waiting for key in rows[r])
        chosen, key = min(
            ((r, key) for r in waiting for key in rows[r]),
            key=lambda at: (
                ((len(rows[at[0]]) - 1) * (uses[at[1]] - 1) + 1) * len(rows[at[0]][at[1]])
            ),
        )
        waiting.remove(chosen)
        pivots.append((chosen, key))
        pivot = rows[chosen].pop(key)
        rows[chosen] = {other: entry / pivot for other, entry in rows[chosen].items()}
        sides[chosen] /= pivot
        for r in waiting:
            if key in rows[r]:
                weight = rows[r].pop(key)
                sides[r] -= weight * sides[chosen]
                for other, entry in rows[chosen].items():
                    rows[r][other] = -(weight * entry) + rows[r].get(other, 0)
                    if not rows[r][other]:
                        del rows[r][other]
    solution: dict[Key, Ratio] = {}
    for r, key in reversed(pivots):
        solution[key] = sum((-entry * solution[k] for k, entry in rows[r].items()), sides[r])
    return solution


def solve_lyapunov(drift: Matrix, noise: Matrix) -> list[list[Ratio]]:
    """The symmetric C with drift C + C drift' + noise = 0, checked by putting it back."""
    size = range(len(drift))
    equations = []
    for i, j in combinations_with_replacement(size, 2):
        row: dict[tuple[int, int], Ratio] = {}
        for k in size:
            for entry, other in ((drift[i][k], j), (drift[j][k], i)):
                key = (min(k, other), max(k, other))
                row[key] = entry + row.get(key, 0)
        equations.append((row, -noise[i][j]))
    solved = solve(equations)
    covariance = [[solved[min(i, j), max(i, j)] for j in size] for i in size]
    if not satisfies_lyapunov(drift, noise, covariance):
        raise AssertionError("the covariance does not satisfy the Lyapunov equation")
    return covariance


def satisfies_lyapunov(drift: Matrix, noise: Matrix, covariance: Matrix) -> bool:
    """Whether drift C + C drift' + noise is identically zero."""
    field, size = drift[0][0].field, range(len(drift))
    # Over one denominator the large entries are polynomials, and their sums need no large gcd.
    common = field.ring.constant(1)
    for entry in (entry for row in covariance for entry in row):
        common *= entry.bottom / entry.bottom.gcd(common)
    scaled = [[field.whole(e.top * (common / e.bottom)) for e in row] for row in covariance]
    flow = multiply(drift, scaled)
    return not any(
        flow[i][j] + flow[j][i] + noise[i][j] * field.whole(common)
        for i, j in combinations_with_replacement(size, 2)
    )


def multiply(left: Matrix, right: Matrix) -> list[list[Ratio]]:
    zero = left[0][0].field(0)
    return [
        [
            sum((a * b for a, b in zip(row, column, strict=True)), zero)
            for column in zip(*right, strict=True)
        ]
        for row in left
    ]


def characteristic(matrix: Matrix) -> tuple[list[Ratio], list[Matrix]]:
    """det(z - matrix) and the adjugate of z - matrix, as coefficients of z, highest first.

    This is the Faddeev-LeVerrier recursion.
    """
    field, size = matrix[0][0].field, range(len(matrix))
    terms: list[Ratio] = [field(1)]
    adjugate: list[Matrix] = []
    moved = [[field(0) for _ in size] for _ in size]
    for order in size:
        adjugate.append([[moved[i][j] + (terms[-1] if i == j else 0) for j in size] for i in size])
        moved = multiply(matrix, adjugate[-1])
        terms.append(sum((moved[i][i] for i in size), field(0)) / -(order + 1))
    return terms, adjugate
