"""Rigid stops as events. A stop's force is an impulse: it has a name, but never a value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fpa.model.equations import Equations
from fpa.model.nonsmooth import Event, Nonsmooth
from fpa.model.scope import Scope
from fpa.model.symbolic import derivative, evaluate, rate_along, substitute
from fpa.spec.errors import InputError
from fpa.spec.expression import ZERO, Expr, call, names_in, symbol
from fpa.spec.laws.law import Impact

ROUNDING = 1e-9  # in modal coordinates, every output holds that much of every force


@dataclass(frozen=True)
class Stop:
    impact: Impact
    speed: Expr  # of its spring
    reaction: str  # the name of its part in the spring's force
    flag: str


def with_stops(system: Equations, stops: Sequence[Stop], scope: Scope) -> Equations:
    if not stops:
        return system
    events, reactions = [], {}
    for stop in stops:
        kicks = {name: derivative(rate, stop.reaction) for name, rate in system.derivatives.items()}
        kicks = {name: kick for name, kick in kicks.items() if not kick.is_number(0)}
        mobility, side = -rate_along(stop.speed, kicks), stop.impact.side
        _refuse_impossible(stop, mobility, system, scope)
        impulse = (
            side * (1 + stop.impact.restitution) * call("max", side * stop.speed, 0) / mobility
        )
        resets = {name: symbol(name) + kick * impulse for name, kick in kicks.items()}
        events.append(Event(call(">", stop.impact.depth, 0), resets, stop.flag))
        reactions[stop.reaction] = mobility
    rates = substitute(list(system.derivatives.values()), dict.fromkeys(reactions, ZERO), fold=True)
    return replace(
        system,
        derivatives=dict(zip(system.derivatives, rates, strict=True))
        | {stop.flag: ZERO for stop in stops},
        nonsmooth=system.nonsmooth | Nonsmooth(events=tuple(events)),
        reactions=reactions,
    )


def _refuse_impossible(stop: Stop, mobility: Expr, system: Equations, scope: Scope) -> None:
    start = {name: system.initial.get(name, ZERO) for name in system.derivatives}
    if scope.typical(substitute([stop.impact.depth], start)[0]) > 0:
        raise InputError("the system starts beyond its stop", "Move one of the two.", ("initial",))
    if not scope.typical(mobility) > 0:
        raise InputError(
            "no mode that is kept moves against the stop", "Raise `modes`.", ("modes",)
        )


def without_reactions(output: Expr, reactions: Mapping[str, Expr], scope: Scope) -> Expr:
    """Refuses an output that a stop's impulse enters, and that is infinite at every impact."""
    names = names_in(output)
    values = dict.fromkeys(names, 0.7) | scope.constants | scope.medians
    for name in reactions.keys() & names:
        calm, struck = (evaluate([output], values | {name: force})[0] for force in (0.0, 1.0))
        if abs(struck - calm) > ROUNDING * min(1.0, scope.typical(reactions[name])):
            raise InputError(
                "at a rigid stop, forces and accelerations are infinite",
                "Use a `gap` with the stiffness of the contact, or another output.",
                ("output",),
            )
    return substitute([output], dict.fromkeys(reactions, ZERO))[0]
