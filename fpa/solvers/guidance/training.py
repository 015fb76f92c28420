"""Teach a guide: first on loads of several sizes, then on paths that it takes near to failure.

Each round's calls first test the guide, which has not seen them, and only then improve it.
"""

import math
from dataclasses import dataclass

import numpy as np

from fpa.model.arrays import Floats
from fpa.problem import Problem
from fpa.solvers.context import Context
from fpa.solvers.guidance.inflation import Inflation
from fpa.solvers.guidance.survey import Comparison, Survey
from fpa.solvers.sampling.forecast import announce_training

# Rules of thumb, checked on the calibration's black boxes.
QUIET_CALLS, QUIET_PARAMETERS = 4, 0.3
PROBES = 5  # calls by which the apprentice finds how small a quiet load is
FIRST_LOADS = (0.5,) * 4 + (1.0,) * 8 + (2.0,) * 12
NEAR_CALLS, INFLATED_CALLS = 28, 14  # in a round
MOST_ROUNDS = 5
SURVEY_PATHS = 320
GOOD = 0.45  # error in rarity, at which a perfect guide would save a third of the sampling's calls
PROGRESS = 0.85  # of the error in a round; two rounds without it end the training
BUDGET_SHARE = 0.35


@dataclass(frozen=True)
class Trained:
    guide: Problem
    comparison: Comparison
    error: float


def fewest_calls(problem: Problem) -> int:
    """For one fit and its test."""
    parameters = len(problem.model.parameters.stated)
    return PROBES + QUIET_CALLS + len(FIRST_LOADS) + 3 * parameters + NEAR_CALLS + INFLATED_CALLS


class Training:
    """The model's faults on its paths enter no estimate, and are not held against it."""

    def __init__(self, problem: Problem, context: Context) -> None:
        self._problem, self._context, self._apprentice = problem, context, problem.apprentice()
        self._fits = 0

    def from_scratch(self) -> Trained:
        problem, rng = self._problem, self._context.rng("first calls")
        parameters = len(problem.model.parameters.stated)
        reserve = (1 - BUDGET_SHARE) * problem.meter.left
        self._context.report("guided: first calls", None)
        with problem.exploring():
            quiet = rng.standard_normal((QUIET_CALLS + parameters, problem.dimension))
            quiet[:, : len(problem.model.parameters)] *= QUIET_PARAMETERS
            self._apprentice.watch_quietly(quiet)
            self._apprentice.watch(_scaled(problem, rng, FIRST_LOADS + (1.5,) * 2 * parameters))
            per_round = NEAR_CALLS + INFLATED_CALLS
            announce_training(problem, self._context, per_round, MOST_ROUNDS * per_round)
            return self._best_of(MOST_ROUNDS, reserve)

    def taught(self, u: Floats) -> Trained:
        """With paths that the guide got badly wrong."""
        with self._problem.exploring():
            self._apprentice.watch(u)
            return self._best_of(1, 0.0)

    def _best_of(self, most: int, reserve: float) -> Trained:
        rounds: list[Trained] = []
        while len(rounds) < most:
            rounds.append(self._round())
            errors = [each.error for each in rounds]
            is_stuck = len(rounds) > 2 and not min(errors[-2:]) < PROGRESS * min(errors[:-2])
            is_poor = self._problem.meter.left < reserve + NEAR_CALLS + INFLATED_CALLS
            if errors[-1] <= GOOD or is_stuck or is_poor:
                break
        return min(rounds, key=lambda each: each.error)

    def _round(self) -> Trained:
        self._fits += 1
        self._context.report(f"guided: fit {self._fits}", None)
        engine, rng = self._apprentice.fitted(), self._context.rng("round", self._fits)
        guide = self._problem.guided_by(engine)
        survey = Survey.of(guide, rng, SURVEY_PATHS, is_rough=True)
        inflated = Inflation.of(guide, survey.rarity.barrier, rng).paths(rng, INFLATED_CALLS)
        near = survey.near_failure(rng, NEAR_CALLS)
        found = self._apprentice.watch(np.vstack([inflated, near])).excess[INFLATED_CALLS:]
        comparison = Comparison.of(guide, near, found)
        error = math.hypot(*comparison.error(survey.rarity))
        return Trained(guide, comparison, error if survey.reaches_barrier else math.inf)


def _scaled(problem: Problem, rng: np.random.Generator, loads: tuple[float, ...]) -> Floats:
    """Paths with the loads' variables multiplied by these, and the parameters' by at most 1."""
    u, count = rng.standard_normal((len(loads), problem.dimension)), len(problem.model.parameters)
    u[:, count:] *= np.array(loads)[:, None]
    u[:, :count] *= np.minimum(loads, 1.0)[:, None]
    return u
