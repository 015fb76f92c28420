"""The loads of a guide's paths, which would otherwise take longer than the guide itself."""

from functools import cached_property

import numpy as np

from fpa.engine.external.function import FunctionEngine
from fpa.engine.guides.form import Paths
from fpa.model.arrays import Floats

LARGEST_MATRIX = 3_000_000  # numbers; beyond, stepping the filters is as quick (rule of thumb)
TRIAL_PATHS, TRIAL_SPREAD = 16, 3.0


class GuideLoads:
    def __init__(self, engine: FunctionEngine) -> None:
        self.engine = engine

    def paths(self, u: Floats) -> Paths:
        parameters = self.engine.model.parameters
        normals = parameters.normals(u)[:, : len(parameters.stated)]
        if self._linear is None:
            return Paths(u, self._stepped(u), normals)
        mean, matrix = self._linear
        loads = matrix @ u.astype(np.float32).T
        loads += mean[:, None]
        return Paths(u, loads.reshape(self.engine.model.grid.steps + 1, -1, len(u)).T, normals)

    def _stepped(self, u: Floats) -> Floats:
        loads = self.engine.loads(u, self.engine.filters.states(u))
        return np.stack(list(loads.values()), axis=1)

    @cached_property
    def _linear(self) -> tuple[Floats, Floats] | None:
        """The loads' mean and their matrix in u, if trial paths show them to be linear in it."""
        model = self.engine.model
        size = model.dimension
        if size * len(model.inputs) * model.grid.steps > LARGEST_MATRIX:
            return None
        trial = TRIAL_SPREAD * np.random.default_rng(0).standard_normal((TRIAL_PATHS, size))
        u = np.vstack([np.zeros(size), np.eye(size), trial])
        loads = self._stepped(u).T.reshape(-1, len(u))
        mean, tried = loads[:, 0], loads[:, -TRIAL_PATHS:]
        with np.errstate(all="ignore"):
            matrix = loads[:, 1 : 1 + size] - mean[:, None]
            error = np.abs(mean[:, None] + matrix @ trial.T - tried).max(axis=1)
            if not (error <= 1e-6 * np.abs(tried).max(axis=1)).all():
                return None
            return mean.astype(np.float32), matrix.astype(np.float32)
