"""A self-centring spring (Christopoulos, Filiatrault and Folz 2002)."""

from fpa.spec.expression import call, clipped
from fpa.spec.fields import Block, Each
from fpa.spec.laws.law import Effect, Law, Spring, hardening_ratio, share


class FlagSpec(Block):
    """Bilinear on the way out. On the way back the force is lower by beta times that at yield."""

    yield_displacement: Each
    alpha: Each
    beta: Each


def _effect(given: FlagSpec, spring: Spring) -> Effect:
    outward = spring.positive(given.yield_displacement, "yield_displacement")
    inward = (1 - share(given.beta, spring, "beta")) * outward
    alpha = hardening_ratio(given.alpha, spring)
    x, slip = spring.stretch, spring.state("slip")
    trial = x - slip
    z = call("min", call("max", trial, clipped(x, -outward, inward)), clipped(x, -inward, outward))
    return Effect(
        elastic=alpha * x + (1 - alpha) * z, updates={"slip": slip + (trial - z)}, outputs={"z": z}
    )


FLAG = Law(effect=_effect, states=("slip",), needs_stiffness=True)
