"""The force in a storey or a spring: elastic, hysteretic and viscous."""

from collections.abc import Sequence
from dataclasses import dataclass

from fpa.model.scope import Scope
from fpa.model.systems.setting import each, refuse_both_or_neither
from fpa.spec.errors import InputError, under
from fpa.spec.expression import ONE, ZERO, Expr, call, number
from fpa.spec.structures import BoucWenSpec, Nonlinearities


@dataclass(frozen=True)
class BoucWen:
    alpha: Expr
    beta: Expr
    gamma: Expr
    n: Expr
    A: Expr

    def rate(self, z: Expr, speed: Expr) -> Expr:
        reversing = self.beta * call("abs", speed) * _odd_power(z, self.n)
        return self.A * speed - reversing - self.gamma * speed * call("abs", z) ** self.n


@dataclass(frozen=True)
class Spring:
    stiffness: Expr
    dashpot: Expr
    duffing: Expr
    power_damping: tuple[Expr, Expr] | None
    bouc_wen: BoucWen | None

    @property
    def initial_stiffness(self) -> Expr:
        law = self.bouc_wen
        return self.stiffness * (ONE if law is None else law.alpha + (1 - law.alpha) * law.A)

    def force(self, stretch: Expr, speed: Expr, z: Expr) -> Expr:
        law = self.bouc_wen
        elastic = stretch if law is None else law.alpha * stretch + (1 - law.alpha) * z
        force = self.stiffness * (elastic + self.duffing * stretch**3) + self.dashpot * speed
        if self.power_damping is None:
            return force
        coefficient, exponent = self.power_damping
        return force + coefficient * _odd_power(speed, exponent)

    def hysteresis(self, stretch_rate: Expr, z: Expr) -> dict[str, Expr]:
        """The equation of the state z, if the spring has one."""
        return {} if self.bouc_wen is None else {z.name: self.bouc_wen.rate(z, stretch_rate)}


def build_springs(
    given: Nonlinearities, stiffness: Sequence[Expr], dashpots: Sequence[Expr], scope: Scope
) -> list[Spring]:
    values = Values(scope, len(stiffness))
    duffing = values.signed(given.duffing or [ZERO], "duffing")
    powers: Sequence[tuple[Expr, Expr] | None] = [None] * values.count
    laws: Sequence[BoucWen | None] = [None] * values.count
    if given.power_damping is not None:
        with under("power_damping"):
            factors = values.positive(given.power_damping.coefficient, "coefficient", or_zero=True)
            exponents = values.exponents(given.power_damping.exponent, "exponent")
        powers = list(zip(factors, exponents, strict=True))
    if given.bouc_wen is not None:
        with under("bouc_wen"):
            laws = _bouc_wen(given.bouc_wen, values)
    return [Spring(*row) for row in zip(stiffness, dashpots, duffing, powers, laws, strict=True)]


@dataclass(frozen=True)
class Values:
    """Reads a property that is given once, or for each of `count` springs."""

    scope: Scope
    count: int

    def signed(self, given: Sequence[Expr], key: str) -> list[Expr]:
        for i, value in enumerate(given):
            self.scope.typical(value, key, i)
        return self._each([self.scope.formula(value) for value in given], key)

    def positive(self, given: Sequence[Expr], key: str, or_zero: bool = False) -> list[Expr]:
        check = self.scope.positive_formula
        return self._each([check(v, key, i, or_zero=or_zero) for i, v in enumerate(given)], key)

    def exponents(self, given: Sequence[Expr], key: str) -> list[Expr]:
        return [exponent(value, self.scope) for value in self.positive(given, key)]

    def _each(self, values: list[Expr], key: str) -> list[Expr]:
        return each(values, self.count, "storeys" if self.count > 1 else "spring", key)


def exponent(value: Expr, scope: Scope) -> Expr:
    """As a literal where it is fixed, since kernels unroll whole and half powers."""
    return value if scope.is_random(value) else number(scope.number(value))


def _bouc_wen(given: BoucWenSpec, values: Values) -> list[BoucWen]:
    alpha = values.signed(given.alpha, "alpha")
    n, slope = values.exponents(given.n, "n"), values.positive(given.A, "A")
    refuse_both_or_neither(given, "yield_displacement", "beta")
    refuse_both_or_neither(given, "yield_displacement", "gamma")
    if given.yield_displacement is not None:
        limits = values.positive(given.yield_displacement, "yield_displacement")
        beta = gamma = [a / (2 * y**p) for a, y, p in zip(slope, limits, n, strict=True)]
    else:
        beta = values.signed(given.beta or [], "beta")
        gamma = values.signed(given.gamma or [], "gamma")
    if min(map(values.scope.typical, beta)) < 0:
        raise InputError(
            "with a negative beta the loop would generate energy",
            "Here beta multiplies |v| z and gamma v |z|; some authors swap the two.",
            ("beta",),
        )
    if max(map(values.scope.typical, alpha)) > 1:
        raise InputError(
            "alpha is above 1", "Give the stiffness after yield over that before.", ("alpha",)
        )
    return [BoucWen(*row) for row in zip(alpha, beta, gamma, n, slope, strict=True)]


def _odd_power(base: Expr, power: Expr) -> Expr:
    """sign(base) |base|^power, in a form whose slope at 0 is right."""
    if power.is_number() and power.value >= 1:
        return base * call("abs", base) ** (power.value - 1)
    return call("sign", base) * call("abs", base) ** power
