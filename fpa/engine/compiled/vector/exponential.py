"""exp, tanh, log and powers, without tables, and with C's special values."""

import math
import struct
from fractions import Fraction

from fpa.engine.compiled.vector.bits import (
    MANTISSA_BITS,
    ROUNDER,
    flipped,
    integer,
    is_odd,
    ordered_sum,
    power_of_two,
    product_beyond,
    rarely,
)
from fpa.engine.compiled.vector.series import LN2, economised, in_parts, polynomial
from fpa.spec.expression import ONE, ZERO, Expr, call, number, where

BIAS = 1023
BEYOND_RANGE = 750.0  # exp of it overflows, and of its negative is 0
WITHIN_RANGE = 700.0  # exp of it, and of its negative, is a normal number
SATURATED = 40.0  # tanh of half of it rounds to 1
MODERATE_EXPONENT = 24.0  # up to here, the short logarithm adds less than an ulp to a power
SMALLEST_NORMAL = 2.0**-1022
ROOT_HALF_BITS: int = struct.unpack("Q", struct.pack("d", math.sqrt(0.5)))[0]

LN2_HIGH, LN2_LOW = in_parts(LN2, 40)  # the first times any exponent is exact
TWO_THIRDS, TWO_THIRDS_LOW = in_parts(Fraction(2, 3), 53)
# (exp(r) - 1 - r) / r^2, for r within ln(2) / 2 of zero.
_EXP = economised(lambda k: Fraction(1, math.factorial(k + 2)), 10, -0.3466, 0.3466)
# With q = s^2: (2 artanh(s) - 2 s) / s^3, and what follows its first term, over q.
_LOG = economised(lambda k: Fraction(2, 2 * k + 3), 7, 0, 0.02944)
_LOG_TAIL = economised(lambda k: Fraction(2, 2 * k + 5), 7, 0, 0.02944)


def exp(x: Expr) -> Expr:
    return _exp_of_sum(_within(x, BEYOND_RANGE), ZERO)


def bounded_exp(x: Expr) -> Expr:
    """Never 0 or infinite: the argument is held within +-700."""
    return _exp_within_range(_within(x, WITHIN_RANGE), ZERO)


def tanh(x: Expr) -> Expr:
    twice = 2 * call("abs", x)
    biased, growth = _reduced(where(call(">", twice, SATURATED), SATURATED, twice), ZERO, BIAS)
    scale = power_of_two(biased)
    above_one = scale * growth + (scale - 1)
    return flipped(above_one / (above_one + 2), x)


def log(x: Expr) -> Expr:
    """Subnormal and infinite arguments are left to `far_log`."""
    (e, f), is_positive = _split(x, ZERO), call(">", x, 0)
    value = where(is_positive, _log(e, f), where(call("==", x, 0), -math.inf, math.nan))
    return rarely(is_positive * call(">", call("abs", e), 1000), "far_log", x, usual=value)


def far_log(x: Expr) -> Expr:
    return where(call("<", x, math.inf), _log(*_split_any(x)), x)


def log_of_normal(x: Expr) -> Expr:
    """For positive numbers that are neither subnormal nor infinite."""
    return _log(*_split(x, ZERO))


def power(base: Expr, exponent: Expr, has_fma: bool) -> Expr:
    """exp multiplies the error of its argument by up to 745, so that is held in two doubles.

    Large exponents, and numbers near the ends of the range, are left to `far_power`.
    """
    size = base if base.op == "abs" else call("abs", base)
    e, f = _split(size, ZERO)
    s = f / (2 + f)
    twice, q = s + s, s * s
    high, error = ordered_sum(e * LN2_HIGH, twice)
    low = (error + e * LN2_LOW) + product_beyond(s, f, f - twice, has_fma) * (s - 1)
    low += (s * q) * polynomial(_LOG, q)
    product = exponent * high
    rest = product_beyond(exponent, high, product, has_fma) + exponent * low
    of_zero = where(
        call(">", exponent, 0), 0, where(call("==", exponent, 0), 1, -exponent * math.inf)
    )
    value = where(call("==", size, 0), of_zero, _exp_within_range(product, rest))
    steepness = call("abs", exponent)
    reach = 1000 / where(call("<", steepness, 1), 1, steepness)
    reach = where(call("<=", steepness, MODERATE_EXPONENT), reach, 0)
    is_far = call(">=", call("abs", e), reach) * call("!=", size, 0)
    value = rarely(is_far, "far_pow", size, exponent, usual=value)
    return value if size is base else _signed(value, base, exponent)


