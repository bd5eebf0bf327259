"""Conserved totals: the weighted sums of states that no jump changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd

import flint


@dataclass(frozen=True)
class Total:
    """A conserved total. It fixes the state `dependent`, which no other total contains."""

    weights: tuple[int, ...]
    dependent: int


def conserved_totals(changes: Sequence[Sequence[int]], order: Sequence[int]) -> tuple[Total, ...]:
    """A basis of the totals that `changes` conserve.

    `order` lists every state's index. States early in it stay independent where possible.
    """
    rows = [[change[index] for index in order] for change in changes] or [[0] * len(order)]
    echelon, scale, rank = flint.fmpz_mat(rows).rref()
    pivots = [next(c for c in range(len(order)) if echelon[r, c] != 0) for r in range(rank)]
    totals = []
    for column in (c for c in range(len(order)) if c not in pivots):
        weights = [0] * len(order)
        weights[order[column]] = int(scale)
        for row, pivot in enumerate(pivots):
            weights[order[pivot]] = -int(echelon[row, column])
        divisor = gcd(*weights) * (1 if scale > 0 else -1)
        totals.append(Total(tuple(weight // divisor for weight in weights), order[column]))
    return tuple(totals)
