"""sin, cos and tan, from polynomials within an eighth of a turn of zero."""

from collections.abc import Callable
from fractions import Fraction
from math import factorial

from fpa.engine.compiled.vector.bits import (
    ROUNDER,
    flipped,
    integer,
    is_odd,
    nearest,
    ordered_sum,
    rarely,
)
from fpa.engine.compiled.vector.series import PI, economised, in_parts, polynomial
from fpa.spec.expression import ZERO, Expr, call, number, total, where

# x = k pi / 2 + r: k in the low bits, and r.
Reduced = tuple[Expr, Expr]

FAR = 2.0**20  # up to here, the products of k with 33 bits of pi are exact
DIGIT = 2**24  # a sum of four products of such digits is exact
LIMBS, COLUMNS = 4, 8  # no double lies within 2^-62 of a multiple of pi / 2; 8 columns reach 2^-142

_QUARTER_TURN = in_parts(PI / 2, 33, 33, 33)
# With q = r^2: (sin(r) / r - 1) / q and (cos(r) - 1) / q.
_SINE = economised(lambda k: Fraction((-1) ** (k + 1), factorial(2 * k + 3)), 6, 0, 0.617)
_COSINE = economised(lambda k: Fraction((-1) ** (k + 1), factorial(2 * k + 2)), 7, 0, 0.617)


def small_sine(r: Expr) -> Expr:
    q = r * r
    return r * (1 + q * polynomial(_SINE, q))


def small_cosine(r: Expr) -> Expr:
    q = r * r
    return 1 + q * polynomial(_COSINE, q)


def _sine(k: Expr, r: Expr) -> Expr:
    return flipped(where(is_odd(k), small_cosine(r), small_sine(r)), integer("shl", k, 62))


def _cosine(k: Expr, r: Expr) -> Expr:
    return flipped(where(is_odd(k), small_sine(r), small_cosine(r)), integer("shl", k + 1, 62))


def _tangent(k: Expr, r: Expr) -> Expr:
    sine, cosine = small_sine(r), small_cosine(r)
    return where(is_odd(k), -cosine, sine) / where(is_odd(k), sine, cosine)


OF_REDUCED: dict[str, Callable[[Expr, Expr], Expr]] = {
    "sin": _sine,
    "cos": _cosine,
    "tan": _tangent,
}


def circular(name: str, x: Expr) -> Expr:
    near = OF_REDUCED[name](*_reduced(x))
    return rarely(call(">", call("abs", x), FAR), f"far_{name}", x, usual=near)


def far_circular(name: str, x: Expr) -> Expr:
    return OF_REDUCED[name](*_far_reduced(x))


def _reduced(x: Expr) -> Reduced:
    """By the method of Cody and Waite (1980)."""
    shifted = x * float(2 / PI) + ROUNDER
    for part in _QUARTER_TURN:
        x = x - (shifted - ROUNDER) * part
    return shifted, x


def _far_reduced(x: Expr) -> Reduced:
    """Long multiplication by those digits of 2 / pi that matter (Payne and Hanek 1983)."""
    x, digits = _aligned(x)
    limbs = []
    for _ in range(LIMBS):
        limbs.append(nearest(x))
        x = (x - limbs[-1]) * DIGIT
    k = fraction = error = ZERO
    for column in range(COLUMNS):
        products = (limb * digits[column + LIMBS - 1 - i] for i, limb in enumerate(limbs))
        fraction, lost = ordered_sum(fraction, total(products) * float(DIGIT) ** -column)
        if column < 3:  # these sums are exact, and the later ones hold no whole quarter turn
            whole = nearest(fraction)
            k, fraction = k + whole, fraction - whole
        else:
            error += lost
    high, low = in_parts(PI / 2, 53)
    return k + ROUNDER, fraction * high + (error * high + fraction * low)


def _aligned(x: Expr) -> tuple[Expr, list[Expr]]:
    """x, brought below DIGIT, and the digits of 2 / pi moved on by as many places."""
    shifts = (32, 16, 8, 4, 2, 1)
    places = range(1 - LIMBS, sum(shifts) + COLUMNS)
    digits = [number(int(2 / PI * DIGIT**place) % DIGIT if place > 0 else 0) for place in places]
    for shift in shifts:
        scale = float(DIGIT) ** shift
        is_large = call(">=", call("abs", x), scale)
        x = where(is_large, x * (1 / scale), x)
        digits = [where(is_large, *pair) for pair in zip(digits[shift:], digits, strict=False)]
    return x, digits
