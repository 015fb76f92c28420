"""An engine made of any way to get response histories. It has no gradient."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from fpa.engine.base import Peaks, chunks
from fpa.engine.external.filters import Filters
from fpa.model.arrays import Floats, Ints
from fpa.model.criteria import Criterion
from fpa.model.external import response
from fpa.model.histories import Histories, histories_of
from fpa.model.model import Model
from fpa.spec.expression import ZERO


class ExternalEngine(ABC):
    def __init__(self, model: Model) -> None:
        assert model.external is not None
        self.model = model
        self.filters = Filters(model)
        responses = (response(name).name for name in model.external.outputs)
        self._observed = replace(model, states=(*model.states, *responses))
        excesses = (Criterion(str(i), x.excess, ZERO, "upper") for i, x in enumerate(model.limits))
        self._limits = replace(self._observed, inputs={}, criteria=tuple(excesses))

    @abstractmethod
    def responses(self, u: Floats, filter_states: Floats) -> Floats:
        """(paths, outputs, steps + 1)."""

    def normals(self, rng: np.random.Generator, paths: int, size: int) -> Floats:
        return rng.standard_normal((paths, size))

    def excess(self, u: Floats) -> Floats:
        return np.concatenate([self._excess(u[part]) for part in self._chunks(u)])

    def peaks(self, u: Floats, steps: Ints) -> Peaks:
        return Peaks.joined([Peaks.of(self._excess(u[part]), steps) for part in self._chunks(u)])

    def histories(self, u: Floats) -> Histories:
        states = self.filters.states(u)
        return histories_of(self._observed, u, np.hstack([states, self.responses(u, states)]))

    def excess_of(self, u: Floats, filter_states: Floats, responses: Floats) -> Floats:
        """NaN from the first value that is not finite, even if no criterion would pass it on."""
        known = np.hstack([filter_states, responses])
        excess = np.stack(list(histories_of(self._limits, u, known).responses.values()), axis=1)
        sound = np.logical_and.accumulate(np.isfinite(known).all(axis=1), axis=1)
        return np.where(sound[:, None], excess, np.nan)

    def _excess(self, u: Floats) -> Floats:
        states = self.filters.states(u)
        return self.excess_of(u, states, self.responses(u, states))

    def _chunks(self, u: Floats) -> list[slice]:
        histories = 2 * len(self._observed.states) + len(self.model.limits)
        return list(chunks(len(u), histories * self.model.grid.steps))
