"""The chains of whole communities, for any number of them. The source is copied into
fadeout_formulas."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fadeout_formulas.lindholm_britton2007 import reinfection_rate, tau_R


def tau_birth_death(
    *,
    n: ArrayLike,
    R0: ArrayLike,
    mu: ArrayLike,
    k: ArrayLike,
    eps: ArrayLike,
    tau_n: ArrayLike,
    alpha: ArrayLike | None = None,
) -> NDArray[np.float64] | np.float64:
    """Mean time to extinction of the birth-death chain (21), from k endemic communities.

    Transcribed from (21) of the paper: the chain is written out by hand, and only its rate of
    infection is derived from the transition table.

    `tau_n` is the mean time for one community. It is a heuristic for a small alpha, and far too
    long for childhood diseases. It needs a whole k.
    """
    rate = reinfection_rate(n=n, R0=R0, mu=mu, k=k, eps=eps, alpha=alpha)
    return _for_each_k(_birth_death_time, k, rate, tau_n)


def tau_SIR(
    *,
    n: ArrayLike,
    R0: ArrayLike,
    mu: ArrayLike,
    k: ArrayLike,
    eps: ArrayLike,
    tau_n: ArrayLike,
    alpha: ArrayLike | None = None,
) -> NDArray[np.float64] | np.float64:
    """Mean time to extinction of the chain (23) with immune communities, from k endemic ones.

    Transcribed from (23) of the paper: the chain is written out by hand, and only its rate of
    infection is derived from the transition table.

    `tau_n` is the mean time for one community. It is a heuristic for a small eps, and may miss by
    a factor of two or more. It needs a whole k.
    """
    rate = reinfection_rate(n=n, R0=R0, mu=mu, k=k, eps=eps, alpha=alpha)
    return _for_each_k(_immune_chain_time, k, rate, tau_n, tau_R(R0=R0, mu=mu))


def tau_Exp(
    *,
    n: ArrayLike,
    R0: ArrayLike,
    mu: ArrayLike,
    k: ArrayLike,
    eps: ArrayLike,
    tau_n: ArrayLike,
    tau_1: ArrayLike,
    alpha: ArrayLike | None = None,
) -> NDArray[np.float64] | np.float64:
    """The exponential curve (31), which starts as tau_SIR does and tends to `tau_1`.

    An assumed form, after (31) of the paper, with the slope of the transcribed chain (23).

    `tau_n` and `tau_1` are the mean times for one community of size n and of size k*n. It is a
    heuristic, and may miss by a factor of two or more. It needs a whole k.
    """
    # With one community the rate is linear in eps, so it is eps times the slope at 0.
    linear = reinfection_rate(n=n, R0=R0, mu=mu, k=1, eps=eps, alpha=alpha)
    return _for_each_k(_exponential_curve, k, linear, tau_n, tau_R(R0=R0, mu=mu), tau_1)


def _for_each_k(time: Any, k: ArrayLike, *arguments: ArrayLike) -> NDArray[np.float64] | np.float64:
    given = np.broadcast_arrays(*(np.asarray(np.multiply(x, 1.0), float) for x in (k, *arguments)))
    ks, *columns = (np.ravel(column) for column in given)
    result = np.full(ks.shape, np.nan)
    with np.errstate(all="ignore"):
        valid = (ks >= 1) & (ks % 1 == 0) & (np.array(columns) >= 0).all(axis=0)
        for each in np.unique(ks[valid]):
            chosen = np.flatnonzero(valid & (ks == each))
            # A large chain holds thousands of arrays at once.
            for block in np.array_split(chosen, 1 + len(chosen) // 512):
                result[block] = time(int(each), *(column[block] for column in columns))
    return result.reshape(given[0].shape)[()]


def _birth_death_time(k: int, rate: Any, tau_n: Any) -> Any:
    total = step_down = 0.0
    for j in range(k, 0, -1):
        step_down = (1 + (k - j) * j * rate * step_down) * tau_n / j
        total = total + step_down
    return total


def _immune_chain_time(k: int, rate: Any, tau_n: Any, immune: Any) -> Any:
    """States are taken out one by one, and their flows passed on. Nothing is subtracted."""
    states = [(s, i) for s in range(k) for i in range(1, k - s + 1)]
    moves: dict[Any, dict[Any, Any]] = {}
    for s, i in states:
        moves[s, i] = {(s, i - 1) if i > 1 else None: i / tau_n}
        moves[s, i] |= {(s - 1, i + 1): s * i * rate} if s else {}
        moves[s, i] |= {(s + 1, i): (k - s - i) / immune} if s + i < k else {}
    time: dict[Any, Any] = dict.fromkeys(states, 1.0)
    for gone in (state for state in reversed(states) if state != (0, k)):
        onward = moves.pop(gone)
        leaving = sum(onward.values())
        for state, row in moves.items():
            if gone in row:
                share = row.pop(gone) / leaving
                time[state] = time[state] + share * time[gone]
                row |= {to: row.get(to, 0) + share * r for to, r in onward.items() if to != state}
    return time[0, k] / moves[0, k][None]


def _exponential_curve(k: int, linear: Any, tau_n: Any, immune: Any, tau_1: Any) -> Any:
    # To first order, an infection at (s, i) adds tau_n/(i + 1) to the time without infections.
    gain = 0.0
    inflow = {(0, k): np.ones_like(tau_n)}
    for s in range(k):
        for i in range(k - s, 0, -1):
            stay = inflow[s, i] / (i / tau_n + (k - s - i) / immune)
            gain = gain + stay * s * i * linear * tau_n / (i + 1)
            inflow[s, i - 1] = inflow.get((s, i - 1), 0) + stay * i / tau_n
            inflow[s + 1, i] = inflow.get((s + 1, i), 0) + stay * (k - s - i) / immune
    start = _birth_death_time(k, 0.0, tau_n)
    rise = tau_1 - start
    return np.where(rise == 0, start, start - rise * np.expm1(-gain / rise))
