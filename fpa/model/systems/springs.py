"""The force in a storey or a spring: linear, viscous, and whatever its laws add."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import or_

from fpa.model.equations import Equations
from fpa.model.nonsmooth import Nonsmooth
from fpa.model.scope import Scope
from fpa.model.systems.setting import Item, each, state
from fpa.model.systems.stops import Stop, with_stops
from fpa.spec.errors import InputError, under
from fpa.spec.expression import ZERO, Expr, number
from fpa.spec.laws import Nonlinearities
from fpa.spec.laws.law import Effect, Law


@dataclass(frozen=True)
class Element:
    """A spring and dashpot in their place. `suffix` tells its states from those of others."""

    stiffness: Expr
    dashpot: Expr
    stretch: Expr
    speed: Expr
    suffix: str


@dataclass(frozen=True)
class Spring:
    force: Expr
    initial_stiffness: Expr
    derivatives: Mapping[str, Expr]
    outputs: Mapping[str, Expr]
    nonsmooth: Nonsmooth
    stops: Sequence[Stop]


def build_springs(given: Nonlinearities, elements: Sequence[Element], scope: Scope) -> list[Spring]:
    effects: list[dict[str, Effect]] = [{} for _ in elements]
    for key, law in given.laws().items():
        values = Values(scope, len(elements))
        with under(key):
            for index, element in enumerate(elements):
                effect = law.effect(getattr(given, key), _View(element, values, index))
                assert {*effect.rates, *effect.updates} <= set(law.states), key
                effects[index][key] = effect
    return [_spring(*pair, given.laws()) for pair in zip(elements, effects, strict=True)]


def with_springs(system: Equations, springs: Sequence[Spring], scope: Scope) -> Equations:
    """The structure's equations, with all that its springs do besides their rates."""
    nonsmooth = reduce(or_, (spring.nonsmooth for spring in springs), Nonsmooth())
    stops = [stop for spring in springs for stop in spring.stops]
    return with_stops(replace(system, nonsmooth=nonsmooth), stops, scope)


def _spring(element: Element, effects: Mapping[str, Effect], laws: Mapping[str, Law]) -> Spring:
    replacing = [key for key, effect in effects.items() if effect.elastic is not None]
    if len(replacing) > 1:
        cause = f"`{replacing[0]}` and `{replacing[1]}` both replace the elastic force"
        raise InputError(cause, "Keep one.", (replacing[1],))
    own = effects[replacing[0]] if replacing else Effect()
    elastic = sum((e.hardening for e in effects.values()), own.elastic or element.stretch)
    force = element.stiffness * elastic + element.dashpot * element.speed
    suffix = element.suffix

    def named(by_state: Mapping[str, Item]) -> dict[str, Item]:
        return {state(name + suffix).name: value for name, value in by_state.items()}

    updates = named({k: new for e in effects.values() for k, new in e.updates.items()})
    rates = named({k: rate for e in effects.values() for k, rate in e.rates.items()})
    permanent = named({law.states[0]: law.permanent for law in laws.values() if law.permanent})
    impacts = [impact for effect in effects.values() for impact in effect.impacts]
    reaction = state(f"reaction{suffix}") if impacts else ZERO
    flags = {1.0: state(f"touch_upper{suffix}").name, -1.0: state(f"touch_lower{suffix}").name}
    return Spring(
        sum((e.force for e in effects.values()), force + reaction),
        element.stiffness * own.slope,
        dict.fromkeys(updates, ZERO) | rates,
        {k + suffix: output for e in effects.values() for k, output in e.outputs.items()},
        Nonsmooth(updates, permanent=permanent),
        [Stop(impact, element.speed, reaction.name, flags[impact.side]) for impact in impacts],
    )


@dataclass(frozen=True)
class Values:
    """Reads a property that is given once, or for each of `count` springs."""

    scope: Scope
    count: int
    _read: dict[tuple[str, ...], list[Expr]] = field(default_factory=dict)

    def signed(self, given: Sequence[Expr], *key: str) -> list[Expr]:
        def checked(value: Expr, index: int) -> Expr:
            self.scope.typical(value, *key, index)
            return self.scope.formula(value)

        return self._each(given, key, checked)

    def positive(self, given: Sequence[Expr], *key: str, or_zero: bool = False) -> list[Expr]:
        check = self.scope.positive_formula
        return self._each(given, key, lambda value, i: check(value, *key, i, or_zero=or_zero))

    def _each(
        self, given: Sequence[Expr], key: tuple[str, ...], checked: Callable[[Expr, int], Expr]
    ) -> list[Expr]:
        """Each key is read once, so that springs with the same value share its formula."""
        if key not in self._read:
            values = [checked(value, index) for index, value in enumerate(given)]
            what = "storeys" if self.count > 1 else "spring"
            self._read[key] = each(values, self.count, what, *key)
        return self._read[key]


class _View:
    """The `Spring` protocol of the laws, for one of the elements."""

    def __init__(self, element: Element, values: Values, index: int) -> None:
        self.stretch, self.speed, self.stiffness = element.stretch, element.speed, element.stiffness
        self._suffix, self._values, self._index = element.suffix, values, index

    def state(self, name: str) -> Expr:
        return state(name + self._suffix)

    def signed(self, given: Sequence[Expr], *key: str) -> Expr:
        return self._values.signed(given, *key)[self._index]

    def positive(self, given: Sequence[Expr], *key: str, or_zero: bool = False) -> Expr:
        return self._values.positive(given, *key, or_zero=or_zero)[self._index]

    def exponent(self, given: Sequence[Expr], *key: str) -> Expr:
        return exponent(self.positive(given, *key), self._values.scope)

    def typical(self, value: Expr) -> float:
        return self._values.scope.typical(value)


def exponent(value: Expr, scope: Scope) -> Expr:
    """As a literal where it is fixed, since kernels unroll whole and half powers."""
    return value if scope.is_random(value) else number(scope.number(value))
