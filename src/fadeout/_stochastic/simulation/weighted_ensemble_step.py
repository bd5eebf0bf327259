"""One resampling of a weighted ensemble. It is compiled from a copy in the cache of kernels."""

from typing import Any

import numpy as np
from numba import njit

from fadeout._numerics.tolerances import LEAST_DIVISOR

_BLOCK = 64


@njit(nogil=True, cache=True, error_model="numpy")
def _cells(counts: Any, slopes: Any, intercepts: Any, cells: int) -> Any:
    """For each run, the whole part of the highest of some planes."""
    cell_of = np.empty(len(counts), np.int64)
    block = np.zeros((counts.shape[1], _BLOCK))
    best = np.empty(_BLOCK)
    plane = np.empty(_BLOCK)
    for first in range(0, len(counts), _BLOCK):
        width = min(_BLOCK, len(counts) - first)
        for i in range(width):
            best[i] = 0.0
            for state in range(counts.shape[1]):
                block[state, i] = counts[first + i, state]
        for k in range(len(intercepts)):
            for i in range(width):
                plane[i] = intercepts[k]
            for state in range(counts.shape[1]):
                slope = slopes[k, state]
                if slope != 0.0:
                    for i in range(width):
                        plane[i] += slope * block[state, i]
            for i in range(width):
                best[i] = max(plane[i], best[i])
        for i in range(width):
            cell_of[first + i] = int(min(best[i], cells - 1.0))
    return cell_of


@njit(nogil=True, cache=True, error_model="numpy")
def resampled(
    counts: Any,
    weights: Any,
    exits: Any,
    slopes: Any,
    intercepts: Any,
    heights: Any,
    bins: Any,
    draws: Any,
) -> Any:
    """New counts and weights, and the weight that left by the first of `exits`.

    A run leaves when the states in a row of `exits` are empty. The others fall into cells, each
    with a height and a bin. A bin keeps its weight exactly, and gets runs by how much it is likely
    to add to the flux, which is its weight times the exponential of its height.
    """
    runs = len(counts)
    lost = 0.0
    cells = _cells(counts, slopes, intercepts, len(heights))
    firsts = np.zeros(len(heights) + 1, np.int64)
    for i in range(runs):
        for way in range(len(exits)):
            left = 0.0
            for state in range(counts.shape[1]):
                left += exits[way, state] * counts[i, state]
            if left == 0.0 and cells[i] >= 0:
                lost += weights[i] if way == 0 else 0.0
                cells[i] = -1
        if weights[i] < LEAST_DIVISOR:
            cells[i] = -1
        if cells[i] >= 0:
            firsts[cells[i] + 1] += 1
    for cell in range(len(heights)):
        firsts[cell + 1] += firsts[cell]
    order = np.empty(firsts[-1], np.int64)
    mass = np.zeros(bins[-1] + 1)
    promise = np.zeros(bins[-1] + 1)
    members = np.zeros(bins[-1] + 1, np.int64)
    for i in range(runs):
        cell = cells[i]
        if cell >= 0:
            order[firsts[cell]] = i
            firsts[cell] += 1
            mass[bins[cell]] += weights[i]
            promise[bins[cell]] += weights[i] * heights[cell]
            members[bins[cell]] += 1
    occupied = 0
    total = 0.0
    whole = 0.0
    for b in range(len(mass)):
        promise[b] = np.sqrt(promise[b] * np.sqrt(promise[b]))
        occupied = occupied + (members[b] > 0)
        total = total + promise[b]
        whole = whole + mass[b]
    new_counts = np.zeros(counts.shape)
    new_weights = np.zeros(runs)
    made = 0
    passed = 0
    seen = 0
    share = 0.0
    for b in range(len(mass)):
        if members[b] == 0:
            continue
        seen = seen + 1
        share = share + 0.9 * promise[b] / total + 0.1 / occupied
        end = runs if seen == occupied else seen + int(min(share, 1.0) * (runs - occupied))
        step = mass[b] / (end - made)
        at = passed
        ahead = draws[b] * step
        passed = passed + members[b]
        for new in range(made, end):
            while ahead > weights[order[at]] and at < passed - 1:
                ahead -= weights[order[at]]
                at += 1
            for state in range(counts.shape[1]):
                new_counts[new, state] = counts[order[at], state]
            new_weights[new] = step / whole
            ahead = ahead + step
        made = end
    return new_counts, new_weights, lost
