"""A problem in which nothing random reaches a limit state needs one path."""

from dataclasses import replace

import numpy as np

from fpa.engine.steering import Streaming
from fpa.model.dependence import is_random
from fpa.problem import Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context, Goal
from fpa.solvers.monte_carlo import MonteCarlo
from fpa.solvers.probability import SMALLEST
from fpa.solvers.sampling.answer import DIVERGED_TOLERATED, sampled_answer
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.scoring import scored

PATH_SUBSTEPS = 20_000_000  # about a second; one path can afford far more than it needs
SUBSTEPS = (8, 1024)
NOT_RANDOM = "Nothing random reaches the outputs, so one path decides"


def is_deterministic(problem: Problem) -> bool:
    return not is_random(problem.model, *(limit.excess for limit in problem.model.limits))


def as_safe(answer: Answer) -> Answer:
    """The answer of a problem whose only path does not fail."""
    warning = f"{NOT_RANDOM}, and it stays within its barriers. Check the load."
    safe = replace(answer, estimate=0.0, ci95=(0.0, SMALLEST), warnings=(warning,))
    return safe.with_details(deterministic=True)


class _OnePath(MonteCarlo):
    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        return scored(problem, np.zeros((count, problem.dimension)), np.ones(count))


def one_path(problem: Problem, context: Context) -> tuple[Problem, Answer]:
    """The problem as it was integrated, and its answer."""
    if isinstance(problem.engine, Streaming) and problem.substeps is None:
        substeps = int(np.clip(PATH_SUBSTEPS // problem.grid.steps, *SUBSTEPS))
        problem = problem.with_substeps(substeps)
    stage = context.within("one path").aiming_at(
        Goal(samples=2 if problem.question.is_curve else 1)
    )
    answer = replace(sampled_answer(_OnePath(), problem, stage)[0], trace=None)
    if not answer.estimate:
        return problem, as_safe(answer)
    if answer.details.get("diverged_share", 0) > DIVERGED_TOLERATED:
        return problem, replace(answer, warnings=answer.warnings[-1:])
    time = answer.realisations[0].failure_time
    warning = f"{NOT_RANDOM}, and it fails at t = {time:g}. Check the load, `initial` and `side`."
    curves = {key: replace(curve, error=None) for key, curve in answer.curves.items()}
    exact = replace(answer, cov=0.0, ci95=(answer.estimate, answer.estimate), curves=curves)
    return problem, replace(exact, converged=True, warnings=(warning,))
