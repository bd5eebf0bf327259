"""Functions of time for the kernels, written so that LLVM can vectorise them."""

import numpy as np
from numba import uint64

from fadeout._simulation.draws import fma, inlined

_ROUND = 1.5 * 2.0**52  # adding this leaves a whole number in the last bits


@inlined
def _half_turns(angle: float, shift: float) -> float:
    """The sine of `angle` plus `shift` half turns, to about 1e-16 times the angle."""
    rounded = fma(angle, 0.3183098861837907, shift) + _ROUND
    turns = (rounded - _ROUND) - shift
    x = fma(turns, -1.2246467991473532e-16, fma(turns, -3.141592653589793, angle))
    z = x * x
    w = z * z
    low = fma(w, fma(z, -1 / 5040, 1 / 120), fma(z, -1 / 6, 1.0))
    middle = fma(w, fma(z, -1 / 1307674368000, 1 / 6227020800), fma(z, -1 / 39916800, 1 / 362880))
    high = fma(z, -1 / 121645100408832000, 1 / 355687428096000)
    size = x * fma(w * w, fma(w * w, high, middle), low)
    sign = np.float64(rounded).view(np.uint64) << uint64(63)
    return np.uint64(np.float64(size).view(np.uint64) ^ sign).view(np.float64)


@inlined
def sin(angle: float) -> float:
    return min(max(_half_turns(angle, 0.0), -1.0), 1.0)


@inlined
def cos(angle: float) -> float:
    return min(max(_half_turns(angle, 0.5), -1.0), 1.0)
