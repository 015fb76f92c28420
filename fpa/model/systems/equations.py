"""The user's own state equations, with their events, bounds and running maxima."""

from collections.abc import Callable, Collection

from fpa.model.equations import Equations
from fpa.model.nonsmooth import Nonsmooth
from fpa.model.scope import dependency_order
from fpa.model.symbolic import substitute
from fpa.model.systems.events import built_events
from fpa.model.systems.setting import Setting
from fpa.spec.errors import InputError, suggestion, under
from fpa.spec.expression import TIME, ZERO, Expr, call, names_in, symbol, where
from fpa.spec.systems import EquationsSpec


def build(given: EquationsSpec, setting: Setting) -> Equations:
    _refuse_clashes(given, setting)
    scope = setting.scope
    known = {"t", *setting.inputs, *given.states, *given.outputs, *given.maxima}
    for key in ("initial", "bounds"):
        _refuse_unknown(getattr(given, key), given.states, key)
    for name, value in given.initial.items():
        scope.typical(value, "initial", name)
    initial = {name: scope.formula(value) for name, value in given.initial.items()}
    # Within a substep a state may pass its bound or its maximum; formulas never see that.
    bounded = {name: _held(name, given, initial.get(name, ZERO), setting) for name in given.bounds}
    meanings = dict(bounded)

    def resolved(formula: Expr, *key: str | int) -> Expr:
        return substitute([scope.formula(formula, *key, also=known)], meanings)[0]

    maxima, first_values = {}, {}
    for name in _in_order(given):
        if name in given.outputs:
            meanings[name] = resolved(given.outputs[name], "outputs", name)
            continue
        value, state = resolved(given.maxima[name], "maxima", name), symbol(f"system:{name}")
        setting.refuse_impulse(value, "maxima", name)
        maxima[state.name] = call("max", state, value)
        first_values[state.name] = where(call(">", TIME, 0), 0, value - state)
        meanings[name] = where(call(">", TIME, 0), maxima[state.name], value)
    rates = {name: resolved(rate, "states", name) for name, rate in given.states.items()}
    events = _events(given, rates, resolved, setting)
    updates = {name: meanings[name] for name in bounded} | maxima
    return Equations(
        rates | dict.fromkeys([*maxima, *(event.flag for event in events.events)], ZERO),
        initial,
        {name: meanings[name] for name in (*given.outputs, *given.maxima)},
        jumps=first_values,
        nonsmooth=events | Nonsmooth(updates, permanent=dict.fromkeys(maxima, "a running maximum")),
    )


def _events(
    given: EquationsSpec, rates: dict[str, Expr], resolved: Callable[..., Expr], setting: Setting
) -> Nonsmooth:
    for index, event in enumerate(given.events):
        _refuse_unknown(event.set, given.states, "events", index, "set")
    with under("events"):
        return built_events(given.events, rates, resolved, setting)


def _in_order(given: EquationsSpec) -> list[str]:
    with under("outputs" if given.outputs else "maxima"):
        return dependency_order({k: names_in(v) for k, v in (given.outputs | given.maxima).items()})


def _held(name: str, given: EquationsSpec, start: Expr, setting: Setting) -> Expr:
    """The state within its bounds, which may depend on t and on the states that have none."""
    scope, bounds, value = setting.scope, given.bounds[name], symbol(name)
    free = ["t", *(state for state in given.states if state not in given.bounds)]
    at_start = {state: scope.formula(given.initial.get(state, ZERO)) for state in free}
    with under("bounds", name):
        if bounds.lower is None and bounds.upper is None:
            raise InputError("there is no bound", "Give `lower`, `upper` or both.")
        for key, op, sign in (("lower", "max", 1), ("upper", "min", -1)):
            if (stated := getattr(bounds, key)) is None:
                continue
            bound = scope.formula(stated, key, also=free)
            if sign * scope.typical(start - substitute([bound], at_start)[0], key) < 0:
                remedy = "Give it an `initial` value within its bounds."
                raise InputError(f"'{name}' starts beyond its {key} bound", remedy, (key,))
            value = call(op, value, bound)
    return value


def _refuse_unknown(names: Collection[str], states: Collection[str], *key: str | int) -> None:
    for name in names:
        if name not in states:
            raise InputError(f"'{name}' is not a state", suggestion(name, states), (*key, name))


def _refuse_clashes(given: EquationsSpec, setting: Setting) -> None:
    taken: dict[str, str] = {}
    for key, kind in (("states", "a state"), ("outputs", "an output"), ("maxima", "a maximum")):
        for name in getattr(given, key):
            setting.refuse_taken(name, key, name)
            if name in taken:
                raise InputError(f"'{name}' is already {taken[name]}", "Rename one.", (key, name))
            taken[name] = kind
