"""Samples of a window, valued for the whole run.

Once the start is forgotten, first failures come at a steady rate. Only a path's first failure
counts, so a cluster of exceedances counts once. A first failure on the plateau stands for one in
each later stretch of that length, for as long as the system survives. Counting exceedances that
have none in a stretch before them is the idea of the average conditional exceedance rate (Naess,
Gaidai and Karpa 2013), which is found there from time series.
"""

from dataclasses import replace
from itertools import combinations

import numpy as np

from fpa.model.arrays import Floats, Ints
from fpa.problem import Problem
from fpa.solvers.sampling.batch import Batch, Failures
from fpa.solvers.sampling.sampler import Sampler
from fpa.solvers.sampling.tally import Tally
from fpa.study.storms.window import Window

UNSAFE, EARLY, FIRST_HALF, SECOND_HALF = PARTS = range(4)  # when a path first fails
CURVE_POINTS = 100


def curve_steps(window: Window) -> Ints:
    """From t = 0: the times at which P(t) is given, half of them within the window."""
    seen = window.settling + window.plateau
    spans = (np.linspace(0, end, CURVE_POINTS + 1) for end in (seen, seen + window.rest))
    return np.unique(np.concatenate(list(spans)).round().astype(np.int64))


def part_moments(tally: Tally) -> tuple[Floats, Floats]:
    """The mean mass in each part of the window, and the covariance of these means."""
    mean, error = tally.column("parts")
    variance = (error / tally.mean) ** 2
    covariance = np.diag(variance[: len(PARTS)])
    for (i, j), of_sum in zip(combinations(PARTS, 2), variance[len(PARTS) :], strict=True):
        covariance[i, j] = covariance[j, i] = (of_sum - variance[i] - variance[j]) / 2
    return mean[: len(PARTS)], covariance


class Extended(Sampler):
    """For fixed parameters. Its mean is linear in the rate, and divided by the `stretches`."""

    group = 1  # of the sampler's own samples in each of these

    def __init__(self, sampler: Sampler, window: Window) -> None:
        self.sampler, self.window = sampler, window
        weights = "unbounded" if sampler.weights == "unbounded" else "bounded"
        vars(self).update(name=sampler.name, weights=weights, remedy=sampler.remedy)

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        failures = self.sampler.draw(problem, rng, count).failures
        part = self._parts(failures)
        worth = np.array([0.0, 1 / self.window.stretches, 1.0, 1.0])[part]
        return self._batch(failures, failures.mass * worth, self._by_part(failures, count), count)

    def _parts(self, failures: Failures) -> Ints:
        window = self.window
        ends = [window.lead if window.stationary else -1, window.opening, window.middle]
        return np.searchsorted(ends, failures.step)

    def _by_part(self, failures: Failures, count: int) -> Floats:
        parts = np.zeros((count, len(PARTS)))
        np.add.at(parts, (failures.sample, self._parts(failures)), failures.mass)
        return parts

    def _batch(self, failures: Failures, mass: Floats, parts: Floats, count: int) -> Batch:
        sums = [parts[:, i] + parts[:, j] for i, j in combinations(PARTS, 2)]
        values = np.bincount(failures.sample, mass, count).astype(float)
        columns = {"parts": np.column_stack([parts, *sums])}
        return Batch(values, replace(failures, mass=mass), columns)

    def first_batch(self, problem: Problem) -> int:
        return self.sampler.first_batch(problem)

    def largest_batch(self, problem: Problem) -> int:
        return self.sampler.largest_batch(problem)

    def cost(self) -> float:
        return self.sampler.cost()
