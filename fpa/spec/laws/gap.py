"""A contact beyond a gap: elastic or Hertz's, with the damping of Hunt and Crossley (1975)."""

from pydantic import Field

from fpa.spec.expression import ONE, ZERO, call, total
from fpa.spec.fields import Each
from fpa.spec.laws.law import Effect, Law, Spring
from fpa.spec.laws.walls import WallSpec, walls


class GapSpec(WallSpec):
    """At a depth d the force is stiffness d^exponent (1 + damping d'), and never a pull."""

    stiffness: Each
    exponent: Each = Field(default_factory=lambda: [ONE])
    damping: Each = Field(default_factory=lambda: [ZERO])


def _effect(given: GapSpec, spring: Spring) -> Effect:
    stiffness = spring.positive(given.stiffness, "stiffness", or_zero=True)
    exponent = spring.exponent(given.exponent, "exponent")
    damping = spring.positive(given.damping, "damping", or_zero=True)
    force = total(
        side
        * stiffness
        * call("max", depth, 0) ** exponent
        * call("max", 1 + side * damping * spring.speed, 0)
        for side, depth in walls(given, spring)
    )
    return Effect(force=force, outputs={"contact_force": force})


GAP = Law(effect=_effect)
