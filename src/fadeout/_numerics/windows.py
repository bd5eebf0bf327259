"""Cutting a span of time into windows, in each of which the rates change little."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fadeout._numerics.arrays import Array, stacked
from fadeout._numerics.tolerances import CANCELLED

SWITCH_WIDTH = 1e-13  # of the time, within which a switch is located


def bounds_in(bounds: Callable[..., Sequence[Any]], starts: Array, ends: Array, p: Array) -> Array:
    """By window, function and side. `bounds` takes the ends of a window and then the parameters."""
    with np.errstate(all="ignore"):
        ranges = stacked(starts, *bounds(starts, ends, *p))[:, 1:]
    return ranges.reshape(len(starts), -1, 2)


def switch_times(
    switches: Callable[..., Sequence[Any]], p: Array, start: float, end: float
) -> Array:
    """`start`, `end`, and a close pair of times round each at which a step may switch."""
    starts = np.array([start])
    ends = np.array([end])
    width = SWITCH_WIDTH * max(abs(start), abs(end))
    while len(starts) < 1_000_000:
        ranges = bounds_in(switches, starts, ends, p)
        unsure = (ranges[..., 0] != ranges[..., 1]).any(axis=1)
        starts = starts[unsure]
        ends = ends[unsure]
        if not len(starts) or ends[0] - starts[0] <= width:
            return np.union1d(np.setxor1d(starts, ends), [start, end])
        middles = (starts + ends) / 2
        starts = np.column_stack([starts, middles])
        ends = np.column_stack([middles, ends])
        starts = starts.ravel()
        ends = ends.ravel()
    raise OverflowError("the steps switch too often, or their times cannot be told")


def window_edges(
    forcings: Callable[..., Sequence[Any]], p: Array, edges: Array, tolerance: float
) -> Array:
    """`edges`, with more between them until no function of time can change in a window by over
    `tolerance` of its size. The bounds are proved, so the shortest pulse is not passed over."""
    span = edges[-1] - edges[0]
    while len(edges) < 2_000_000:
        middles = (edges[1:] + edges[:-1]) / 2
        lengths = np.diff(edges)[:, None]
        low, high = np.moveaxis(bounds_in(forcings, edges[:-1], edges[1:], p), 2, 0)
        sizes = np.nan_to_num(abs(bounds_in(forcings, middles, middles, p)[..., 0]), posinf=0)
        usual = (sizes * lengths).sum(axis=0) / span
        with np.errstate(invalid="ignore"):
            fits = high - low <= tolerance * np.maximum(sizes, usual)
        cut = ~fits.all(axis=1) & (lengths[:, 0] > CANCELLED * abs(edges[[0, -1]]).max())
        if not cut.any():
            return edges
        edges = np.union1d(edges, middles[cut])
    raise OverflowError("the rates change too often")
