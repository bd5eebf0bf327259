"""Covariances, spectra and R0 at a given level, for models without a usable closed form."""

from typing import Any

import numpy as np

from fadeout._numerics.arrays import _Array
from fadeout._numerics.levels import _by_point, _inverse, _link, _rates_at, _slopes, _System


def _linearised(system: _System, x: _Array, p: _Array) -> tuple[_Array, _Array]:
    """The drift and noise matrices of the independent states, in extended precision."""
    x, p = (array.astype(np.longdouble) for array in _by_point(x, p))
    free, link = _link(system)
    jumps = system.jumps[:, free]
    noise = (jumps.T * _rates_at(system, x, p)[:, None, :]) @ jumps
    return jumps.T @ _slopes(system, x, p) @ link, noise


def _covariance(system: _System, x: _Array, p: _Array) -> _Array:
    """The stationary covariance of all states, from the Lyapunov equation.

    Smith's doubling method needs no eigenvectors, which chains of equal stages do not have.
    Its result is refined against a residual in extended precision.
    """
    drift, noise = _linearised(system, x, p)
    known = np.isfinite(drift + noise).all(axis=(1, 2))[:, None, None]
    unit = np.eye(drift.shape[1])
    drift, noise = np.where(known, drift, -unit), np.where(known, noise, unit)
    rough = drift.astype(float)
    shift = np.exp(np.linalg.slogdet(rough)[1] / max(len(unit), 1))[:, None, None]
    inverse = _inverse(shift * unit - rough)
    powers = [inverse @ (shift * unit + rough)]
    while len(powers) < 64 and (abs(powers[-1]) > 1e-20).any():
        powers.append(powers[-1] @ powers[-1])
    covariance = np.zeros_like(noise)
    for _ in range(4):
        moved = drift @ covariance
        residual = (moved + moved.swapaxes(1, 2) + noise).astype(float)
        correction = 2 * shift * inverse @ residual @ inverse.swapaxes(1, 2)
        for power in powers:
            correction = correction + power @ correction @ power.swapaxes(1, 2)
        covariance += (correction + correction.swapaxes(1, 2)) / 2
    link = _link(system)[1]
    return np.where(known, link @ covariance @ link.T, np.nan)


def _between(covariance: _Array, first: _Array, second: _Array) -> _Array:
    """The covariance of two weighted sums of states."""
    return (first[:, :, None] * covariance * second[:, None, :]).sum(axis=(1, 2))


def _spectrum(system: _System, x: _Array, p: _Array, weights: _Array, frequency: Any) -> _Array:
    """The two-sided power spectrum of a weighted sum of states."""
    x, p = _by_point(x.astype(float), p)
    free, link = _link(system)
    drift = _linearised(system, x, p)[0].astype(float)
    known = np.isfinite(drift).all(axis=(1, 2))
    drift[~known] = -np.eye(len(free))
    turning = 1j * np.reshape(frequency, (-1, 1, 1)) * np.eye(len(free)) - drift
    response = (weights @ link)[:, None, :] @ np.linalg.inv(turning) @ system.jumps[:, free].T
    return np.where(known, (abs(response[:, 0]) ** 2 * _rates_at(system, x, p)).sum(1), np.nan)


def _reproduction_number(system: _System, gains: _Array, x: _Array, p: _Array) -> _Array:
    """The next-generation matrix's spectral radius at the disease-free state `x`.

    `gains` has the new infections that each transition adds to each infected state.
    """
    x, p = _by_point(x.astype(float), p)
    slopes = _slopes(system, x, p)[:, :, system.infected]
    lifetimes = _inverse((gains - system.jumps[:, system.infected]).T @ slopes)
    offspring = gains.T @ slopes @ lifetimes
    known = np.isfinite(offspring).all(axis=(1, 2)) & np.isfinite(x).all(axis=1)
    # A rate such as sqrt(I) has no derivative at 0, and then its slope depends on the step.
    again = _slopes(system, x, p, 2.0**-400)[:, :, system.infected]
    known &= (abs(again - slopes) <= 1e-9 * abs(slopes).max(axis=(1, 2), keepdims=True)).all(
        axis=(1, 2)
    )
    known &= (lifetimes >= -1e-9 * abs(lifetimes).max(axis=(1, 2), keepdims=True)).all(axis=(1, 2))
    offspring[~known] = 0
    return np.where(known, abs(np.linalg.eigvals(offspring)).max(axis=1), np.nan)
