"""What the equations alone tell about a steady state: why there can be none."""

from collections.abc import Iterable

import numpy as np

from fpa.model.model import Model
from fpa.model.modes import filter_states
from fpa.model.sources import Pulses
from fpa.model.symbolic import are_affine, evaluate, with_constants
from fpa.spec.expression import Expr, names_in

TRIAL_POINT = 0.7  # a standard normal value at which no random parameter is likely to vanish


class Dependencies:
    """Which names each state's equation uses, once terms with a factor of zero are dropped."""

    def __init__(self, model: Model) -> None:
        self.model = model
        changes = with_constants(model.changes, model.constants)
        self.change = dict(zip(model.states, changes, strict=True))
        self._uses = {state: set(names_in(change)) for state, change in self.change.items()}
        self._users: dict[str, set[str]] = {}
        for state, names in self._uses.items():
            for name in names:
                self._users.setdefault(name, set()).add(state)
        roots = [limit.excess for limit in model.limits]
        if model.external is not None:
            roots += model.inputs.values()
        self.needed = _closure(names_in(*with_constants(roots, model.constants)), self._uses)
        noise = (c.name for source in model.sources if source.size for c in source.channels)
        self.loaded = _closure(noise, self._users)

    @property
    def states(self) -> list[str]:
        """Those on which failure depends."""
        return [state for state in self.model.states if state in self.needed]

    def accumulators(self) -> list[str]:
        """States that a random load changes and nothing pulls back, directly or through others."""
        return [s for s in self.states if s in self.loaded and not self._feeds_back(s)]

    def _feeds_back(self, state: str) -> bool:
        near = self._uses[state]
        is_near = state in near or bool(near & self._users.get(state, set()))  # spares the search
        return is_near or state in _closure(near, self._uses)

    def clocks(self) -> list[str]:
        """States that no random load reaches, and that move all the same."""
        model = self.model
        idle = [s for s in self.states if s not in self.loaded]
        values = model.parameter_values(np.full((1, len(model.parameters)), TRIAL_POINT))
        values |= dict(zip(model.states, evaluate(model.initial, values), strict=True))
        known = [s for s in idle if self._uses[s] <= values.keys()]
        rates = evaluate([self.change[s] for s in known], values)
        return [s for s, rate in zip(known, rates, strict=True) if np.any(rate != 0)]


def shown_name(state: str) -> str:
    """As the user knows it: a built-in system's states have a prefix."""
    return state.removeprefix("system:")


def _closure(names: Iterable[str], edges: dict[str, set[str]]) -> set[str]:
    found, pending = set(), list(names)
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += edges.get(name, ())
    return found


def unsteadiness(model: Model) -> str | None:
    """Why the problem does not look the same at all times; None if nothing shows that."""
    uses = Dependencies(model)
    for state, kind in model.nonsmooth.permanent.items():
        if state in uses.needed:
            return f"the state '{shown_name(state)}' is {kind}, which is never forgotten"
    if "t" in uses.needed:
        if "t" in names_in(*(limit.barrier for limit in model.limits)):
            return "a threshold varies in time"
        varying = [name for name, value in model.inputs.items() if "t" in names_in(value)]
        return f"the input '{varying[0]}' varies in time" if varying else "the equations use t"
    for source in model.sources:
        follows_clock = not source.size or (isinstance(source, Pulses) and source.spacing > 1)
        names = [c.name for c in source.channels if c.name in uses.needed]
        if follows_clock and names:
            return f"the input '{names[0].partition(':')[0]}' follows the clock"
    if clocks := uses.clocks():
        return (
            f"the state '{shown_name(clocks[0])}' changes by itself, whatever the random load does"
        )
    if growing := uses.accumulators():
        return f"the state '{shown_name(growing[0])}' accumulates the load, and nothing restores it"
    return None


def drift_warnings(model: Model) -> tuple[str, ...]:
    """For a state that integrates a load. Damage and cracks, which are not linear, are meant to."""
    uses = Dependencies(model)
    own = set(model.states) - filter_states(model)
    # A displacement whose rate also loads a bounded force drifts because that force yields.
    yielding = names_in(*(uses.change[state] for state in model.nonsmooth.updates))
    suspects = [
        state
        for state in uses.accumulators()
        if state in own and not set(names_in(uses.change[state])) <= set(yielding)
    ]
    changes: list[Expr] = [uses.change[state] for state in suspects]
    linear = are_affine(changes, {*model.states, *(channel.name for channel in model.channels)})
    drifting = [state for state, is_linear in zip(suspects, linear, strict=True) if is_linear]
    if not drifting:
        return ()
    return (
        f"The state '{shown_name(drifting[0])}' integrates a load and nothing restores it, so it "
        "keeps the offset of the start and may drift: the answer depends on `system.initial` and "
        "on `time.duration`, and `time.start: stationary` cannot apply. If that is not meant, add "
        "a restoring term, or give the integral as an input of its own.",
    )
