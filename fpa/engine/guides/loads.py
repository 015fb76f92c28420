"""The loads of a guide's paths, which would otherwise take longer than the guide itself."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fpa.engine.base import chunks
from fpa.engine.external.function import FunctionEngine
from fpa.engine.guides.form import Paths
from fpa.model.arrays import Floats, Singles

LARGEST_MATRIX = 40_000_000  # numbers, of 4 bytes each, which are held only while it is built
TRIAL_PATHS, TRIAL_SPREAD = 16, 3.0
TIMES_PER_BAND = 32
NEGLIGIBLE = 1e-4  # of a load's largest weight at that time; a good guide is off by 1e-2


@dataclass(frozen=True)
class Band:
    """A load at a few times, from the stretch of variables that its filter still remembers."""

    times: slice
    input: int
    variables: slice
    weights: Singles

    @classmethod
    def of(cls, matrix: Singles, times: slice, input: int) -> "Band":
        rows = np.abs(matrix[times, input])
        used = np.flatnonzero((rows > NEGLIGIBLE * rows.max(axis=1, keepdims=True)).any(axis=0))
        variables = slice(used[0], used[-1] + 1) if len(used) else slice(0)
        return cls(times, input, variables, matrix[times, input, variables].copy())


class GuideLoads:
    def __init__(self, engine: FunctionEngine) -> None:
        self.engine = engine

    def paths(self, u: Floats) -> Paths:
        parameters = self.engine.model.parameters
        normals = parameters.normals(u)[:, : len(parameters.stated)]
        if self._linear is None:
            return Paths(u, self._stepped(u), normals)
        return Paths(u, _applied(*self._linear, u), normals)

    def _stepped(self, u: Floats) -> Floats:
        loads = self.engine.loads(u, self.engine.filters.states(u))
        return np.stack(list(loads.values()), axis=1)

    @cached_property
    def _linear(self) -> tuple[Singles, list[Band]] | None:
        """The loads' mean and their weights in u, if trial paths show them to be linear in it."""
        model = self.engine.model
        size, shape = model.dimension, (model.grid.steps + 1, len(model.inputs))
        if size * shape[0] * shape[1] > LARGEST_MATRIX:
            return None
        trial = TRIAL_SPREAD * np.random.default_rng(0).standard_normal((TRIAL_PATHS, size))
        mean, tried = self._stepped(np.zeros((1, size))).T, self._stepped(trial)
        matrix = np.empty((*shape, size), np.float32)
        with np.errstate(all="ignore"):
            for part in chunks(size, 8 * shape[0] * shape[1]):
                units = np.eye(part.stop - part.start, size, part.start)
                matrix[..., part] = self._stepped(units).T - mean
            stretches = [slice(i, i + TIMES_PER_BAND) for i in range(0, shape[0], TIMES_PER_BAND)]
            bands = [Band.of(matrix, times, i) for times in stretches for i in range(shape[1])]
            linear = mean.astype(np.float32), bands
            error = np.abs(_applied(*linear, trial) - tried).max(axis=0)
            return linear if (error <= 10 * NEGLIGIBLE * np.abs(tried).max(axis=0)).all() else None


def _applied(mean: Singles, bands: list[Band], u: Floats) -> Singles:
    """(paths, inputs, times), laid out with the paths side by side, as the kernel reads them."""
    loads, single = np.empty((*mean.shape[:2], len(u)), np.float32), u.astype(np.float32)
    for band in bands:
        np.matmul(band.weights, single[:, band.variables].T, out=loads[band.times, band.input])
    loads += mean
    return loads.T
