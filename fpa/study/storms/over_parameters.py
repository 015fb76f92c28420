"""Samples of a window with random parameters, valued for the whole run."""

from dataclasses import replace

import numpy as np

from fpa.engine.base import SAFE
from fpa.model.arrays import Floats, Ints
from fpa.problem import Problem
from fpa.solvers.sampling.batch import Batch, Failures
from fpa.solvers.sampling.defensive import EVEN_SHARE
from fpa.solvers.sampling.sampler import Sampler
from fpa.study.storms.discount import Discount, failing_parameters, stated_values
from fpa.study.storms.extension import EARLY, FIRST_HALF, UNSAFE, Extended, curve_steps
from fpa.study.storms.survival import Survival, plain_steps
from fpa.study.storms.window import Window

RESTARTS = 8  # where half of the starts are unsafe, under 1% of paths are then given up


class ExtendedOverParameters(Extended):
    """Random parameters keep their values for the whole run, so each has a rate of its own.

    The mean of 1 - exp(-rate T) is the mean rate times the mean of min(time to failure, T) over
    the parameters of failing paths. A sample is a `group` of the sampler's own, of whose failures
    one is followed in this way. The `discount` guides that pick, and cannot bias it.
    """

    def __init__(self, sampler: Sampler, window: Window, group: int, discount: Discount) -> None:
        super().__init__(sampler, window)
        self.group, self.discount = group, discount

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        window, stretches = self.window, self.window.stretches
        failures = self.sampler.draw(problem, rng, count * self.group).failures
        parameters = failing_parameters(self.sampler, problem, failures)
        failures = replace(
            failures, sample=failures.sample // self.group, mass=failures.mass / self.group
        )
        part, near = self._parts(failures), self.discount.near(problem, parameters)
        # The plateau is tested on the parameters that matter in the run. In doubt a failure
        # counts for little in that test, but for much in the pick.
        relevance, discount = near.min(axis=1), near.mean(axis=1)
        parts = self._by_part(replace(failures, mass=failures.mass * relevance), count)
        reach = np.where(part > EARLY, stretches * discount, 1.0 * (part == UNSAFE))
        picked, chance = _one_of_each(failures.sample, failures.mass * reach, rng)
        early = np.flatnonzero(part == EARLY)
        kept = np.append(picked, early)
        mass = np.append(failures.mass[picked] / chance, failures.mass[early])
        # Each kept failure counts at `first`, and again after each plateau that it survives.
        first = failures.step[kept] - window.lead
        unsafe, late = (np.flatnonzero(test) for test in (part[kept] == UNSAFE, part[kept] > EARLY))
        first[unsafe] = self._restarted(problem, rng, parameters[kept[unsafe]])
        times = (curve_steps(window) - first[:, None]) // max(window.plateau, 1)
        counts = 1.0 * (times >= 0)
        if window.rest:
            survival = Survival.of(self.sampler, problem, window, rng, parameters[kept[late]])
            counts[late] += survival.plateaus(np.maximum(times[late], 0))
            # Under a steady rate, so many of the first half's failures have no match in the second.
            lost = late[(survival.steps < window.plateau // 2) & (part[kept[late]] == FIRST_HALF)]
            parts[failures.sample[kept[lost]], FIRST_HALF] -= mass[lost] * relevance[kept[lost]]
        curve = np.zeros((count, counts.shape[1]))
        np.add.at(curve, failures.sample[kept], counts * (mass / stretches)[:, None])
        followed = Failures(failures.sample[kept], failures.step[kept], failures.limit[kept], mass)
        batch = self._batch(followed, counts[:, -1] * mass / stretches, parts, count)
        contributions = _contributions(problem, batch.failures, parameters[kept], count)
        columns = {"curve": curve, "contributions": contributions}
        return replace(batch, columns=batch.columns | columns)

    def _restarted(self, problem: Problem, rng: np.random.Generator, parameters: Floats) -> Ints:
        """The first failure of paths that start again, having been unsafe at t = 0.

        To be unsafe every time is to fail at once: such parameters have no safe state.
        """
        window, step = self.window, np.zeros(len(parameters), np.int64)
        for _ in range(RESTARTS):
            unsafe = np.flatnonzero((step != SAFE) & (step <= window.lead))
            step[unsafe] = plain_steps(problem, rng, parameters[unsafe])
        first = np.maximum(step - window.lead, 0)
        safe = np.flatnonzero(step == SAFE)
        later = Survival.of(self.sampler, problem, window, rng, parameters[safe]).drawn(rng)
        first[safe] = window.settling + window.plateau + later + 1
        return first

    def first_batch(self, problem: Problem) -> int:
        return 128

    def largest_batch(self, problem: Problem) -> int:
        return max(1, self.sampler.largest_batch(problem) // self.group)

    def cost(self) -> float:
        return self.group * self.sampler.cost()


def _contributions(problem: Problem, failures: Failures, u: Floats, count: int) -> Floats:
    """Each sample's mass by row of the scatter diagram, or else times each parameter's value."""
    if (diagram := problem.model.parameters.diagram) is not None:
        found = np.zeros((count, len(diagram.weights)))
        np.add.at(found, (failures.sample, diagram.row(u[:, 0])), failures.mass)
        return found
    values = stated_values(problem, u)
    found = np.zeros((count, values.shape[1]))
    np.add.at(found, failures.sample, values * failures.mass[:, None])
    return found


def _one_of_each(group: Ints, size: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """One member of each group, and its chance: by its size, but never far below an even one."""
    members = np.flatnonzero(size > 0)
    group, size = group[members], size[members]
    chance = (1 - EVEN_SHARE) * size / np.bincount(group, size)[group]
    chance += EVEN_SHARE / np.bincount(group)[group]
    order = np.lexsort((rng.exponential(size=len(members)) / chance, group))
    picked = order[np.unique(group[order], return_index=True)[1]]
    return members[picked], chance[picked]
