"""The elementary failures of a linear problem: half-spaces, one for each limit state and step.

Source: Au and Beck (2001): eqs 15 and 16 for their probabilities, and eq. 30 for the sum.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from fpa.engine.base import CHUNK_NUMBERS, Peaks, chunks
from fpa.model.arrays import Floats, Ints
from fpa.problem import Problem
from fpa.results.types import Answer, Curve
from fpa.solvers.linear.union import Draws
from fpa.solvers.method import NoAnswer
from fpa.solvers.probability import SMALLEST
from fpa.solvers.realisations import nearest_design_point
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.failing_paths import FailingPaths
from fpa.solvers.sampling.sampler import Sampler
from fpa.solvers.sampling.scoring import scored_histories


@dataclass(frozen=True)
class ElementarySampler(Sampler):
    """Picks a half-space in proportion to its probability, then a point inside it."""

    limit: Ints
    step: Ints
    beta: Floats
    probability: Floats

    weights = "bounded"
    is_exhaustive = True
    remedy = "Raise `samples` or `max_evaluations`."

    @staticmethod
    def half_spaces(problem: Problem) -> tuple[Ints, Ints, Floats, Floats]:
        assert problem.linear is not None
        beta = problem.linear.beta[:, problem.steps]
        if np.isnan(beta).any() or not np.isfinite(problem.linear.std[:, problem.steps]).all():
            raise NoAnswer("The response overflows: the system is unstable. Check its signs.")
        probability = ndtr(-beta)
        if probability.sum() < SMALLEST:
            cause = (
                "No random load reaches the output, and it stays within its barrier"
                if np.isposinf(beta).all()
                else f"The nearest barrier is {beta.min():.3g} standard deviations away"
            )
            raise NoAnswer(
                f"{cause}: the probability is below {SMALLEST:g}. Check the load and the units.",
                SMALLEST,
            )
        limit, index = np.nonzero(probability)
        return limit, problem.steps[index], beta[limit, index], probability[limit, index]

    @property
    def total(self) -> float:
        return float(self.probability.sum())

    def points(self, problem: Problem, rng: np.random.Generator, count: int) -> Floats:
        assert problem.linear is not None
        draws = Draws.of(self.beta, rng, count, self.probability / self.total)
        direction = problem.linear.direction(self.limit[draws.event], self.step[draws.event])
        u = problem.normals(rng, count)
        return draws.inside(u, np.vecdot(u, direction), direction)

    def counted(
        self, problem: Problem, rng: np.random.Generator, count: int
    ) -> tuple[Floats, Floats, Floats]:
        """Points, their excess histories, and what each is worth by Au and Beck's count."""
        u = self.points(problem, rng, count)
        excess = problem.excess(u)
        overlapping = (excess > 0)[:, :, problem.steps].sum(axis=(1, 2))
        return u, excess, self.total / np.maximum(overlapping, 1)

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        return scored_histories(problem, *self.counted(problem, rng, count))

    def failing_paths(self, problem: Problem, rng: np.random.Generator, count: int) -> FailingPaths:
        parts = []
        for part in chunks(count, problem.limits * problem.grid.steps):
            u, excess, value = self.counted(problem, rng, part.stop - part.start)
            peaks = Peaks.of(excess, problem.steps)
            parts.append(FailingPaths(u, peaks.limit, peaks.step, value / count).take(peaks.failed))
        return FailingPaths.joined(parts)

    def for_neighbour(self, problem: Problem) -> Sampler:
        return type(self)(*self.half_spaces(problem))

    def largest_batch(self, problem: Problem) -> int:
        per_path = problem.limits * problem.grid.steps + problem.dimension
        return max(4, min(2048, CHUNK_NUMBERS // per_path))

    def annotated(self, problem: Problem, answer: Answer) -> Answer:
        assert problem.linear is not None
        answer = replace(answer, details=answer.details | {"elementary_sum": self.total})
        nearest = int(self.beta.argmin())
        point = nearest_design_point(problem, int(self.limit[nearest]))
        if point is None:
            return _certain(problem, answer, int(self.step[nearest]))
        return replace(answer, realisations=(point, *answer.realisations))


def _certain(problem: Problem, answer: Answer, step: int) -> Answer:
    """A limit state is passed whatever the load, which no sample needs to confirm."""
    if answer.quantity != "probability" or not problem.question.is_union:
        return answer
    curves = {
        key: Curve(c.time, np.where(np.arange(len(c.time)) >= step, 1.0, c.value))
        for key, c in answer.curves.items()
    }
    warning = (
        f"Failure is certain: the barrier is passed at t = {step * problem.grid.dt:g} whatever "
        "the load. Check `initial`, the threshold and `side`."
    )
    return replace(
        answer,
        estimate=1.0,
        cov=0.0,
        ci95=(1.0, 1.0),
        converged=True,
        warnings=(warning,),
        curves=curves,
    )
