"""Coulomb's friction. The engine takes the sign as set-valued, so the force sticks."""

from collections.abc import Sequence

from fpa.spec.expression import Expr, call
from fpa.spec.laws.law import Effect, Law, Spring


def _effect(given: Sequence[Expr], spring: Spring) -> Effect:
    size = spring.positive(given, or_zero=True)
    force = call("max", size, 0) * call("sign", spring.speed)
    return Effect(force=force, outputs={"friction_force": force})


FRICTION = Law(effect=_effect)
