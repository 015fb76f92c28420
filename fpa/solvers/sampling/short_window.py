"""The busiest part of a long run, on which set-up is quick and errors have no time to grow."""

import numpy as np

from fpa.model.cropping import cropped
from fpa.problem import Problem
from fpa.solvers.sampling.nearness import limit_scales, nearness

# Rules of thumb. A window of this size holds many memories of most systems.
STEPS = 2000
LONG = 3 * STEPS
PATHS = 8
SEED = 0  # the window belongs to the problem, so it does not follow the run's seed


def short_window(problem: Problem) -> Problem | None:
    """It ends soon after ordinary paths come nearest to failure. None unless the run is long."""
    steps = problem.steps
    if problem.question.kind != "first_passage" or steps[-1] - steps[0] < LONG:
        return None
    u = problem.normals(np.random.default_rng(SEED), PATHS)
    peaks = problem.peaks(u).excess
    scales = limit_scales(problem, peaks)
    nearest = problem.excess(u[[nearness(peaks, scales).argmax()]])[0][:, steps]
    busiest = steps[nearness(nearest.T, scales).argmax()]
    first = int(np.clip(busiest - 3 * STEPS // 4, 0, steps[-1] - STEPS))
    checked = steps[(first <= steps) & (steps <= first + STEPS)] - first
    model = cropped(problem.model, first, STEPS)
    if model is None or len(checked) < 2:
        return None
    return problem.on(model).asking(problem.question.kind, checked).integrated_like(problem)
