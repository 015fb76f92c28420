"""Plain Monte Carlo."""

import numpy as np

from fpa.problem import Problem
from fpa.solvers.method import Method
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.sampler import Sampler
from fpa.solvers.sampling.scoring import scored
from fpa.solvers.sampling.streamed import failure_watch, largest_streamed, streamed_batch


class MonteCarlo(Sampler):
    name = "monte_carlo"
    weights = "equal"
    remedy = "Raise `samples` or `max_evaluations`, or use `method: auto`."

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        engine = problem.streaming
        if engine is None or not problem.question.is_union:
            return scored(problem, problem.normals(rng, count), np.ones(count))
        problem.meter.charge(count)
        starts = engine.starts(rng, count)
        passages = engine.stream(starts, failure_watch(problem))
        return streamed_batch(problem, starts, passages, np.ones(count))

    def first_batch(self, problem: Problem) -> int:
        return 256

    def largest_batch(self, problem: Problem) -> int:
        return largest_streamed(problem) or super().largest_batch(problem)

    def plain_share(self) -> float:
        return 1.0


METHOD = Method(
    name=MonteCarlo.name,
    summary="counts failures; needs about 400 / probability paths for 5%",
    prepare=lambda problem, context: MonteCarlo(),
)
