"""exp and log in arithmetic alone: a call to the C library would stop a loop from vectorising."""

import math

from fpa.engine.compiled.kernels.primitives import (
    bits_of,
    from_bits,
    inlined,
    kernel,
    select,
    shift_right,
)

LN2 = math.log(2)
ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
ROUNDER_BITS = 0x4338000000000000


@inlined
def exp(x: float) -> float:
    """Relative error below 1e-13; the argument is clamped to +-700."""
    x = select(x < -700.0, -700.0, select(x > 700.0, 700.0, x))
    shifted = x * (1 / LN2) + ROUNDER
    r = x - (shifted - ROUNDER) * LN2
    high = 1 / 720 + r * (
        1 / 5040 + r * (1 / 40320 + r * (1 / 362880 + r * (1 / 3628800 + r * (1 / 39916800))))
    )
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * high)))))
    return from_bits(bits_of(series) + (bits_of(shifted) << 52))


@kernel
def log(x: float) -> float:
    """For normal positive numbers; relative error below 1e-14."""
    biased = shift_right(bits_of(x) + ((1023 << 52) - ROOT_HALF_BITS), 52)
    mantissa = from_bits(bits_of(x) - ((biased - 1023) << 52))
    s = (mantissa - 1.0) / (mantissa + 1.0)
    q = s * s
    high = 2 / 9 + q * (2 / 11 + q * (2 / 13 + q * (2 / 15 + q * (2 / 17))))
    exponent = from_bits(ROUNDER_BITS + biased) - (ROUNDER + 1023)
    return exponent * LN2 + s * (2 + q * (2 / 3 + q * (2 / 5 + q * (2 / 7 + q * high))))
