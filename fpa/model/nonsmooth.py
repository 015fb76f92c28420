"""What changes the states besides their rates: memory, events and forces that stick."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from fpa.model.symbolic import substitute
from fpa.spec.expression import Expr, symbol, total


@dataclass(frozen=True)
class Event:
    """When the condition turns true, the states in `resets` all take their new values at once."""

    condition: Expr
    resets: Mapping[str, Expr]
    flag: str  # a state, in which the integrator notes whether the event may happen again


@dataclass(frozen=True)
class Nonsmooth:
    """All by the name of the state that they set.

    `updates` are a state's new value after each substep, as in a return mapping.
    A state in `switches` is the sign of its formula. While the formula stays at zero, the state
    takes the value between -1 and 1 that keeps it there, as the force of friction does.
    `permanent` says what a state is if it never forgets, such as "a running maximum".
    """

    updates: Mapping[str, Expr] = field(default_factory=dict)
    switches: Mapping[str, Expr] = field(default_factory=dict)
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
        return [*self.updates.values(), *self.switches.values(), *of_events]

    def rewritten(self, rewrite: Callable[[list[Expr]], list[Expr]]) -> "Nonsmooth":
        """`rewrite` gets all the formulas at once, so that what they share stays shared."""
        new = iter(rewrite(self.formulas))
        return replace(
            self,
            updates={state: next(new) for state in self.updates},
            switches={state: next(new) for state in self.switches},
            events=tuple(
                Event(next(new), {state: next(new) for state in event.resets}, event.flag)
                for event in self.events
            ),
        )

    def substituted(self, values: Mapping[str, Expr]) -> "Nonsmooth":
        return self.rewritten(lambda formulas: substitute(formulas, values))

    def causes(self, state: str) -> Expr:
        """A formula that names all that can change the state here. Its value means nothing."""
        parts = [given[state] for given in (self.updates, self.switches) if state in given]
        for event in self.events:
            if state in event.resets:
                parts += [event.condition, event.resets[state]]
        return total([*parts, symbol(state)] if parts else [])
