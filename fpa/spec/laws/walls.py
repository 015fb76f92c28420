"""Where a gap closes or a stop stands."""

from typing import Literal

from fpa.spec.errors import InputError
from fpa.spec.expression import Expr, call
from fpa.spec.fields import Block, Each
from fpa.spec.laws.law import Spring


class WallSpec(Block):
    """`at` is the stretch at contact. By default there is one wall, on the side of its sign."""

    at: Each
    side: Literal["upper", "lower", "both"] | None = None


def walls(given: WallSpec, spring: Spring) -> list[tuple[float, Expr]]:
    """For each wall, the sign of a stretch towards it, and how far the spring is beyond it."""
    at = spring.signed(given.at, "at")
    typical = spring.typical(at)
    if typical == 0 and given.side in (None, "both"):
        raise InputError(
            "a wall at 0 has no side", "Add `side: upper` or `side: lower`, or a gap.", ("at",)
        )
    if given.side == "both":
        return [(side, side * spring.stretch - call("abs", at)) for side in (1.0, -1.0)]
    side = 1.0 if given.side == "upper" or (given.side is None and typical > 0) else -1.0
    if side * typical < 0:
        raise InputError(
            f"the {given.side} wall at {typical:g} leaves no room for the spring at rest",
            "Change the sign of `at`.",
            ("at",),
        )
    return [(side, side * (spring.stretch - at))]
