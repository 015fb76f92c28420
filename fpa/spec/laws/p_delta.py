"""Gravity on a leaning storey: the force loses theta k x, where theta = P / (k height)."""

from collections.abc import Sequence

from fpa.spec.errors import InputError
from fpa.spec.expression import Expr
from fpa.spec.laws.law import Effect, Law, Spring


def _effect(given: Sequence[Expr], spring: Spring) -> Effect:
    theta = spring.positive(given, or_zero=True)
    if spring.typical(theta) >= 1:
        raise InputError(
            f"with a stability coefficient of {spring.typical(theta):g} the spring buckles at rest",
            "Give the weight that it carries, over its stiffness times its height.",
        )
    return Effect(hardening=-theta * spring.stretch)


P_DELTA = Law(effect=_effect, needs_stiffness=True)
