"""The exact form of a linear problem under Gaussian load."""

from copy import copy
from functools import cached_property
from typing import Protocol

import numpy as np

from fpa.engine.base import chunks
from fpa.engine.linear.stationary import stationary_moments
from fpa.model.arrays import Floats, Ints
from fpa.model.model import Model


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
        response = self._operator.deviation(self._model.drives(u) - self._mean_drives)
        by_step = response.T.take(self._output, axis=1)  # the order in memory of a recursion
        by_step *= self._sign[:, None]
        return by_step.T

    @cached_property
    def _moments(self) -> tuple[Floats, Floats]:
        model = self._model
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
