"""Which states, drives and parameters can reach a formula through the equations."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from fpa.model.arrays import Ints
from fpa.model.loads.pulses import RenewalPulses
from fpa.model.model import Model
from fpa.model.sources import Source
from fpa.model.symbolic import substitute
from fpa.spec.expression import Expr, names_in, number

FEW_PULSES = 3  # in a run, at the median interval; a rule of thumb


def influences(model: Model, *formulas: Expr) -> set[str]:
    """The names that the formulas depend on. A term that a constant makes zero counts for none."""
    return set[str]().union(*influences_of_each(model, formulas))


def influences_of_each(model: Model, formulas: Sequence[Expr]) -> list[set[str]]:
    constants = {name: number(value) for name, value in model.constants.items()}
    equations = substitute([*model.changes, *model.initial], constants, fold=True)

    @cache
    def direct(name: str) -> frozenset[str]:
        own = equations[model.states.index(name) :: len(model.states)]
        return frozenset(names_in(*own))

    # An external model's responses may depend on every input and parameter.
    inputs = [] if model.external is None else [*model.inputs.values()]
    always = set(names_in(*substitute(inputs, constants, fold=True)))
    always |= set(() if model.external is None else model.parameters.names)
    found, states = [], set(model.states)
    for formula in substitute(formulas, constants, fold=True):
        reached, new = set[str](), always.union(names_in(formula))
        while new:
            reached |= new
            new = set[str]().union(*map(direct, new & states)) - reached
        found.append(reached)
    return found


def is_random(model: Model, *formulas: Expr) -> bool:
    reached = influences(model, *formulas)
    felt = (s for s in model.sources if not reached.isdisjoint(c.name for c in s.channels))
    return not reached.isdisjoint(model.parameters.names) or any(map(_varies, felt))


def rare_variables(source: Source) -> Ints:
    """Where a path seldom has more than a pulse or two: the times and sizes of the first few."""
    if not isinstance(source, RenewalPulses):
        return np.zeros(0, np.int64)
    expected = source.grid.duration / float(source.waiting.value(np.zeros(1))[0])
    first = np.arange(min(source.count, 2 + int(2 * expected)) * (expected < FEW_PULSES))
    return first if source.amplitude is None else np.append(first, source.count + first)


def _varies(source: Source) -> bool:
    """A Gaussian source that one generic point leaves unmoved is constant."""
    if not (source.size and source.gaussian):
        return bool(source.size)
    u = np.random.default_rng(0).standard_normal((2, source.size))
    return not np.array_equal(*source.drives(u))
