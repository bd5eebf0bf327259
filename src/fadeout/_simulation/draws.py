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
def rotated(bits: Any, by: int) -> Any:
    return (bits << uint64(by)) | (bits >> uint64(64 - by))


@inlined
def uniforms(s0: Any, s1: Any, s2: Any, s3: Any) -> Any:
    """Two numbers in [1, 2), and the next state of xoshiro256++ (Blackman and Vigna, 2021).

    One output serves both: its halves are their leading 32 bits, and each borrows 20 more from
    the other. So each is uniform to 52 bits, and they are independent to 32.
    """
    output = rotated(s0 + s3, 23) + s0
    first = np.uint64((output >> uint64(12)) | uint64(_ONE)).view(np.float64)
    second = np.uint64((rotated(output, 32) >> uint64(12)) | uint64(_ONE)).view(np.float64)
    shifted = s1 << uint64(17)
    s2, s3 = s2 ^ s0, s3 ^ s1
    return first, second, s0 ^ s3, s1 ^ s2, s2 ^ shifted, rotated(s3, 45)


@inlined
def reduced(drawn: float) -> Any:
    """For the u in (0, 1) that a number in [1, 2) stands for, s and k with
    -log(u) = 2 artanh(s) + k log(2) and |s| < 0.172."""
    bits = np.float64(drawn - (1.0 - 2.0**-53)).view(np.uint64) + uint64(_ONE - _ROOT_HALF)
    power = np.uint64((bits >> uint64(52)) | uint64(_TWO_TO_52)).view(np.float64)
    m = np.uint64((bits & uint64(_MANTISSA)) + uint64(_ROOT_HALF)).view(np.float64)
    return (1.0 - m) / (1.0 + m), 2.0**52 + 1023.0 - power


@inlined
def exponential(s: float, k: float) -> float:
    """-log(u) to about 1e-15, from a Chebyshev fit of 2 artanh(s)/s in s^2.

    It is apart from `reduced` because two short loops overlap in the processor better than one.
    """
    z = s * s
    w = z * z
    low = fma(z, 0.666666666665529, 2.0000000000000004)
    middle = fma(z, 0.2857141601980294, 0.4000000006174961)
    high = fma(w, 0.16837699024690378, fma(z, 0.18121931271551903, 0.22223434642576478))
    return fma(s, fma(w, fma(w, high, middle), low), k * 0.6931471805599453)


def streams(seed: int, first: int, count: int) -> NDArray[np.uint64]:
    """The generator's state for each of `count` replicates, by SplitMix64 from (seed,
    replicate)."""
    key = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    positions = np.arange(4 * first + 1, 4 * (first + count) + 1, dtype=np.uint64)
    z = key + positions * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (z ^ (z >> np.uint64(31))).reshape(count, 4)
