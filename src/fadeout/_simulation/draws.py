"""Random numbers for the kernels, written so that LLVM can vectorise them.

Nothing here depends on the instruction set, so a seed gives the same numbers on any processor.
"""

from typing import Any

import numpy as np
from numba import float64, njit, uint64
from numba.extending import intrinsic
from numpy.typing import NDArray

_ONE = 0x3FF0000000000000
_ROOT_HALF = 0x3FE6A09E667F3BCD
_MANTISSA = 0x000FFFFFFFFFFFFF
_TWO_TO_52 = 0x4330000000000000

inlined = njit(
    forceinline=True, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True
)


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a*b + c with one rounding. Asking for it by name keeps `fastmath` out."""
    return float64(float64, float64, float64), lambda _, builder, __, x: builder.fma(*x)


@inlined
def quotient(top: float, bottom: float) -> float:
    return 0.0 if top == 0.0 else top / bottom


@inlined
def uniform(s0: Any, s1: Any, s2: Any, s3: Any) -> Any:
    """A number in [1, 2) with 52 random bits, and the next state of xoshiro256+.

    Blackman and Vigna (2021) recommend this generator for floats, which drop its low bits.
    """
    value = np.uint64(((s0 + s3) >> uint64(12)) | uint64(_ONE)).view(np.float64)
    shifted = s1 << uint64(17)
    s2, s3 = s2 ^ s0, s3 ^ s1
    return value, s0 ^ s3, s1 ^ s2, s2 ^ shifted, (s3 << uint64(45)) | (s3 >> uint64(19))


@inlined
def exponential(drawn: float) -> float:
    """-log(u), to about 1e-15, for the u in (0, 1) that a number in [1, 2) stands for."""
    bits = np.float64(drawn - (1.0 - 2.0**-53)).view(np.uint64) + uint64(_ONE - _ROOT_HALF)
    power = np.uint64((bits >> uint64(52)) | uint64(_TWO_TO_52)).view(np.float64)
    m = np.uint64((bits & uint64(_MANTISSA)) + uint64(_ROOT_HALF)).view(np.float64)
    # log(m) = 2 artanh(s), with a Chebyshev fit of 2 artanh(s)/s in z = s^2.
    s = (1.0 - m) / (1.0 + m)
    z = s * s
    series = fma(z, 0.16837699024690378, 0.18121931271551903)
    series = fma(z, fma(z, series, 0.22223434642576478), 0.2857141601980294)
    series = fma(
        z, fma(z, fma(z, series, 0.4000000006174961), 0.666666666665529), 2.0000000000000004
    )
    return fma(s, series, (2.0**52 + 1023.0 - power) * 0.6931471805599453)


def streams(seed: int, first: int, count: int) -> NDArray[np.uint64]:
    """The generator's state for each of `count` replicates, by SplitMix64 from (seed,
    replicate)."""
    key = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    positions = np.arange(4 * first + 1, 4 * (first + count) + 1, dtype=np.uint64)
    z = key + positions * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (z ^ (z >> np.uint64(31))).reshape(count, 4)
