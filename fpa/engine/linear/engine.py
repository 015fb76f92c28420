"""The engine for systems that are linear in their states and drives."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from fpa.engine.base import Peaks, chunks
from fpa.engine.linear.gaussian import GaussianForm, Operator
from fpa.engine.linear.recursion import Recursion, recursion_of
from fpa.model.arrays import Floats, Ints
from fpa.model.histories import Histories, histories_of
from fpa.model.model import Model
from fpa.model.symbolic import evaluate
from fpa.spec.expression import Expr, names_in


class LinearEngine:
    """The loads may be of any kind and the barriers random; `gaussian` needs neither to be."""

    summary = "linear, stepped exactly"

    def __init__(
        self, model: Model, operator: Operator, histories: Callable[[Floats], Histories]
    ) -> None:
        self.model = model
        self.operator = operator
        self._histories = histories
        index = {response: i for i, response in enumerate(distinct_responses(model))}
        self._output = np.array([index[limit.response] for limit in model.limits])
        self._sign = np.array([float(limit.sign) for limit in model.limits])
        self._barriers = [limit.barrier for limit in model.limits]

    @cached_property
    def gaussian(self) -> GaussianForm | None:
        model = self.model
        random_barrier = set(names_in(*self._barriers)) & set(model.parameters.names)
        if random_barrier or not all(source.gaussian for source in model.sources):
            return None
        mean = self.excess(np.zeros((1, model.dimension)))[0]
        return GaussianForm(model, self.operator, self._output, self._sign, mean)

    def with_barriers(self, model: Model) -> "LinearEngine":
        """For a model that differs in its thresholds alone; no response is worked out again."""
        engine = LinearEngine(model, self.operator, partial(_with_barriers, model, self._histories))
        if self.gaussian is not None:
            mean = self.gaussian.mean + _fixed_barriers(self.model) - _fixed_barriers(model)
            engine.gaussian = self.gaussian.with_mean(mean)
        return engine

    def normals(self, rng: np.random.Generator, paths: int, size: int) -> Floats:
        return rng.standard_normal((paths, size))

    def excess(self, u: Floats) -> Floats:
        result = self.operator.respond(self.model.drives(u))[:, self._output]
        result *= self._sign[:, None]
        values = {k: np.asarray(v)[..., None] for k, v in self.model.parameter_values(u).items()}
        for i, barrier in enumerate(
            evaluate(self._barriers, values | {"t": self.model.grid.times})
        ):
            result[:, i] -= barrier
        return result

    def peaks(self, u: Floats, steps: Ints) -> Peaks:
        parts = chunks(len(u), len(self._output) * self.model.grid.steps)
        return Peaks.joined([Peaks.of(self.excess(u[part]), steps) for part in parts])

    def histories(self, u: Floats) -> Histories:
        return self._histories(u)

    def gradient(self, u: Floats, limit: Ints, step: Ints) -> tuple[Floats, Floats]:
        model = self.model
        value = np.empty(len(u))
        for part in chunks(len(u), len(self._output) * model.grid.steps):
            value[part] = self.excess(u[part])[np.arange(len(value[part])), limit[part], step[part]]
        influence = self.operator.influence(self._output[limit], step)
        gradient = model.through_drives(u, influence) * self._sign[limit, None]
        seeds = -(np.arange(len(self._barriers))[:, None] == limit).astype(float)
        gradient[:, : len(model.parameters)] = model.through_parameters(
            u, self._barriers, seeds, model.grid.times[step]
        )
        return value, gradient


def distinct_responses(model: Model) -> list[Expr]:
    """The outputs of the engine's operator: two limits of one criterion share one."""
    return list(dict.fromkeys(limit.response for limit in model.limits))


def linear_engine(model: Model) -> LinearEngine | None:
    found = recursion_of(model, distinct_responses(model))
    if found is None:
        return None
    return LinearEngine(model, found[0], partial(_histories, model, *found))


def _fixed_barriers(model: Model) -> Floats:
    times = model.grid.times
    found = evaluate([limit.barrier for limit in model.limits], {**model.constants, "t": times})
    return np.array([np.broadcast_to(barrier, times.shape) for barrier in found])


def _with_barriers(model: Model, histories: Callable[[Floats], Histories], u: Floats) -> Histories:
    values = {k: np.asarray(v)[..., None] for k, v in model.parameter_values(u).items()}
    found = evaluate([c.threshold for c in model.criteria], values | {"t": model.grid.times})
    shape = (len(u), model.grid.steps + 1)
    pairs = zip(model.criteria, found, strict=True)
    return replace(histories(u), barriers={c.name: np.broadcast_to(b, shape) for c, b in pairs})


def _histories(model: Model, recursion: Recursion, kept: list[int], u: Floats) -> Histories:
    states = recursion.states(model.drives(u))
    if len(kept) < len(model.states):
        states, known = np.zeros((len(u), len(model.states), model.grid.steps + 1)), states
        states[:, kept] = known
    return histories_of(model, u, states)
