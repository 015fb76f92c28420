"""Reloading aims at the farthest point reached (Clough and Johnston 1966), through a pinch point.

Strength falls with the energy dissipated, as in Ibarra, Medina and Krawinkler (2005). Here forces
are divided by the stiffness, and each direction is written as if it were the positive one.
"""

from dataclasses import dataclass

from fpa.spec.expression import ONE, Expr, call, clipped, where
from fpa.spec.fields import Block, Each
from fpa.spec.laws.law import Effect, Law, Spring, hardening_ratio, share

SHORTEST = 1e-9  # of the yield displacement, for a branch: it keeps slopes finite
SIDES = {"up": 1.0, "down": -1.0}
WEAR = ("loss", "loss_before", "used_before")


class PinchingSpec(Block):
    """The pinch point, as shares of the way to the peak. 1 and 1 is no pinching."""

    displacement: Each
    force: Each


class PeakOrientedSpec(Block):
    """`energy_capacity` is the energy that the spring can dissipate, over k y^2."""

    yield_displacement: Each
    alpha: Each
    pinching: PinchingSpec | None = None
    energy_capacity: Each | None = None


@dataclass(frozen=True)
class _Loop:
    limit: Expr
    alpha: Expr
    pinch_displacement: Expr
    pinch_force: Expr

    def reloading(self, x: Expr, origin: Expr, reach: Expr, strength: Expr) -> Expr:
        """The most force at x: from none at the origin, by the pinch point, to the backbone."""
        yields = strength * self.limit
        peak = call("max", reach, self.limit)

        def backbone(at: Expr) -> Expr:
            return call("max", yields + strength * self.alpha * (at - yields), 0)

        def ramp(start: Expr, end: Expr) -> Expr:
            return clipped((x - start) / call("max", end - start, SHORTEST * self.limit), 0, 1)

        top = backbone(peak)
        pinched = self.pinch_force * top
        # The pinch point lies short of the line of unloading from the peak.
        pinch = origin + self.pinch_displacement * (peak - (top - pinched) - origin)
        inner = pinched * ramp(origin, pinch) + (top - pinched) * ramp(pinch, peak)
        return where(call(">", x, peak), backbone(x), inner)


def _effect(given: PeakOrientedSpec, spring: Spring) -> Effect:
    limit = spring.positive(given.yield_displacement, "yield_displacement")
    loop = _Loop(limit, hardening_ratio(given.alpha, spring), *_pinch_point(given, spring))
    x, plastic, state = spring.stretch, spring.state("plastic"), spring.state
    most = {
        name: loop.reloading(
            side * x,
            state(f"origin_{name}"),
            state(f"reach_{name}"),
            1 - state(f"loss_{name}") if given.energy_capacity else ONE,
        )
        for name, side in SIDES.items()
    }
    trial = x - plastic
    z = clipped(trial, -most["down"], most["up"])
    updates = {"plastic": plastic + (trial - z)}
    for name, side in SIDES.items():
        # A direction's curve changes only while the force is on the other side: it never jumps.
        is_idle = call("<=", side * z, 0)
        updates[f"origin_{name}"] = where(is_idle, side * (x - z), state(f"origin_{name}"))
        updates[f"reach_{name}"] = call("max", state(f"reach_{name}"), side * x)
        if given.energy_capacity:
            capacity = spring.positive(given.energy_capacity, "energy_capacity") * limit * limit
            updates |= _weakened(name, is_idle, (state("work") - z * z / 2) / capacity, spring)
    rates = {"work": z * spring.speed} if given.energy_capacity else {}
    return Effect(elastic=z, rates=rates, updates=updates, outputs={"z": z, "plastic": x - z})


def _weakened(name: str, is_idle: Expr, used: Expr, spring: Spring) -> dict[str, Expr]:
    """A direction loses the share of its strength that the other's excursion is of the energy left.

    `used` is the share of the capacity that has been dissipated. The states hold the loss, and
    the loss and the use from before that excursion.
    """
    loss, loss_before, used_before = (spring.state(f"{stem}_{name}") for stem in WEAR)
    lost = clipped((used - used_before) / call("max", 1 - used, SHORTEST), 0, 1)
    values = (
        where(is_idle, loss_before + (1 - loss_before) * lost, loss),
        where(is_idle, loss_before, loss),
        where(is_idle, used_before, used),
    )
    return {f"{stem}_{name}": value for stem, value in zip(WEAR, values, strict=True)}


def _pinch_point(given: PeakOrientedSpec, spring: Spring) -> tuple[Expr, Expr]:
    if given.pinching is None:
        return ONE, ONE
    return (
        share(given.pinching.displacement, spring, "pinching", "displacement"),
        share(given.pinching.force, spring, "pinching", "force"),
    )


PEAK_ORIENTED = Law(
    effect=_effect,
    states=(
        "plastic",
        "work",
        *(f"{stem}_{name}" for name in SIDES for stem in ("origin", "reach", *WEAR)),
    ),
    needs_stiffness=True,
    permanent="a plastic drift",
)
