"""A whole problem as one set of equations, driven by standard normal variables."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.criteria import Criterion, LimitState, limit_states_of
from fpa.model.external import External
from fpa.model.grid import Grid
from fpa.model.nonsmooth import Nonsmooth
from fpa.model.parameters import RandomParameters
from fpa.model.sources import Channel, Parametric, Source
from fpa.model.spectrum_match import SpectrumMatch
from fpa.model.symbolic import evaluate, pullback, without_dots
from fpa.spec.expression import Expr, symbol, walk


@dataclass(frozen=True)
class Model:
    """In each step the states first change by `jumps`, then follow `rates` and `nonsmooth`.

    A vector u holds the random parameters' variables, then those of each source in turn.
    At a grid time an output sees the drives of the step that has just ended; at t = 0 it sees
    those of the first step, with white noise at zero.
    """

    grid: Grid
    constants: dict[str, float]
    parameters: RandomParameters
    sources: tuple[Source, ...]
    states: tuple[str, ...]
    initial: tuple[Expr, ...]
    rates: tuple[Expr, ...]
    jumps: tuple[Expr, ...]
    inputs: dict[str, Expr]
    criteria: tuple[Criterion, ...]
    warnings: tuple[str, ...] = ()
    external: External | None = None  # if set, the states are those of the loads' filters alone
    notes: tuple[str, ...] = ()
    nonsmooth: Nonsmooth = field(default_factory=Nonsmooth)
    matches: tuple[SpectrumMatch, ...] = ()  # of ground motions to their response spectra
    statement: str = "{}"  # the equations for a reader, as JSON
    is_stiff: bool = False  # whether it has been found to need the implicit method

    @cached_property
    def changes(self) -> tuple[Expr, ...]:
        """For each state, a formula that names all that can change it."""
        parts = zip(self.states, self.rates, self.jumps, strict=True)
        return tuple(rate + jump + self.nonsmooth.causes(state) for state, rate, jump in parts)

    @cached_property
    def limits(self) -> tuple[LimitState, ...]:
        return tuple(limit for i, c in enumerate(self.criteria) for limit in limit_states_of(i, c))

    @cached_property
    def channels(self) -> tuple[Channel, ...]:
        return tuple(channel for source in self.sources for channel in source.channels)

    @cached_property
    def spans(self) -> tuple[slice, ...]:
        """Where each source's variables lie in u."""
        ends = np.cumsum([len(self.parameters), *(source.size for source in self.sources)])
        return tuple(slice(int(ends[i]), int(ends[i + 1])) for i in range(len(self.sources)))

    @property
    def dimension(self) -> int:
        return len(self.parameters) + sum(source.size for source in self.sources)

    @property
    def all_white(self) -> bool:
        return all(channel.white for channel in self.channels)

    def marked_stiff(self, is_stiff: bool) -> "Model":
        return self if is_stiff == self.is_stiff else replace(self, is_stiff=is_stiff)

    @property
    def formulas(self) -> list[Expr]:
        outputs = (criterion.output for criterion in self.criteria)
        smooth = [*self.initial, *self.rates, *self.jumps, *self.inputs.values(), *outputs]
        return [*smooth, *self.nonsmooth.formulas]

    @property
    def operations(self) -> int:
        """How many there are once the equations are `written_out`."""
        return sum(2 * len(node.weights) or bool(node.args) for node in walk(*self.formulas))

    def written_out(self) -> "Model":
        """The same equations in operations on one or two values, as a compiler needs them."""
        formulas = self.formulas
        new = dict(zip(formulas, without_dots(formulas), strict=True))
        if all(old is formula for old, formula in new.items()):
            return self
        return replace(
            self,
            initial=tuple(new[formula] for formula in self.initial),
            rates=tuple(new[formula] for formula in self.rates),
            jumps=tuple(new[formula] for formula in self.jumps),
            inputs={name: new[formula] for name, formula in self.inputs.items()},
            criteria=tuple(replace(c, output=new[c.output]) for c in self.criteria),
            nonsmooth=self.nonsmooth.rewritten(lambda some: [new[formula] for formula in some]),
        )

    def drives(self, u: Floats) -> Floats:
        """(paths, dimension) to (paths, channels, steps); a view where that is possible."""
        if self.all_white:
            return u[:, len(self.parameters) :].reshape(len(u), -1, self.grid.steps)
        sources = (
            s.given(self.parameter_values(u)) if isinstance(s, Parametric) else s
            for s in self.sources
        )
        parts = [s.drives(u[:, span]) for s, span in zip(sources, self.spans, strict=True)]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)

    def parameter_values(self, u: Floats) -> dict[str, Floats | float]:
        return {**self.constants, **self.parameters.all_values(u[:, : len(self.parameters)])}

    def through_drives(self, u: Floats, gradient: Floats) -> Floats:
        """A gradient with respect to the drives, as one with respect to u."""
        result = np.zeros((len(u), self.dimension))
        first = 0
        for source, span in zip(self.sources, self.spans, strict=True):
            last = first + len(source.channels)
            result[:, span] = source.pullback(u[:, span], gradient[:, first:last])
            first = last
        return result

    def through_parameters(
        self, u: Floats, formulas: list[Expr], gradient: Floats, time: Floats | float = 0.0
    ) -> Floats:
        """A (formulas, paths) gradient, as one with respect to the parameters' part of u."""
        count = len(self.parameters)
        physical = np.zeros((len(u), count))
        if count:
            seeds = [symbol(f":seed{i}") for i in range(len(formulas))]
            slopes = pullback(formulas, seeds, self.parameters.names)
            values = self.parameter_values(u) | {"t": time}
            values |= {seed.name: row for seed, row in zip(seeds, gradient, strict=True)}
            for i, column in enumerate(evaluate(list(slopes.values()), values)):
                physical[:, i] = column
        return self.parameters.pullback(u[:, :count], physical)
