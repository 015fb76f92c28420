"""The constants and polynomials of the elementary functions, derived in exact arithmetic.

Each polynomial is a Taylor series, shortened by Chebyshev economisation (Lanczos 1956).
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import comb, frexp

from fpa.spec.expression import Expr, number

BITS = 1400  # the largest double needs 1,200 of pi
SPARE_TERMS = 8  # of a series; over our intervals those that follow add less than 1e-24


def _arctangent_of_inverse(n: int, *, hyperbolic: bool = False) -> Fraction:
    total, power, k = 0, (1 << BITS) // n, 0
    while power:
        total += (1 if hyperbolic else (-1) ** k) * (power // (2 * k + 1))
        power, k = power // (n * n), k + 1
    return Fraction(total, 1 << BITS)


PI = 16 * _arctangent_of_inverse(5) - 4 * _arctangent_of_inverse(239)  # Machin's formula
LN2 = 2 * _arctangent_of_inverse(3, hyperbolic=True)


def in_parts(value: Fraction, *lengths: int) -> list[float]:
    """Doubles that add up to the value. All but the last are cut to these numbers of bits."""
    parts = []
    for length in lengths:
        unit = Fraction(2) ** (frexp(value)[1] - length)
        parts.append(float(value // unit * unit))
        value %= unit
    return [*parts, float(value)]


def economised(term: Callable[[int], Fraction], terms: int, low: float, high: float) -> list[float]:
    """Nearly the best polynomial, between `low` and `high`, for the sum of term(k) x^k."""
    series = [term(k) for k in range(terms + SPARE_TERMS)]
    while len(series) > terms:
        chebyshev = _chebyshev(len(series) - 1, Fraction(low), Fraction(high))
        share = series[-1] / chebyshev[-1]
        series = [a - share * b for a, b in zip(series[:-1], chebyshev, strict=False)]
    return [float(coefficient) for coefficient in series]


def _chebyshev(degree: int, low: Fraction, high: Fraction) -> list[Fraction]:
    """The coefficients, from the constant up, of the polynomial that is moved to this interval."""
    before, now = [1], [0, 1]
    for _ in range(degree - 1):
        before, now = now, [2 * a - b for a, b in zip([0, *now], [*before, 0, 0], strict=True)]
    slope, offset = 2 / (high - low), (low + high) / (low - high)
    return [
        slope**k * sum(now[n] * comb(n, k) * offset ** (n - k) for n in range(k, degree + 1))
        for k in range(degree + 1)
    ]


def polynomial(coefficients: Sequence[float], x: Expr) -> Expr:
    """Horner's rule on the even and the odd terms, which the processor works on side by side."""
    square = x * x
    return _horner(coefficients[::2], square) + x * _horner(coefficients[1::2], square)


def _horner(coefficients: Sequence[float], x: Expr) -> Expr:
    value = number(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        value = value * x + coefficient
    return value
