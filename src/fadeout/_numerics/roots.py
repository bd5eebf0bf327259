"""The real roots of polynomials, many at a time."""

from typing import Any

import numpy as np

from fadeout._numerics.arrays import Array, stacked
from fadeout._numerics.newton import newton
from fadeout._numerics.tolerances import RESIDUAL

ROUNDING = 16 * float(np.finfo(float).eps)

SPLIT_ROOT = 1e-7  # relative: the imaginary part that rounding can give a double root


def real_roots(*coefficients: Any) -> Array:
    """The real roots of c0 + c1*x + ..., a row for each polynomial: ascending, then NaN.

    A repeated root is repeated. A leading coefficient may vanish.
    """
    c = stacked(*coefficients).astype(float)
    degree = c.shape[1] - 1
    roots = np.full((len(c), degree), np.nan)
    with np.errstate(all="ignore"):
        monic = c / c[:, -1:]
        full = np.isfinite(monic).all(axis=1)
        if degree > 1 and not full.all():
            roots[~full, :-1] = real_roots(*c[~full, :-1].T)
            roots[~np.isfinite(c[:, -1])] = np.nan
        if degree == 1:
            roots[full] = -monic[full, :1]
        elif degree == 2:
            roots[full] = quadratic_roots(monic[full, 0], monic[full, 1])
        elif degree == 3:
            roots[full] = cubic_roots(monic[full])
        else:
            roots[full] = companion_roots(monic[full])
    return np.sort(roots, axis=1)


def quadratic_roots(c: Array, b: Array) -> Array:
    """Of x^2 + b*x + c. The smaller root comes from the product, so that nothing cancels."""
    scale = np.exp2(np.frexp(np.maximum(abs(b), np.sqrt(abs(c))))[1])
    half = b / scale / 2
    gap = half * half - c / scale / scale
    gap = np.where(abs(gap) <= ROUNDING * half * half, 0, gap)
    larger = -(half + np.copysign(np.sqrt(gap), half)) * scale
    return stacked(larger, np.where(larger == 0, 0, c / larger))


def cubic_roots(monic: Array) -> Array:
    """Cardano's formula gives the root that stands apart; the others solve a quadratic."""
    d, c, b = monic[:, :3].T
    scale = np.exp2(np.frexp(np.max([abs(b), np.sqrt(abs(c)), np.cbrt(abs(d))], axis=0))[1])
    shift = b / scale / 3
    slope = c / scale / scale
    p = slope / 3 - shift * shift
    q = (d / scale / scale / scale - shift * slope) / 2 + shift**3
    gap = q * q + p**3
    cube = np.cbrt(abs(q) + np.sqrt(gap))
    cosine = np.cos(np.arccos(np.minimum(abs(q) / np.sqrt(-(p**3)), 1)) / 3)
    apart = -np.copysign(1, q) * np.where(gap >= 0, cube - p / cube, 2 * np.sqrt(-p) * cosine)
    x = newton_roots(monic, ((apart - shift) * scale)[:, None])[:, 0]
    # Dividing a root out is stable from the constant's end when that root is the largest.
    large = abs(x) > np.cbrt(abs(d))
    linear = np.where(large, (-d / x - c) / x, b + x)
    constant = np.where(large, -d / x, c + x * linear)
    roots = np.column_stack([x, quadratic_roots(constant, linear)])
    triple = (abs(p) <= ROUNDING * shift**2) & (abs(q) <= ROUNDING * abs(shift) ** 3)
    return np.where(triple[:, None], -b[:, None] / 3, roots)


def companion_roots(monic: Array) -> Array:
    degree = monic.shape[1] - 1
    companion = np.tile(np.eye(degree, k=-1), (len(monic), 1, 1))
    companion[:, 0] = -monic[:, -2::-1]
    roots = np.linalg.eigvals(companion)
    real = abs(roots.imag) <= SPLIT_ROOT * abs(roots)
    x = newton_roots(monic, np.where(real, roots.real, np.nan))
    terms = monic[:, None, :] * x[:, :, None] ** np.arange(degree + 1)
    return np.where(abs(terms.sum(axis=2)) > RESIDUAL * abs(terms).sum(axis=2), np.nan, x)


def newton_roots(monic: Array, x: Array) -> Array:
    """Roots polished by Newton's method, for as long as that brings them closer."""

    def value_and_slope(at: Array) -> tuple[Array, Array]:
        value = np.zeros_like(at)
        slope = np.zeros_like(at)
        for coefficient in monic.T[::-1]:
            value, slope = value * at + coefficient[:, None], slope * at + value
        return value, slope

    def improve(best: tuple[Array, Array, Array]) -> tuple[Any, bool]:
        x, value, slope = best
        trial = x - value / slope
        after, slope = value_and_slope(trial)
        closer = abs(after) < abs(value)
        return (np.where(closer, trial, x), np.where(closer, after, 0), slope), False

    return newton(improve, (x, *value_and_slope(x)), 6)[0][0]


def ranked_root(roots: Array, rank: int) -> Array:
    """In each row, the root of that rank from 0 up, or the last if there are fewer or it is -1."""
    last = np.maximum(np.isfinite(roots).sum(axis=1) - 1, 0)
    at = last if rank < 0 else np.minimum(last, rank)
    return np.sort(roots, axis=1)[np.arange(len(roots)), at]


def matrix_radius(*entries: Any) -> Array:
    """The spectral radius of square matrices, given row by row; NaN if an entry is negative.

    Unlike the root of its polynomial, it keeps its digits where other eigenvalues come close.
    """
    size = round(len(entries) ** 0.5)
    flat = stacked(*entries).astype(float)
    valid: Any = ((flat >= 0) & (flat < np.inf)).all(axis=1)
    matrices = np.where(valid[:, None], flat, 0).reshape(-1, size, size)
    return np.where(valid, abs(np.linalg.eigvals(matrices)).max(axis=1), np.nan)