def far_power(size: Expr, exponent: Expr, has_fma: bool) -> Expr:
    """For any exponent, and any base that is not negative."""
    high, low = _long_log(*_split_any(size), has_fma)
    infinite = where(call("==", size, 0), -math.inf, size)
    product = exponent * where(call(">", size, 0) * call("<", size, math.inf), high, infinite)
    rest = product_beyond(exponent, high, product, has_fma) + exponent * low
    rest = where(call("<", call("abs", product), BEYOND_RANGE), rest, 0)
    value = _exp_of_sum(_within(product, BEYOND_RANGE), rest)
    return where(call("either", call("==", exponent, 0), call("==", size, 1)), 1, value)


def _signed(value: Expr, base: Expr, exponent: Expr) -> Expr:
    size = call("abs", exponent)
    shifted = where(call(">=", size, 2.0**52), size, size + 2.0**52)
    is_whole = call(">=", size, 2.0**52) + call("==", shifted - 2.0**52, size)
    sign = where(is_whole * is_odd(shifted) * call("<", size, 2.0**53), -1, 1)
    is_negative = call("<", base, 0) * call(">", base, -math.inf)
    value = where(is_negative, value * where(is_whole, ONE, math.nan), value)
    return flipped(value, integer("and", base, sign))


def _within(x: Expr, bound: float) -> Expr:
    """NaN stays NaN."""
    x = where(call("<", x, -bound), -bound, x)
    return where(call(">", x, bound), bound, x)


def _reduced(high: Expr, low: Expr, bias: int) -> tuple[Expr, Expr]:
    """exp(high + low) = 2^k (1 + g): k + bias in the low bits, and g."""
    biased = (high + low) * float(1 / LN2) + (ROUNDER + bias)
    k = biased - (ROUNDER + bias)
    r = (high - k * LN2_HIGH) - (k * LN2_LOW - low)
    return biased, r + (r * r) * polynomial(_EXP, r)


def _exp_within_range(high: Expr, low: Expr) -> Expr:
    biased, growth = _reduced(high, low, BIAS)
    scale = power_of_two(biased)
    return scale * growth + scale


def _exp_of_sum(high: Expr, low: Expr) -> Expr:
    """The power of two comes as two factors, so that the result may be subnormal or infinite."""
    biased, growth = _reduced(high, low, 2 * BIAS)
    half = integer("lshr", biased, 1)
    first, second = power_of_two(half), power_of_two(integer("sub", biased, half))
    return (first * growth + first) * second


def _split_any(x: Expr) -> tuple[Expr, Expr]:
    is_subnormal = call("<", x, SMALLEST_NORMAL)
    return _split(where(is_subnormal, x * 2.0**54, x), is_subnormal)


def _split(x: Expr, is_scaled: Expr) -> tuple[Expr, Expr]:
    """x = 2^e (1 + f), with 1 + f within a factor of sqrt(2) of 1: e and f."""
    moved = integer("add", x, (BIAS << MANTISSA_BITS) - ROOT_HALF_BITS)
    mantissa = integer("add", integer("and", moved, (1 << MANTISSA_BITS) - 1), ROOT_HALF_BITS)
    biased = integer("or", integer("lshr", moved, MANTISSA_BITS), number(ROUNDER))
    return (biased - (ROUNDER + BIAS)) - 54 * is_scaled, mantissa - 1


def _log(e: Expr, f: Expr) -> Expr:
    """log(1 + f) = 2 artanh(s) for s = f / (2 + f); 2 s = f - s f keeps the first term exact."""
    s = f / (2 + f)
    q = s * s
    return e * LN2_HIGH + (f - (s * (f - q * polynomial(_LOG, q)) - e * LN2_LOW))


def _long_log(e: Expr, f: Expr, has_fma: bool) -> tuple[Expr, Expr]:
    """The logarithm as a sum of two doubles, with its terms in s and s^3 free of rounding."""
    inverse = 1 / (2 + f)
    s = f * inverse
    twice, q = s + s, s * s
    s_excess = product_beyond(s, f, f - twice, has_fma) * inverse
    cube = s * q
    cube_low = product_beyond(s, q, cube, has_fma) + s * product_beyond(s, s, q, has_fma)
    term = cube * TWO_THIRDS
    low = product_beyond(cube, TWO_THIRDS, term, has_fma) + cube_low * TWO_THIRDS
    low = (low + e * LN2_LOW) - s_excess * (2 + q * (2 + 2 * q))
    high, first_error = ordered_sum(e * LN2_HIGH, twice)
    high, second_error = ordered_sum(high, term)
    tail = TWO_THIRDS_LOW + q * polynomial(_LOG_TAIL, q)
    return high, (low + (first_error + second_error)) + cube * tail
