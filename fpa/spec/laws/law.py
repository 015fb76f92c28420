"""What a spring law is: keys of the problem file, and the formulas that they stand for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from fpa.spec.errors import InputError
from fpa.spec.expression import ONE, ZERO, Expr, call, clipped


class Spring(Protocol):
    """One spring or storey, as a law sees it.

    A key holds one value for all storeys, or one for each. The readers check it, and return
    this spring's value as a formula in the parameters.
    """

    @property
    def stretch(self) -> Expr: ...
    @property
    def speed(self) -> Expr: ...
    @property
    def stiffness(self) -> Expr: ...

    def state(self, name: str) -> Expr:
        """One of the law's `states`."""

    def signed(self, given: Sequence[Expr], *key: str) -> Expr: ...
    def positive(self, given: Sequence[Expr], *key: str, or_zero: bool = False) -> Expr: ...
    def exponent(self, given: Sequence[Expr], *key: str) -> Expr: ...

    def typical(self, value: Expr) -> float:
        """With random parameters at their medians."""


@dataclass(frozen=True)
class Impact:
    """A rigid wall. `side` is the sign of a stretch towards it, and `depth` positive beyond it."""

    side: float
    depth: Expr
    restitution: Expr


@dataclass(frozen=True, kw_only=True)
class Effect:
    """A law's part in the force k (elastic + hardening) + c v + force, and its equations.

    Each of the law's states has a rate, or an update: its new value after a substep. Within the
    substep such a state keeps its old value, so the force is that of a trial state.
    """

    elastic: Expr | None = None  # in place of the stretch; one law of a spring may give it
    slope: Expr = ONE  # of `elastic` against the stretch, at rest; it sets modal damping
    hardening: Expr = ZERO
    force: Expr = ZERO
    rates: Mapping[str, Expr] = field(default_factory=dict)
    updates: Mapping[str, Expr] = field(default_factory=dict)
    outputs: Mapping[str, Expr] = field(default_factory=dict)
    impacts: tuple[Impact, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Law:
    """`effect` takes what the file gives under the law's key, and one spring.

    States and outputs get the number of their storey or spring, as in z_2. Laws that can act
    together need different names for them. States start at zero unless `initial` names them.
    """

    effect: Callable[[Any, Spring], Effect]
    states: tuple[str, ...] = ()
    needs_stiffness: bool = False
    permanent: str = ""  # what its first state is, if that never forgets


def hardening_ratio(given: Sequence[Expr], spring: Spring) -> Expr:
    alpha = spring.signed(given, "alpha")
    if spring.typical(alpha) > 1:
        raise InputError(
            "alpha is above 1", "Give the stiffness after yield over that before.", ("alpha",)
        )
    return alpha


def share(given: Sequence[Expr], spring: Spring, *key: str) -> Expr:
    """A value from 0 to 1. A random one is held within those."""
    value = spring.positive(given, *key, or_zero=True)
    if spring.typical(value) > 1:
        raise InputError(f"{spring.typical(value):g} is above 1", "Give a value from 0 to 1.", key)
    return clipped(value, 0, 1)


def odd_power(base: Expr, power: Expr) -> Expr:
    """sign(base) |base|^power, in a form whose slope at 0 is right."""
    if power.is_number() and power.value >= 1:
        return base * call("abs", base) ** (power.value - 1)
    return call("sign", base) * call("abs", base) ** power
