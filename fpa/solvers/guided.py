"""Sample a costly model where a cheap guide, fitted to its first responses, says that it matters.

The guide is explored by subset simulation, and the model is called on a weighted subsample of the
guide's paths: two-phase sampling (Neyman 1938, from memory). The guide sets only the cost.
"""

import math
from dataclasses import replace

from fpa.problem import BudgetSpent, Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context
from fpa.solvers.guidance.check import Check, checked, planned_calls
from fpa.solvers.guidance.sampler import Guided
from fpa.solvers.guidance.training import Training, fewest_calls
from fpa.solvers.method import Choice, Method, Need, NoAnswer
from fpa.solvers.sampling.diagnostics import MIN_EFFECTIVE
from fpa.solvers.sampling.forecast import announce
from fpa.solvers.search.estimate import estimated
from fpa.solvers.search.findings import search

SEARCH_PARTICLES = 64  # enough for a way of failing with half the c.o.v. that such runs aim at
LARGEST_ERROR = 2.0  # of a guide, in rarity; it then needs as many calls as subset simulation
ROOM_TO_REPAIR = 2.5  # times the calls of a check: another, and some sampling (rule of thumb)
STOPPING_MARGIN = 1.2  # sampling goes on until the c.o.v. is about this far below its target


class Preparation:
    """A guide is trained at once, and checked only if the caller then wants its sampler."""

    def __init__(self, problem: Problem, context: Context) -> None:
        if problem.meter.left < 2 * fewest_calls(problem):
            raise BudgetSpent
        # One stage wherever it is in a study, so that the model's stored responses serve again.
        self._problem, self._context = problem, replace(context, stage=Guided.name)
        self._training = Training(problem, self._context)
        best = self._training.from_scratch()
        self.sampler = Guided.of(best.guide, best.comparison, self._context)

    def calls_needed(self) -> float:
        """From here on, the check included."""
        assert self.sampler is not None
        cov = min(self._context.goal.target_cov / STOPPING_MARGIN, 1 / math.sqrt(MIN_EFFECTIVE))
        return planned_calls(self._problem) + self.sampler.allocation.calls_for(cov)

    def choice(self, reason: str = "") -> Choice:
        assert self.sampler is not None
        problem, context = self._problem, self._context
        announce(problem, context, Guided.name, self.calls_needed())
        check = checked(problem, self.sampler.trial, context)
        sampler = replace(self.sampler, check=check)
        if not check.is_passed and problem.meter.left >= ROOM_TO_REPAIR * check.calls:
            sampler = self._repaired(check) or sampler
        findings = search(sampler.guide, context, particles=SEARCH_PARTICLES)
        if findings.unknown(sampler.seen_probability() / 2).any():  # so few particles can die out
            findings = search(sampler.guide, context.within("wider"))
        return Choice(sampler, problem, findings, reason)

    def _repaired(self, failed: Check) -> Guided | None:
        """Taught the check's worst paths, it must pass that check, and then a fresh one."""
        stage, taught = self._context.within("repair"), self._training.taught(failed.worst)
        sampler = Guided.of(taught.guide, taught.comparison, stage)
        if (
            sampler is None
            or taught.error > LARGEST_ERROR
            or not failed.against(sampler.trial).is_passed
        ):
            return None
        return replace(sampler, check=checked(self._problem, sampler.trial, stage))


def choose(problem: Problem, context: Context) -> Choice:
    preparation = Preparation(problem, context)
    if preparation.sampler is None:
        raise NoAnswer("No guide could be fitted that reaches the barrier. Use `method: auto`.")
    return preparation.choice()


def solve(problem: Problem, context: Context) -> Answer:
    choice = choose(problem, context)
    return estimated(choice.sampler, choice.problem, choice.findings, context)[0]


METHOD = Method(
    name=Guided.name,
    summary="fits a cheap guide to a Python model, and calls the model only where it matters",
    solve=solve,
    choose=choose,
    analyses=("first_passage", "exceedance"),
    needs=(
        Need("a Python model", lambda problem: problem.is_black_box),
        Need("an analysis that gives one probability", lambda problem: problem.question.is_union),
    ),
    goals=("target_cov",),
    is_audited=False,
    shares_paths=True,
)
