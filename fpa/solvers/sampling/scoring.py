"""What weighted paths are worth, for each kind of question."""

import numpy as np

from fpa.engine.base import DIVERGED, SAFE, Peaks, chunks
from fpa.model.arrays import Floats
from fpa.problem import Problem
from fpa.solvers.sampling.batch import Batch


def scored(problem: Problem, u: Floats, weight: Floats) -> Batch:
    """Evaluate paths that were drawn with these likelihood ratios."""
    if problem.question.is_union:
        peaks = problem.peaks(u)
        return Batch.of_paths(weight, peaks.step, peaks.limit, u)
    parts = chunks(len(u), problem.limits * problem.grid.steps)
    return Batch.joined(
        [scored_histories(problem, u[i], problem.excess(u[i]), weight[i]) for i in parts]
    )


def scored_histories(problem: Problem, u: Floats, excess: Floats, weight: Floats) -> Batch:
    """The same, for paths whose excess histories are at hand."""
    if problem.question.kind == "crossing_rate":
        (step,) = problem.steps
        before, after = (Peaks.of(excess, np.array([k])) for k in (step - 1, step))
        crossed = after.failed & (~before.failed | (after.limit == DIVERGED))
        at = np.where(crossed, step, SAFE)
        return Batch.of_paths(weight / problem.grid.dt, at, after.limit, u)
    peaks = Peaks.of(excess, problem.steps)
    return Batch.of_paths(weight, peaks.step, peaks.limit, u)
