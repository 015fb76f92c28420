"""The exact form of a linear problem under Gaussian load."""

from collections.abc import Iterator
from copy import copy
from functools import cached_property
from typing import Protocol

import numpy as np

from fpa.engine.base import chunks
from fpa.engine.linear.stationary import stationary_moments
from fpa.engine.memory import require_memory
from fpa.model.arrays import Floats, Ints
from fpa.model.model import Model

CACHED_NUMBERS = 50_000  # about half of a core's own cache
TABLES = 6  # of limits by steps: the mean, the moments, beta, and what a method makes of them


class Operator(Protocol):
    """An affine map from drives to outputs; see `Recursion` for the shapes."""

    def respond(self, drives: Floats) -> Floats: ...

    def deviation(self, drives: Floats) -> Floats: ...

    def influence(self, output: Ints, step: Ints) -> Floats: ...

    def white_moments(self) -> tuple[Floats, Floats]: ...


class GaussianForm:
    """Each excess is `mean` + a . u, with |a| = `std`. Arrays are (limits, steps + 1)."""

    def __init__(
        self, model: Model, operator: Operator, output: Ints, sign: Floats, mean: Floats
    ) -> None:
        self._model = model
        self._operator = operator
        self._output = output
        self._sign = sign
        self._mean_drives = model.drives(np.zeros((1, model.dimension)))
        self.mean = mean

    def with_mean(self, mean: Floats) -> "GaussianForm":
        """The form for other barriers, which shares this one's moments."""
        form = copy(self)
        form.mean, form._moments = mean, self._moments
        vars(form).pop("beta", None)
        return form

    @cached_property
    def std(self) -> Floats:
        """NaN where the response overflows."""
        std = np.sqrt(np.maximum(self._moments[0], 0.0))
        std[np.isinf(std)] = np.nan
        return std[self._output]

    @property
    def lagged_covariance(self) -> Floats:
        """The covariance of each excess with its value one step earlier."""
        return self._moments[1][self._output]

    @cached_property
    def beta(self) -> Floats:
        """The distance from the origin to each elementary boundary; negative if it fails."""
        certain = np.where(self.mean > 0, -np.inf, np.inf)
        with np.errstate(over="ignore"):
            return np.divide(-self.mean, self.std, out=certain, where=self.std > 0)

    def direction(self, limit: Ints, step: Ints) -> Floats:
        """The unit vector a / |a| of each (limit, step); the design point is beta times it."""
        influence = self._operator.influence(self._output[limit], step)
        vectors = self._model.through_drives(
            np.zeros((len(step), self._model.dimension)), influence
        )
        norm = np.linalg.norm(vectors, axis=1)
        scale: Floats = self._sign[limit] / np.where(norm > 0, norm, 1.0)
        return vectors * scale[:, None]

    def deviation(self, u: Floats) -> Floats:
        """a . u, as (paths, limits, steps + 1)."""
        return self._by_limit(self._responses(u)).T

    def deviation_in_parts(self, u: Floats, steps: Ints) -> Iterator[tuple[slice, Floats]]:
        """Stretches of `steps`, each with its (steps, limits, paths), which fits in the cache."""
        responses = self._responses(u)
        size = max(1, CACHED_NUMBERS // (len(self._output) * len(u)))
        for start in range(0, len(steps), size):
            part = slice(start, start + size)
            yield part, self._by_limit(responses[steps[part]])

    def _responses(self, u: Floats) -> Floats:
        """(steps + 1, outputs, paths), which is the order in memory of a recursion."""
        return self._operator.deviation(self._model.drives(u) - self._mean_drives).T

    def _by_limit(self, responses: Floats) -> Floats:
        by_step = responses.take(self._output, axis=1)
        by_step *= self._sign[:, None]
        return by_step

    @cached_property
    def _moments(self) -> tuple[Floats, Floats]:
        model = self._model
        # The states' histories come last, with the design point, and must not lose the answer.
        require_memory(max(TABLES * self.mean.size, len(model.states) * model.grid.steps))
        variance, lagged = self._operator.white_moments()
        for source, span in zip(model.sources, model.spans, strict=True):
            if all(channel.white for channel in source.channels):
                continue
            maps = self._operator.influence, self._operator.deviation
            if quick := stationary_moments(model, source, len(variance), *maps):
                variance, lagged = variance + quick[0], lagged + quick[1]
                continue
            for part in chunks(source.size, variance.size + model.dimension):
                basis = np.eye(part.stop - part.start, model.dimension, span.start + part.start)
                response = self._operator.deviation(model.drives(basis) - self._mean_drives)
                variance += np.einsum("pok,pok->ok", response, response)
                lagged[:, 1:] += np.einsum("pok,pok->ok", response[..., 1:], response[..., :-1])
        return variance, lagged
