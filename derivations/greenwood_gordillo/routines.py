"""Martin-Löf's (1998) limit of the final size near the threshold. The source is copied into
fadeout_formulas."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special


def martin_lof_density(
    s: ArrayLike, /, *, a: ArrayLike, b: ArrayLike, theta: ArrayLike = 0
) -> NDArray[np.float64] | np.float64:
    """Limit density of the final size over N^(2/3), for R0 = 1 + a/N^(1/3) and b*N^(1/3) cases.

    Transcribed, and not derived: it is the known first-passage distribution (Martin-Löf, 1998) of
    the diffusion (24) of the chapter, which prints no formula for it.

    It is that of the time at which b + a*s - (1 + 2*theta)*s^2/2 + sqrt(2)*W(s) first reaches 0,
    as an integral of Airy functions. Its error is about 1e-12 in absolute terms, not relative ones.
    The limit is slow: at N = 50,000 the distribution function may still be 0.2 away.
    """
    return _for_each_parabola(_passage_density, s, a, b, theta)


def martin_lof_cdf(
    s: ArrayLike, /, *, a: ArrayLike, b: ArrayLike, theta: ArrayLike = 0
) -> NDArray[np.float64] | np.float64:
    """The distribution function of `martin_lof_density`, to about 1e-11.

    Transcribed, and not derived: it integrates that density, for the diffusion (24) of the chapter.
    """
    return _for_each_parabola(_passage_cdf, s, a, b, theta)


def _for_each_parabola(
    distribution: Any, *arguments: ArrayLike
) -> NDArray[np.float64] | np.float64:
    given = np.broadcast_arrays(*(np.asarray(np.multiply(x, 1.0), float) for x in arguments))
    s, a, b, theta = (np.ravel(column) for column in given)
    result = np.full(s.shape, np.nan)
    with np.errstate(all="ignore"):
        valid = (b > 0) & (theta >= 0) & np.isfinite(a + b + theta) & ~np.isnan(s)
        for one in np.unique(np.column_stack([a, b, theta])[valid], axis=0):
            chosen = np.flatnonzero(valid & (a == one[0]) & (b == one[1]) & (theta == one[2]))
            # Each time takes a row of some thousand nodes.
            for block in np.array_split(chosen, 1 + len(chosen) // 256):
                result[block] = distribution(s[block], one[0], one[1], 1 + 2 * one[2])
    return result.reshape(given[0].shape)[()]


def _gauss_panels(edges: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Nodes and weights of a twelve-point Gauss rule between each pair of edges."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def _passage_span(a: float, b: float, c: float) -> tuple[float, float]:
    """The times outside which the density is below 1e-17: the mean is nine deviations from 0."""
    times = np.geomspace(b * b / 1e4 / (1 + abs(a * b)) ** 2, 10 * (abs(a) + b + 10), 4000)
    margin = (b + a * times - c * times**2 / 2) / np.sqrt(2 * times)
    return times[np.argmax(margin < 9.5) - 1], times[np.argmax(margin < -9.5)]


def _passage_density(s: NDArray[Any], a: float, b: float, c: float) -> NDArray[Any]:
    (first, last) = _passage_span(a, b, c)
    g = np.cbrt(c / 2)
    inside = (s > first) & (s < last)
    s = s[inside, None]
    front = -a * b / 2 - (a**3 - (a - c * s) ** 3) / (12 * c)
    # For z = -u^2 below 0 the integrand oscillates slowly in u, and for z above 0 it has one hump.
    u, du = _gauss_panels(np.linspace(0, 1, 161) ** 2 * np.sqrt((45 + abs(a * b)) / first) / g)
    below = 2 * u * du * _airy_beat(u * u, g * b)
    reach = (g * g * last / 2 + np.sqrt(g * b) + 4) ** 2
    z, dz = _gauss_panels(np.linspace(0, reach, 40 + int(reach)))
    (ai, bi, rise) = _scaled_airy(z)
    (ai_moved, bi_moved, rise_moved) = _scaled_airy(z - g * b)
    above = bi * ai_moved - ai * bi_moved * np.exp(2 * (rise_moved - rise))
    above *= dz / (bi * bi + ai * ai * np.exp(-4 * rise))
    total = np.exp(front - g * g * s * u * u) @ below
    total += np.exp(front + g * g * s * z - rise - rise_moved) @ above
    density = np.zeros(len(inside))
    density[inside] = np.maximum(g * g / np.pi * total, 0)
    return density


def _airy_beat(x: NDArray[Any], shift: float) -> NDArray[Any]:
    """(Bi(-x) Ai(-x - shift) - Ai(-x) Bi(-x - shift))/(Ai(-x)^2 + Bi(-x)^2).

    Far out it comes from the functions' modulus and phase, since their own phases lose digits.
    """
    near = np.minimum(x, 2000)
    far = np.maximum(x, 2000)
    (ai, _, bi, _) = special.airy(-near)
    (ai_moved, _, bi_moved, _) = special.airy(-near - shift)
    growth = np.log1p(shift / far)
    phase = 2 / 3 * far**1.5 * np.expm1(1.5 * growth) - 5 / 48 * far**-1.5 * np.expm1(-1.5 * growth)
    direct = (bi * ai_moved - ai * bi_moved) / (ai * ai + bi * bi)
    return np.where(x < 2000, direct, np.exp(-growth / 4) * np.sin(phase))


def _scaled_airy(z: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Ai(z)*exp(rise), Bi(z)*exp(-rise) and the rise that keeps both in range."""
    plain = special.airy(np.minimum(z, 0))
    scaled = special.airye(np.maximum(z, 0))
    ai, bi = (np.where(z > 0, scaled[at], plain[at]) for at in (0, 2))
    return ai, bi, 2 / 3 * np.maximum(z, 0) ** 1.5


def _passage_cdf(s: NDArray[Any], a: float, b: float, c: float) -> NDArray[Any]:
    first, last = _passage_span(a, b, c)
    s = np.clip(s, first, last)
    edges = np.unique([*np.geomspace(first, last, 50), *np.linspace(first, last, 50), *s])
    nodes, weights = _gauss_panels(edges)
    masses = (_passage_density(nodes, a, b, c) * weights).reshape(len(edges) - 1, -1).sum(axis=1)
    return np.minimum(np.append(0, np.cumsum(masses))[np.searchsorted(edges, s)], 1)
