"""Plasticity with kinematic hardening, by return mapping (Simo and Hughes 1998, chapter 1)."""

from fpa.spec.expression import clipped
from fpa.spec.fields import Block, Each
from fpa.spec.laws.law import Effect, Law, Spring, hardening_ratio


class BilinearSpec(Block):
    """The force is k (alpha x + (1 - alpha) z), where z follows x within the yield displacement."""

    yield_displacement: Each
    alpha: Each


def _effect(given: BilinearSpec, spring: Spring) -> Effect:
    limit = spring.positive(given.yield_displacement, "yield_displacement")
    alpha = hardening_ratio(given.alpha, spring)
    x, plastic = spring.stretch, spring.state("plastic")
    trial = x - plastic
    z = clipped(trial, -limit, limit)
    return Effect(
        elastic=alpha * x + (1 - alpha) * z,
        updates={"plastic": plastic + (trial - z)},
        outputs={"z": z, "plastic": x - z},
    )


BILINEAR = Law(
    effect=_effect, states=("plastic",), needs_stiffness=True, permanent="a plastic drift"
)
