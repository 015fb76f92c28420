"""Operations on the bits of a double, and arithmetic that keeps its rounding errors."""

from fpa.spec.expression import Expr, as_expr, call

ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
SIGN = 1 << 63
MANTISSA_BITS = 52


def integer(op: str, left: Expr, right: Expr | int) -> Expr:
    """One of LLVM's integer instructions: add, sub, and, or, xor, shl or lshr."""
    return call(op, left, right if isinstance(right, Expr) else Expr("bits", name=str(right)))


def rarely(condition: Expr, routine: str, *args: Expr, usual: Expr) -> Expr:
    """The routine's value where the condition holds. It is called only if some lane needs it."""
    return Expr("rarely", (condition, usual, *args), name=routine)


def is_odd(shifted: Expr) -> Expr:
    """Of an integer to which ROUNDER has been added."""
    return call("nonzero", integer("and", shifted, 1))


def flipped(value: Expr, sign: Expr) -> Expr:
    """The value, negated where the sign bit of `sign` is set."""
    return integer("xor", value, integer("and", sign, SIGN))


def power_of_two(biased: Expr) -> Expr:
    """From the exponent plus 1023, in the low bits."""
    return integer("shl", biased, MANTISSA_BITS)


def nearest(x: Expr) -> Expr:
    """The nearest integer, for x up to 2^51."""
    return (x + ROUNDER) - ROUNDER


def ordered_sum(large: Expr, small: Expr) -> tuple[Expr, Expr]:
    """The sum and its rounding error (Dekker 1971)."""
    rounded = large + small
    return rounded, (large - rounded) + small


def product_beyond(a: Expr, b: Expr | float, near: Expr, has_fma: bool) -> Expr:
    """a b - near, without rounding the product. `near` must be close to it."""
    if has_fma:
        return call("fma", a, b, -near)
    (a_high, a_low), (b_high, b_low) = _halves(a), _halves(as_expr(b))
    return (((a_high * b_high - near) + a_high * b_low) + a_low * b_high) + a_low * b_low


def _halves(x: Expr) -> tuple[Expr, Expr]:
    high = integer("and", x, (1 << 64) - (1 << 27))
    return high, x - high
