"""H. Elmaroufy and Z. Taib. On the limiting behaviour of an epidemic in two interacting
populations.

Written by `fadeout regenerate`; do not edit. Each function says where it comes from.

Arguments are keywords, and scalars and arrays broadcast. Each function accepts every parameter
of its model and requires those that it uses. Where a formula does not hold, or a parameter is
negative, its value is NaN.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = [
    "escape_00",
    "escape_01",
    "escape_10",
    "escape_11",
    "mean_duration",
]


def escape_11(
    *,
    beta11: ArrayLike | None = None,
    beta12: ArrayLike,
    beta21: ArrayLike | None = None,
    beta22: ArrayLike,
    mu1: ArrayLike | None = None,
    mu2: ArrayLike,
) -> _Result:
    """Probability that 1 and 1 escape in the two groups, with one susceptible in each and one case
    in the second.

        2*mu2/(beta12 + beta22 + 2*mu2)

    Derived from the transition table; compare Section 5 of the paper.
    """
    return _evaluate(_escape_11, [beta12, beta22, mu2], ignored=[beta11, beta21, mu1])


def escape_10(
    *,
    beta11: ArrayLike | None = None,
    beta12: ArrayLike,
    beta21: ArrayLike | None = None,
    beta22: ArrayLike,
    mu1: ArrayLike | None = None,
    mu2: ArrayLike,
) -> _Result:
    """Probability that 1 and 0 escape in the two groups, with one susceptible in each and one case
    in the second.

        6*beta22*mu2**2/((beta12 + 2*mu2)*(beta12 + 3*mu2)*(beta12 + beta22 + 2*mu2))

    Derived from the transition table; compare Section 5 of the paper.
    """
    return _evaluate(_escape_10, [beta12, beta22, mu2], ignored=[beta11, beta21, mu1])


def escape_01(
    *,
    beta11: ArrayLike | None = None,
    beta12: ArrayLike,
    beta21: ArrayLike,
    beta22: ArrayLike,
    mu1: ArrayLike,
    mu2: ArrayLike,
) -> _Result:
    """Probability that 0 and 1 escape in the two groups, with one susceptible in each and one case
    in the second.

        4*beta12*mu1*mu2/((beta21 + 2*mu1)*(beta22 + 2*mu2)*(beta12 + beta22 + 2*mu2))

    Derived from the transition table; compare Section 5 of the paper.
    """
    return _evaluate(_escape_01, [beta12, beta21, beta22, mu1, mu2], ignored=[beta11])


def escape_00(
    *,
    beta11: ArrayLike | None = None,
    beta12: ArrayLike,
    beta21: ArrayLike,
    beta22: ArrayLike,
    mu1: ArrayLike,
    mu2: ArrayLike,
) -> _Result:
    """Probability that 0 and 0 escape in the two groups, with one susceptible in each and one case
    in the second.

    Derived from the transition table; compare Section 5 of the paper.
    """
    return _evaluate(_escape_00, [beta12, beta21, beta22, mu1, mu2], ignored=[beta11])


def mean_duration(
    *,
    beta11: ArrayLike | None = None,
    beta12: ArrayLike,
    beta21: ArrayLike,
    beta22: ArrayLike,
    mu1: ArrayLike,
    mu2: ArrayLike,
) -> _Result:
    """Mean duration of the outbreak in two groups, with one susceptible in each and one case in
    the second.

    Derived from the transition table.
    """
    return _evaluate(_mean_duration, [beta12, beta21, beta22, mu1, mu2], ignored=[beta11])


# The arithmetic. Each function takes NumPy scalars, and arrays of one length.


def _escape_11(beta12: Any, beta22: Any, mu2: Any) -> Any:
    # 4 operations
    t0 = 2.0 * mu2
    value = t0 / (beta12 + (beta22 + t0))
    valid = (beta12 >= 0) & (beta22 >= 0) & (mu2 >= 0) & (np.abs(value) < np.inf)
    return np.where(valid, value, np.nan)


def _escape_10(beta12: Any, beta22: Any, mu2: Any) -> Any:
    # 12 operations
    t0 = 2.0 * mu2
    t0 = (beta12 + t0) * (beta12 + 3.0 * mu2) * (beta12 + (beta22 + t0))
    value = 6.0 * beta22 * (mu2 * mu2) / t0
    valid = (beta12 >= 0) & (beta22 >= 0) & (mu2 >= 0) & (np.abs(value) < np.inf)
    return np.where(valid, value, np.nan)


def _escape_01(beta12: Any, beta21: Any, beta22: Any, mu1: Any, mu2: Any) -> Any:
    # 11 operations
    t0 = beta22 + 2.0 * mu2
    value = 4.0 * beta12 * mu1 * mu2 / ((beta21 + 2.0 * mu1) * t0 * (beta12 + t0))
    valid = (beta12 >= 0) & (beta21 >= 0) & (beta22 >= 0) & (mu1 >= 0) & (mu2 >= 0)
    valid = valid & (np.abs(value) < np.inf)
    return np.where(valid, value, np.nan)


def _escape_00(beta12: Any, beta21: Any, beta22: Any, mu1: Any, mu2: Any) -> Any:
    # 36 operations
    t0 = 2.0 * mu2
    t1 = beta22 + t0
    t2 = beta12 + beta22
    t3 = (beta12 + (beta22 + 7.0 * mu2)) * beta12
    t3 = 2.0 * beta22 * mu1 * (t3 + mu2 * (5.0 * beta22 + 16.0 * mu2))
    t3 = t1 * ((6.0 * mu2 + 5.0 * t2) * mu2 + beta12 * t2) * beta21 + t3
    t0 = (beta12 + t0) * (beta12 + 3.0 * mu2) * (beta21 + 2.0 * mu1) * t1
    value = beta12 * t3 / (t0 * (beta12 + t1))
    valid = (beta12 >= 0) & (beta21 >= 0) & (beta22 >= 0) & (mu1 >= 0) & (mu2 >= 0)
    valid = valid & (np.abs(value) < np.inf)
    return np.where(valid, value, np.nan)


def _mean_duration(beta12: Any, beta21: Any, beta22: Any, mu1: Any, mu2: Any) -> Any:
    # 284 operations
    t0 = 2.0 * mu1
    t1 = beta21 + t0
    t2 = 2.0 * mu2
    t3 = beta12 + t2
    t4 = 3.0 * mu2
    t5 = beta12 + t4
    t6 = 9.0 * mu2
    t7 = mu2 * mu2
    t8 = 6.0 * t7
    t9 = (beta12 + 6.0 * mu2) * beta12 + t8
    t10 = t7 * mu2
    t11 = 4.0 * beta12 * t10
    t12 = ((3.0 * t3 * t5 * mu1 + t6 * t3 * t5) * mu1 + t8 * t9) * mu1
    t13 = 3.0 * beta21
    t14 = 3.0 * beta12
    t15 = 35.0 * mu2
    t16 = 15.0 * beta21
    t17 = ((t14 + (t13 + t15)) * beta12 + mu2 * (t16 + 122.0 * mu2)) * beta12
    t18 = (6.0 * t3 * t5 * mu1 + t3 * t5 * (t14 + (t13 + 34.0 * mu2))) * mu1
    t10 = ((t14 + t15) * beta12 + 130.0 * t7) * beta12 + 96.0 * t10
    t8 = (t18 + t4 * (t17 + t8 * (t13 + 20.0 * mu2))) * mu1
    t17 = 5.0 * beta21
    t6 = t11 * ((beta12 + (beta21 + t6)) * beta12 + mu2 * (t17 + 26.0 * mu2))
    t6 = t1 * ((t8 + 2.0 * t7 * (3.0 * t9 * beta21 + t10)) * mu1 + t6)
    t10 = 11.0 * beta12
    t9 = (12.0 * beta12 + 8.0 * (beta21 + 9.0 * mu1)) * beta12
    t17 = 8.0 * t1 * (t9 + 3.0 * mu1 * (t17 + 31.0 * mu1))
    t9 = 7.0 * beta21
    t7 = mu1 * mu1
    t8 = mu1 * ((37.0 * beta21 + 316.0 * mu1) * beta21 + 460.0 * t7)
    t8 = ((4.0 * t1 * beta12 + (t9 + 58.0 * mu1) * t1) * beta12 + t8) * beta12
    t17 = (16.0 * (t10 + 21.0 * mu1) * t1 * mu2 + t17) * mu2
    t4 = 25.0 * beta21
    t18 = mu1 * ((t4 + 247.0 * mu1) * beta21 + 354.0 * t7)
    t15 = 2.0 * t7 * ((51.0 * beta21 + 260.0 * mu1) * beta21 + 304.0 * t7)
    t19 = t7 * mu1
    t20 = t1 * t1
    t15 = ((2.0 * t1 * (beta21 + 8.0 * mu1) * beta12 + t18) * beta12 + t15) * beta12
    t16 = (t17 + 4.0 * (t8 + 3.0 * t7 * (t16 + 44.0 * mu1) * t1)) * mu2
    t8 = mu1 * ((75.0 * beta21 + 398.0 * mu1) * beta21 + 456.0 * t7)
    t8 = (2.0 * ((t13 + 33.0 * mu1) * beta21 + 46.0 * t7) * beta12 + t8) * beta12
    t15 = (t16 + 2.0 * (t15 + 30.0 * t19 * t20)) * mu2
    t16 = (100.0 * mu1 + 4.0 * (14.0 * beta12 + t4)) * mu1
    t17 = beta21 * beta21
    t18 = beta12 * beta12
    t4 = (t16 + t4 * (2.0 * beta12 + beta21)) * mu1 + 9.0 * beta12 * t17
    t4 = (t15 + beta12 * mu1 * (t8 + 68.0 * t7 * t20)) * mu2 + t18 * t7 * t4
    t6 = (t1 * (t12 + t11 * (beta12 + 5.0 * mu2)) * beta22 + t6) * beta22
    t11 = beta12 + t0
    t9 = (32.0 * mu1 + 4.0 * (6.0 * beta12 + t9)) * mu1
    t11 = (8.0 * t11 * t1 * mu2 + 4.0 * t11 * t1 * (beta21 + 5.0 * mu1)) * mu2
    t12 = 4.0 * mu1
    t8 = ((9.0 * beta21 + 38.0 * mu1) * beta21 + 32.0 * t7) * beta12 + t12 * t20
    t17 = (t11 + t0 * ((t9 + 2.0 * beta21 * (t10 + t13)) * mu1 + t14 * t17)) * mu2
    t12 = (t17 + t7 * t8) * mu2 + beta12 * t19 * (t13 + t12) * t1
    t20 = (t6 + (t4 * mu2 + 3.0 * (t18 * beta12) * t19 * t20)) * beta22
    t19 = beta22 + t2
    t18 = mu1 + mu2
    t19 = t0 * mu2 * t3 * t5 * t1 * t19 * (mu1 + t2) * t18 * (beta12 + t19)
    value = (t20 + t2 * t3 * t5 * t12) / (t19 * (beta21 + (beta22 + 2.0 * t18)))
    valid = (beta12 >= 0) & (beta21 >= 0) & (beta22 >= 0) & (mu1 >= 0) & (mu2 >= 0)
    valid = valid & (np.abs(value) < np.inf)
    return np.where(valid, value, np.nan)


# Routines.


_Result = NDArray[np.float64] | np.float64


def _evaluate(
    kernel: Callable[..., Any],
    arguments: Sequence[ArrayLike],
    ignored: Sequence[ArrayLike | None] = (),
    block: int = 16_000,
) -> _Result:
    """Broadcast `kernel` over `arguments`, in blocks that fit the processor's cache."""
    arrays = [np.asarray(argument) for argument in arguments]
    if any(array.dtype.kind not in "biufO" for array in arrays):
        raise TypeError("arguments must be real numbers, or arrays of them")
    shapes = [np.shape(other) for other in ignored if other is not None]
    shape = np.broadcast_shapes(*shapes, *(array.shape for array in arrays))
    if np.prod(shape) > 8 * block:
        # Once it has freed something this large, glibc keeps the blocks' working memory instead
        # of handing it back after each block, which can triple the time. It is never touched.
        np.empty(32 * block)
    result = np.empty(shape)
    varying = [at for at, array in enumerate(arrays) if array.size != 1]
    values: list[Any] = [np.float64(float(a.item())) if a.size == 1 else None for a in arrays]
    access: Any = [["writeonly"], *[["readonly", "contig"]] * len(varying)]
    blocks = np.nditer(
        [result, *(arrays[at] for at in varying)],
        flags=["external_loop", "buffered", "zerosize_ok", "refs_ok"],
        op_flags=access,
        op_dtypes=[np.float64] * (1 + len(varying)),
        casting="unsafe",
        buffersize=block,
    )
    with blocks, np.errstate(all="ignore"):
        for _ in blocks:
            for position, at in enumerate(varying, 1):
                values[at] = blocks[position]
            blocks[0][...] = kernel(*values)
    return result[()]
