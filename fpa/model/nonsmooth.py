"""What changes the states besides their rates: memory, events and forces that stick."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from fpa.model.symbolic import substitute
from fpa.spec.expression import COMPARISONS, Expr, symbol, total


@dataclass(frozen=True)
class Event:
    """When the condition turns true, the states in `resets` all take their new values at once."""

    condition: Expr
    resets: Mapping[str, Expr]
    flag: str  # a state, in which the integrator notes whether the event may happen again


@dataclass(frozen=True)
class Switch:
    """A state that is the sign of `surface`, and lies between -1 and 1 while that stays at zero.

    `coupling` is how much each such state slows the surface's formula down.
    """

    surface: Expr
    coupling: Mapping[str, Expr]


@dataclass(frozen=True)
class Nonsmooth:
    """All by the name of the state that they set.

    `updates` are a state's new value after each substep, as in a return mapping.
    `switches` are found in the rates, once these are to be integrated.
    `permanent` says what a state is if it never forgets, such as "a running maximum".
    """

    updates: Mapping[str, Expr] = field(default_factory=dict)
    switches: Mapping[str, Switch] = field(default_factory=dict)
    events: tuple[Event, ...] = ()
    permanent: Mapping[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.updates or self.switches or self.events)

    def __or__(self, other: "Nonsmooth") -> "Nonsmooth":
        return Nonsmooth(
            {**self.updates, **other.updates},
            {**self.switches, **other.switches},
            (*self.events, *other.events),
            {**self.permanent, **other.permanent},
        )

    @property
    def formulas(self) -> list[Expr]:
        of_events = (f for event in self.events for f in (event.condition, *event.resets.values()))
        of_switches = (f for s in self.switches.values() for f in (s.surface, *s.coupling.values()))
        return [*self.updates.values(), *of_switches, *of_events]

    def rewritten(self, rewrite: Callable[[list[Expr]], list[Expr]]) -> "Nonsmooth":
        """`rewrite` gets all the formulas at once, so that what they share stays shared."""
        new = iter(rewrite(self.formulas))
        return replace(
            self,
            updates={state: next(new) for state in self.updates},
            switches={
                state: Switch(next(new), {other: next(new) for other in switch.coupling})
                for state, switch in self.switches.items()
            },
            events=tuple(
                Event(next(new), {state: next(new) for state in event.resets}, event.flag)
                for event in self.events
            ),
        )

    def substituted(self, values: Mapping[str, Expr]) -> "Nonsmooth":
        return self.rewritten(lambda formulas: substitute(formulas, values))

    def renamed(self, names: Mapping[str, str]) -> "Nonsmooth":
        """With other names for the states that are set. The formulas stay as they are."""

        def keyed(formulas: Mapping[str, Expr]) -> dict[str, Expr]:
            return {names[state]: formula for state, formula in formulas.items()}

        return Nonsmooth(
            keyed(self.updates),
            {names[k]: Switch(s.surface, keyed(s.coupling)) for k, s in self.switches.items()},
            tuple(Event(e.condition, keyed(e.resets), names[e.flag]) for e in self.events),
        )

    def causes(self, state: str) -> Expr:
        """A formula that names all that can change the state here. Its value means nothing."""
        parts = [self.updates[state]] if state in self.updates else []
        for event in self.events:
            if state in event.resets:
                parts += [event.condition, event.resets[state]]
        return total([*parts, symbol(state)] if parts else [])


def inequalities(condition: Expr) -> list[Expr]:
    """Those that a condition is made of, by products for "and" and sums for "or"."""
    if condition.op in COMPARISONS:
        return [] if condition.op in ("==", "!=") else [condition]
    return list(dict.fromkeys(found for arg in condition.args for found in inequalities(arg)))
