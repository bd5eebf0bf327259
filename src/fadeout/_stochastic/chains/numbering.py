"""Finding rows of whole numbers in a list of them."""

import numpy as np

from fadeout._numerics.arrays import Array


class Numbering:
    """Called with rows, it gives the place of each among `points`, or -1."""

    def __init__(self, points: Array) -> None:
        self._low = points.min(axis=0)
        self._high = points.max(axis=0)
        keys = self._keys(points)
        self._order = np.argsort(keys, kind="stable")
        self._sorted = keys[self._order]

    def _keys(self, points: Array) -> Array:
        shape = (self._high - self._low + 1).astype(np.int64)
        offsets = np.ascontiguousarray(np.clip(points - self._low, 0, shape - 1), dtype=np.int64)
        if shape.prod(dtype=float) < 2**62:
            return offsets @ np.append(np.cumprod(shape[:0:-1])[::-1], 1)
        return offsets.view(f"V{8 * len(shape)}")[:, 0]

    def __call__(self, points: Array) -> Array:
        keys = self._keys(points)
        at = np.minimum(np.searchsorted(self._sorted, keys), len(self._sorted) - 1)
        inside = ((points >= self._low) & (points <= self._high)).all(axis=1)
        return np.where(inside & (self._sorted[at] == keys), self._order[at], -1)
