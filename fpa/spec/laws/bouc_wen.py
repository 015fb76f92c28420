"""Smooth hysteresis, by the Bouc-Wen law (Wen 1976)."""

from pydantic import Field

from fpa.spec.errors import InputError
from fpa.spec.expression import ONE, Expr, call
from fpa.spec.fields import Block, Each, refuse_both_or_neither
from fpa.spec.laws.law import Effect, Law, Spring, hardening_ratio, odd_power


class BoucWenSpec(Block):
    """z' = A v - beta |v| |z|^(n-1) z - gamma v |z|^n; the force is k (alpha x + (1 - alpha) z)."""

    alpha: Each
    beta: Each | None = None
    gamma: Each | None = None
    yield_displacement: Each | None = None
    n: Each = Field(default_factory=lambda: [ONE])
    A: Each = Field(default_factory=lambda: [ONE])


def _effect(given: BoucWenSpec, spring: Spring) -> Effect:
    alpha = hardening_ratio(given.alpha, spring)
    n, slope = spring.exponent(given.n, "n"), spring.positive(given.A, "A")
    beta, gamma = _shape(given, spring, slope, n)
    z, speed = spring.state("z"), spring.speed
    reversing = beta * call("abs", speed) * odd_power(z, n)
    return Effect(
        elastic=alpha * spring.stretch + (1 - alpha) * z,
        slope=alpha + (1 - alpha) * slope,
        rates={"z": slope * speed - reversing - gamma * speed * call("abs", z) ** n},
        outputs={"z": z},
    )


def _shape(given: BoucWenSpec, spring: Spring, slope: Expr, n: Expr) -> tuple[Expr, Expr]:
    """beta and gamma."""
    refuse_both_or_neither(given, "yield_displacement", "beta")
    refuse_both_or_neither(given, "yield_displacement", "gamma")
    if given.yield_displacement is not None:
        half = slope / (2 * spring.positive(given.yield_displacement, "yield_displacement") ** n)
        return half, half
    beta, gamma = spring.signed(given.beta or [], "beta"), spring.signed(given.gamma or [], "gamma")
    if spring.typical(beta) < 0:
        raise InputError(
            "with a negative beta the loop would generate energy",
            "Here beta multiplies |v| z and gamma v |z|; some authors swap the two.",
            ("beta",),
        )
    return beta, gamma


BOUC_WEN = Law(effect=_effect, states=("z",), needs_stiffness=True)
