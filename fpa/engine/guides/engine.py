"""The engine that runs a fitted guide in the place of a Python model."""

from functools import cached_property

import numpy as np

from fpa.engine.base import SAFE, Peaks
from fpa.engine.compiled.engine import quick_normals
from fpa.engine.external.engine import ExternalEngine
from fpa.engine.guides.fitting import Fit
from fpa.engine.guides.loads import GuideLoads
from fpa.model.arrays import Floats, Ints
from fpa.model.external import response
from fpa.model.model import Model
from fpa.model.symbolic import evaluate
from fpa.spec.expression import names_in

CACHED_NUMBERS = 700_000  # of responses at a time, which then stay in the processor's cache


class GuideEngine(ExternalEngine):
    def __init__(self, model: Model, loads: GuideLoads, fit: Fit) -> None:
        super().__init__(model)
        self.fit, self._loads = fit, loads

    def for_model(self, model: Model) -> "GuideEngine":
        return self if model is self.model else GuideEngine(model, self._loads, self.fit)

    @property
    def fitted_values(self) -> dict[str, float]:
        return self.fit.form.named(self.fit.centre)

    @property
    def summary(self) -> str:
        return self.fit.form.description

    def normals(self, rng: np.random.Generator, paths: int, size: int) -> Floats:
        return quick_normals(rng, paths, size)

    def responses(self, u: Floats, filter_states: Floats) -> Floats:
        return self.fit.responses(self._loads.paths(u))

    def peaks(self, u: Floats, steps: Ints) -> Peaks:
        if self._barred is None:
            return super().peaks(u, steps)
        size = 64 * max(1, CACHED_NUMBERS // (64 * len(self.fit.readout) * self.model.grid.steps))
        return Peaks.joined([self._peaks(u[i : i + size], steps) for i in range(0, len(u), size)])

    @cached_property
    def _barred(self) -> Ints | None:
        """Each limit's output, if all are plain outputs against barriers that stand still."""
        model = self.model
        assert model.external is not None
        index = {response(name).name: i for i, name in enumerate(model.external.outputs)}
        still = {*model.constants, *model.parameters.names}
        if all(
            x.response.name in index and still >= set(names_in(x.barrier)) for x in model.limits
        ):
            return np.array([index[limit.response.name] for limit in model.limits])
        return None

    def _peaks(self, u: Floats, steps: Ints) -> Peaks:
        """Several times as fast, as only the paths that fail need a history of each limit."""
        model, outputs = self.model, self._barred
        swings, units, offsets = self.fit.in_parts(self._loads.paths(u))
        checked = swings if len(steps) == swings.shape[2] else swings[..., steps]
        signs = np.array([limit.sign for limit in model.limits])
        barriers = evaluate([limit.barrier for limit in model.limits], model.parameter_values(u))
        barrier = np.column_stack([np.broadcast_to(each, len(u)) for each in barriers])
        factors, rest = signs * units[outputs], signs * offsets[:, outputs] - barrier
        farthest = np.where(
            signs > 0, checked.max(axis=2)[:, outputs], checked.min(axis=2)[:, outputs]
        )
        peaks = Peaks(farthest * factors + rest, *np.full((2, len(u)), SAFE))
        failing = np.flatnonzero(~(peaks.excess.max(axis=1) <= 0))
        histories = swings[failing][:, outputs] * factors[:, None] + rest[failing, :, None]
        found = Peaks.of(histories, steps)
        for name in ("excess", "step", "limit"):
            getattr(peaks, name)[failing] = getattr(found, name)
        return peaks
