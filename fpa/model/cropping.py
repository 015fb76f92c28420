"""A part of a run as a model of its own, which starts from the same initial state."""

from dataclasses import dataclass, replace

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.criteria import Criterion
from fpa.model.grid import Grid
from fpa.model.model import Model
from fpa.model.sources import Channel, Parametric, Source, WhiteNoise
from fpa.model.symbolic import substitute
from fpa.spec.expression import Expr, number, symbol


def cropped(model: Model, first: int, steps: int) -> Model | None:
    """The steps from `first` on, with their loads and thresholds; None if it cannot be cut."""
    if model.external is not None or any(isinstance(s, Parametric) for s in model.sources):
        return None
    clock = {"t": symbol("t") + number(first * model.grid.dt)}

    def later(*formulas: Expr) -> tuple[Expr, ...]:
        return tuple(substitute(formulas, clock))

    def part(source: Source) -> Source:
        if isinstance(source, WhiteNoise):
            return replace(source, size=steps)
        return _Part(source, first, steps, model.grid.steps)

    def criterion(given: Criterion) -> Criterion:
        output, threshold = later(given.output, given.threshold)
        return replace(given, output=output, threshold=threshold)

    return replace(
        model,
        grid=Grid(model.grid.dt, steps),
        sources=tuple(map(part, model.sources)),
        rates=later(*model.rates),
        jumps=later(*model.jumps),
        inputs=dict(zip(model.inputs, later(*model.inputs.values()), strict=True)),
        criteria=tuple(map(criterion, model.criteria)),
        nonsmooth=model.nonsmooth.substituted(clock),
    )


@dataclass(frozen=True)
class _Part:
    """It keeps all the variables of the whole source."""

    whole: Source
    first: int
    steps: int
    all_steps: int
    acts_at = None

    @property
    def channels(self) -> tuple[Channel, ...]:
        return self.whole.channels

    @property
    def size(self) -> int:
        return self.whole.size

    @property
    def gaussian(self) -> bool:
        return self.whole.gaussian

    def drives(self, u: Floats) -> Floats:
        return self.whole.drives(u)[..., self.first : self.first + self.steps]

    def pullback(self, u: Floats, gradient: Floats) -> Floats:
        around = (self.first, self.all_steps - self.first - self.steps)
        return self.whole.pullback(u, np.pad(gradient, ((0, 0), (0, 0), around)))
