"""How long a system with given parameters lasts, at a cost that does not grow with the run.

Plain windows follow one another until one fails, which is exact. Parameters that outlast a few
of them get their rate from the sampler instead, and go back to plain windows if it cannot tell.
"""

from dataclasses import dataclass

import numpy as np

from fpa.engine.base import SAFE, chunks
from fpa.model.arrays import Floats, Ints
from fpa.problem import Problem
from fpa.solvers.sampling.sampler import Sampler
from fpa.study.storms.window import Window

RETRIES = 100  # trial windows that may fail before their plateau, for each one that counts
# Rules of thumb, checked against a transfer operator.
LONG = 1000  # stretches; in a shorter run plain windows are the cheaper
PLAIN_WINDOWS = 24  # a sampler that is made for rare failures is poor at commoner ones
ROUNDS = (32, 96, 128, 256, 512, 1024, 2048)  # of samples for one rate
ENOUGH_SAMPLES, FEWEST_HITS = 128, 4
LARGEST_COV = 0.25  # of a rate; once corrected, the bias that it causes is below 1%
HARMLESS = 0.02  # failures expected in the run; so few shorten the mean life by 1%


@dataclass(frozen=True)
class Survival:
    """After the `steps` that were survived, each further plateau fails with a `chance`."""

    window: Window
    steps: Ints
    chance: Floats  # 1 where the failure has been seen
    cov: Floats  # of the chance

    @classmethod
    def of(
        cls,
        sampler: Sampler,
        problem: Problem,
        window: Window,
        rng: np.random.Generator,
        parameters: Floats,
    ) -> "Survival":
        """For each row of the standard normals of the stated parameters."""
        is_long = window.stretches > LONG
        first = PLAIN_WINDOWS * window.plateau if is_long else window.rest
        steps = _survived(problem, window, rng, parameters, first).clip(max=first)
        chance, cov = np.ones(len(steps)), np.zeros(len(steps))
        if is_long:
            left = np.flatnonzero(steps == first)
            chance[left], cov[left] = _chances(sampler, problem, window, rng, parameters[left])
            left = left[chance[left] == 1]
            steps[left] += _survived(problem, window, rng, parameters[left], window.rest - first)
        return cls(window, steps, chance, cov)

    def plateaus(self, most: Ints) -> Floats:
        """(rows, n): the mean number of whole plateaus that are survived, out of so many."""
        whole = self.steps[:, None] // max(self.window.plateau, 1)
        further = np.maximum(most - whole, 0)

        def survived(chance: Floats) -> Floats:
            chance = chance.clip(1e-300, 1.0)[:, None]
            logs = np.log1p(-chance.clip(max=1 - 1e-16))
            return np.asarray(-np.expm1(further * logs) * (1 - chance) / chance)

        # The mean life is convex in the chance, so the chance's own error would lengthen it.
        low, high = (survived(self.chance * (1 + sign * self.cov)) for sign in (-1, 1))
        return np.asarray(np.minimum(whole, most) + 2 * survived(self.chance) - (low + high) / 2)

    def discounts(self) -> Floats:
        """The share of the run's stretches that a failure of the window stands for."""
        most = np.array([[self.window.rest // self.window.plateau]])
        return np.asarray((1 + self.plateaus(most)[:, 0]) / (1 + most[0]))

    def drawn(self, rng: np.random.Generator) -> Ints:
        """The steps until each failure; the rest of the run, or more, for none."""
        with np.errstate(divide="ignore"):
            further = rng.exponential(size=len(self.steps)) / -np.log1p(-self.chance)
        further = np.minimum(further * self.window.plateau, self.window.rest)
        return np.asarray(self.steps + further.astype(np.int64))


def plain_steps(problem: Problem, rng: np.random.Generator, parameters: Floats) -> Ints:
    """The step of first failure of one ordinary path for each row of parameters."""
    steps = [np.zeros(0, np.int64)]
    for part in chunks(len(parameters), problem.dimension):
        u = problem.normals(rng, part.stop - part.start)
        u[:, : parameters.shape[1]] = parameters[part]
        steps.append(problem.peaks(u).step)
    return np.concatenate(steps)


def _survived(
    problem: Problem, window: Window, rng: np.random.Generator, parameters: Floats, most: int
) -> Ints:
    """The steps until each first failure under a steady rate; `most` or more for none."""
    survived, wasted = np.zeros((2, len(parameters)), np.int64)
    running, windows = np.flatnonzero(survived < most), 1
    while len(running):
        windows = min(windows, -(-(most - survived[running].min()) // window.plateau))
        tried = plain_steps(problem, rng, parameters[running].repeat(windows, axis=0))
        step = tried.reshape(len(running), windows)
        fails = step > window.opening
        is_before = fails.cumsum(axis=1) == 0
        survived[running] += window.plateau * ((step == SAFE) & is_before).sum(axis=1)
        wasted[running] += (step != SAFE).sum(axis=1)
        ends = fails.any(axis=1)
        survived[running[ends]] += step[ends, fails[ends].argmax(axis=1)] - window.opening - 1
        is_hopeless = wasted[running] > RETRIES * (1 + survived[running] // window.plateau)
        running = running[~ends & ~is_hopeless & (survived[running] < most)]
        windows = max(1, min(windows + windows // 2 + 1, 2**16 // max(len(running), 1)))
    return survived


def _chances(
    sampler: Sampler, problem: Problem, window: Window, rng: np.random.Generator, parameters: Floats
) -> tuple[Floats, Floats]:
    """Of a first failure on the plateau, with their c.o.v.; 1 where the sampler cannot tell."""
    chance, cov = np.ones(len(parameters)), np.zeros(len(parameters))
    hits, late, squares, early = np.zeros((4, len(parameters)))
    running, samples = np.arange(len(parameters)), 0
    for size in ROUNDS:
        if not len(running) or 2 * samples >= window.stretches:
            break
        rows, samples = running.repeat(size), samples + size
        largest = sampler.largest_batch(problem)
        for part in np.array_split(rows, -(-len(rows) // largest)):
            batch = sampler.given(problem, rng, parameters[part])
            if batch is None:
                return chance, cov
            row, mass = part[batch.failures.sample], batch.failures.mass
            is_late = batch.failures.step > window.opening
            np.add.at(early, row[~is_late], mass[~is_late])
            for total, power in ((hits, 0), (late, 1), (squares, 2)):
                np.add.at(total, row[is_late], mass[is_late] ** power)
        found = late / np.maximum(samples - early, samples / 2)
        error = np.sqrt(np.maximum(squares / (late**2 + 1e-300) - 1 / samples, 0.0))
        is_precise = (error <= LARGEST_COV) & (samples >= ENOUGH_SAMPLES) & (found < 0.5)
        is_known = (hits >= FEWEST_HITS) & (is_precise | (found * window.stretches < HARMLESS))
        known, running = running[is_known[running]], running[~is_known[running]]
        chance[known], cov[known] = found[known], error[known]
    return chance, cov
