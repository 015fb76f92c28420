"""The `events` of the user's equations."""

from collections.abc import Callable, Collection, Mapping, Sequence

from fpa.model.nonsmooth import Event, Nonsmooth
from fpa.model.systems.setting import Setting
from fpa.spec.errors import InputError, under
from fpa.spec.expression import COMPARISONS, Expr, names_in
from fpa.spec.systems import EventSpec


def built_events(
    given: Sequence[EventSpec],
    rates: Mapping[str, Expr],
    resolved: Callable[..., Expr],
    setting: Setting,
) -> Nonsmooth:
    """`resolved` checks a formula under a key, and writes out the outputs in it."""
    moving = {"t", *setting.inputs, *(k for k, rate in rates.items() if not rate.is_number(0))}
    events = []
    for index, event in enumerate(given):
        with under(index):
            condition = resolved(event.when, "when")
            resets = {name: resolved(value, "set", name) for name, value in event.set.items()}
            with under("when"):
                _check_condition(condition, moving)
                setting.refuse_impulse(condition)
            for name, value in resets.items():
                setting.refuse_impulse(value, "set", name)
        events.append(Event(condition, resets, f"system:event_{index + 1}"))
    # With no rate and only fixed values to take, a state can come back only by a second event.
    settings = [(name, value) for event in events for name, value in event.resets.items()]
    lasting = [
        name
        for name, value in settings
        if name not in moving
        and rates.keys().isdisjoint(names_in(value))
        and moving.isdisjoint(names_in(value))
        and sum(name == other for other, _ in settings) == 1
    ]
    permanent = dict.fromkeys(lasting, "the damage that an event does")
    return Nonsmooth(events=tuple(events), permanent=permanent)


def _check_condition(condition: Expr, moving: Collection[str]) -> None:
    if condition.op in ("*", "+", "min", "max"):
        for part in condition.args:
            _check_condition(part, moving)
    elif condition.op in ("==", "!=") or condition.op not in COMPARISONS:
        if set(names_in(condition)).isdisjoint(moving):
            return  # a flag, or a test of one
        cause = "the condition is not a comparison"
        if condition.op in COMPARISONS:
            cause = f"with '{condition.op}' a value that moves would step over the event"
        raise InputError(
            cause, "Write it as in x > 0. Multiply comparisons for 'and', and add them for 'or'."
        )
