"""Check afterwards that the failures found are the system's, not the integrator's."""

from dataclasses import replace

import numpy as np

from fpa.engine.base import fail_alike
from fpa.engine.steering import Streaming
from fpa.problem import Problem
from fpa.results.types import Answer

WILD = 10.0  # times the way from rest to the barrier


def refined_if_unstable(problem: Problem, answer: Answer) -> Problem | None:
    """The problem with more substeps, if a failing path explodes only for want of them.

    Such paths can be too rare to show up when the substeps are chosen, yet be most failures.
    """
    engine, u = problem.engine, answer.arrays.get("failing_samples")
    if not isinstance(engine, Streaming) or u is None or 3 * len(u) + 1 > problem.meter.left:
        return None
    way = np.abs(problem.peaks(np.zeros((1, problem.dimension))).excess)
    wild = (problem.peaks(u).excess > WILD * way).any(axis=1)
    if not wild.any():
        return None
    finer = replace(problem, substeps=2 * engine.substeps).compiled()
    coarse, fine = problem.excess(u[wild]), finer.excess(u[wild])
    cured = (fine[:, :, problem.steps] < way[..., None]).all(axis=(1, 2))
    # Very stiff equations explode at twice the substeps too, but never in the same way.
    return finer if cured.any() or fail_alike(coarse, fine, problem.steps).mean() < 0.5 else None
