"""A curve at a few times, from a sampler that is made for each time alone."""

from dataclasses import replace

import numpy as np

from fpa.engine.base import chunks
from fpa.model.arrays import Bools, Floats, Ints
from fpa.problem import Problem
from fpa.solvers.context import Context
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.failing_paths import FailingPaths
from fpa.solvers.sampling.sampler import Sampler


def at_instant(problem: Problem, instant: int) -> Problem:
    return problem.asking(problem.question.kind, problem.steps[[instant]])


class AtInstants(Sampler):
    """Each sample is for one time, drawn evenly, so that every time gets a like precision."""

    def __init__(self, parts: tuple[Sampler, ...]) -> None:
        self.parts = parts
        vars(self).update(name=parts[0].name, weights=parts[0].weights, remedy=parts[0].remedy)

    @property
    def is_repairable(self) -> bool:
        return self.parts[0].is_repairable

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        times, batches = len(self.parts), []
        for instant, size in enumerate(rng.multinomial(count, np.full(times, 1 / times))):
            if size:
                batch = self.parts[instant].draw(at_instant(problem, instant), rng, size)
                column = np.outer(batch.values, times * (np.arange(times) == instant))
                batches.append(replace(batch, columns={problem.question.kind: column}))
        return Batch.joined(batches)

    def alone(self, instant: int) -> Sampler:
        return _Alone(self.parts[instant], instant)

    def weights_at(self, u: Floats, problem: Problem, rng: np.random.Generator) -> Floats:
        """A path that fails at several times must be covered at each."""
        weights = np.zeros(len(u))
        for instant, rows in enumerate(_failing(problem, u).T):
            if rows.any():
                own = self.parts[instant].weights_at(u[rows], at_instant(problem, instant), rng)
                assert own is not None
                weights[rows] = np.maximum(weights[rows], own)
        return len(self.parts) * weights

    def seen_probability(self) -> float:
        """Scaled like the weights, so that a repair is weighed against one time's samples."""
        return len(self.parts) * sum(part.seen_probability() for part in self.parts)

    def families(self, problem: Problem) -> Ints:
        return self.parts[0].families(problem)

    def extended(self, problem: Problem, way: FailingPaths, context: Context) -> Sampler:
        """At the time that covers these failures worst."""
        rng, failing, excess = context.rng(), _failing(problem, way.u), []
        for instant, part in enumerate(self.parts):
            weights = part.weights_at(way.u, at_instant(problem, instant), rng)
            assert weights is not None
            excess.append(way.mass @ np.log1p(weights / way.total))
        worst, parts = int(np.argmax(excess)), list(self.parts)
        if failing[:, worst].any():
            own = way.take(failing[:, worst])
            parts[worst] = parts[worst].extended(at_instant(problem, worst), own, context)
        return AtInstants(tuple(parts))

    def first_batch(self, problem: Problem) -> int:
        return len(self.parts) * self.parts[0].first_batch(problem)

    def largest_batch(self, problem: Problem) -> int:
        return len(self.parts) * self.parts[0].largest_batch(problem)


def _failing(problem: Problem, u: Floats) -> Bools:
    """(paths, times)."""
    parts = chunks(len(u), problem.limits * problem.grid.steps)
    return np.concatenate(
        [(problem.excess(u[i])[..., problem.steps] > 0).any(axis=1) for i in parts]
    )


class _Alone(Sampler):
    def __init__(self, part: Sampler, instant: int) -> None:
        self.part, self.instant = part, instant
        vars(self).update(name=part.name, weights=part.weights, remedy=part.remedy)

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        return self.part.draw(at_instant(problem, self.instant), rng, count)

    def largest_batch(self, problem: Problem) -> int:
        return self.part.largest_batch(problem)
