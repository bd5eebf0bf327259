"""The means and covariances along the ODE's path. The rates take the time after the parameters."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from fadeout._numerics.arrays import Array
from fadeout._numerics.levels import System, rates_at


class Piece(NamedTuple):
    """A solution at the times `t`, and between them as a function of the time since the first."""

    t: Array
    y: Array
    dense: Any

    def sol(self, time: Any) -> Array:
        return np.asarray(self.dense(time - self.t[0]))


def solved_pieces(
    change: Callable[[float, Array], Array], edges: Array, y: Array, floor: Any
) -> Iterator[Piece]:
    """The solution in each window in turn, as far as it can be followed. Errors below `floor` do
    not count."""
    from scipy.integrate import solve_ivp

    def inside(since: float, y: Array, start: float, end: float) -> Array:
        """Time stays on the window's side of any step. It counts from the window's start, as a
        count that leaves 0 needs very short steps."""
        return change(start + since if abs(since) < abs(end - start) else end, y)

    method = "LSODA" if len(y) <= 500 else "DOP853"
    options = {"method": method, "dense_output": True, "rtol": 1e-10, "atol": floor}
    for start, end in np.column_stack([edges[:-1], edges[1:]]):
        if abs(end - start) <= 1e-11 * abs(edges[[0, -1]]).max():
            continue
        try:
            with np.errstate(all="ignore"):
                found = solve_ivp(inside, (0, end - start), y, args=(start, end), **options)
        except ValueError:  # the steps have shrunk to nothing
            return
        y = found.y[:, -1]
        if not found.success or not np.isfinite(y).all():
            return
        yield Piece(start + found.t, found.y, found.sol)


def rates_and_slopes(system: System, x: Array, p: Array, time: float) -> tuple[Array, Array]:
    step = 2.0**-200
    moved = rates_at(system, x + 1j * step * np.eye(len(x)), np.append(p, time))
    return moved[0].real, moved.imag.T / step


def course(
    system: System,
    edges: Array,
    times: Array,
    x: Array,
    p: Array,
    covariance: Array | None = None,
    counters: Sequence[int] = (),
) -> tuple[Array, Array]:
    """The means and the covariance at `times`, which ascend within `edges`; NaN where the ODE
    cannot be followed. After the states comes what each of `counters` gained since the time before.
    """
    states, size = len(x), len(x) + len(counters)
    jumps, first = (
        np.hstack([system.jumps, system.jumps[:, list(counters)]]),
        np.zeros((size, size)),
    )
    first[:states, :states] = 0 if covariance is None else covariance

    def change(time: float, y: Array) -> Array:
        rates, slopes = rates_and_slopes(system, y[:states], p, time)
        moved = jumps.T @ slopes @ y[size:].reshape(size, size)[:states]
        return np.append(rates @ jumps, moved + moved.T + (jumps.T * rates) @ jumps)

    y, found = (
        np.append(np.pad(x, (0, len(counters))), first),
        np.full((len(times), size + size**2), np.nan),
    )
    floor, kept = np.repeat([1e-20, 1e-10], [size, size**2]), np.arange(size) < states
    found[times == edges[0]] = y
    stops = np.union1d(edges[[0, -1]], times) if counters or size > 20 else edges[[0, -1]]
    for start, end in np.column_stack([stops[:-1], stops[1:]]):
        reached, within = start, np.union1d(edges[(edges > start) & (edges < end)], [start, end])
        for piece in solved_pieces(change, within, y, floor):
            reached, y = piece.t[-1], piece.y[:, -1]
            due = np.isnan(found[:, 0]) & (times <= min(reached + 1e-10 * edges[-1], end))
            found[due] = piece.sol(times[due]).T if due.any() else 0
        if reached < end - 1e-10 * edges[-1]:
            break
        y = y * np.append(kept, np.outer(kept, kept))
    return found[:, :size], found[:, size:].reshape(-1, size, size)


def checked_times(times: Any) -> Array:
    times = np.array(times, dtype=float, ndmin=1)
    if times.ndim != 1 or not (
        np.isfinite(times).all() and times[0] >= 0 < np.diff(times).min(initial=1)
    ):
        raise ValueError("the times must be a list that ascends from 0 or later")
    return times


def plain_numbers(*values: Any) -> Array:
    if any(np.ndim(value) or not value >= 0 for value in values):
        raise ValueError("each parameter must be a single number, of 0 or more")
    return np.array(values, dtype=float)


def named_moments(
    means: Array, covariances: Array, weights: Array, names: Sequence[Sequence[Any]]
) -> dict[str, Array]:
    """`weights` has a row for each quantity, with its constant last. Each of `names` is followed
    by the one or two quantities that it is of."""
    found = {}
    for name, first, *second in names:
        if second:
            found[name] = weights[first, :-1] @ covariances @ weights[second[0], :-1]
        else:
            found[name] = means @ weights[first, :-1] + weights[first, -1]
    return found


def final_root(start: Any, spread: Any, first: Any) -> Any:
    """The S in log(start/S) = first + spread*(start - S), by Newton's method on the logarithm."""
    depth = first + spread * start
    for _ in range(100):
        excess = depth - first + spread * start * np.expm1(-depth)
        depth = depth - excess / (1 - spread * start * np.exp(-depth))
    return np.where((start >= 0) & (spread >= 0) & (first > 0), start * np.exp(-depth), np.nan)
