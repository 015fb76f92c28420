"""Sample with a prepared sampler until the goal is met and the audit is satisfied."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fpa.problem import BudgetSpent, Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context, Goal
from fpa.solvers.sampling.answer import sampled_answer
from fpa.solvers.sampling.failing_paths import FailingPaths
from fpa.solvers.sampling.sampler import Sampler
from fpa.solvers.sampling.tally import Progress, Tally
from fpa.solvers.search.audit import (
    Coverage,
    audited,
    limit_states,
    probability_of,
    with_integration_error,
)
from fpa.solvers.search.findings import Findings
from fpa.solvers.search.inflation import counted_bound
from fpa.solvers.search.modes import with_failure_modes

TOKEN_EVALUATIONS = 8192  # for a sampler that the whole budget could not make cover the failures
ROOM_FOR_INTEGRATION = 0.7  # of the target c.o.v.; that much doubles the samples
# A search's few hundred failures show too little of a long tail of weights, the more so once a
# sampler has been repaired from them: on a yielding building, a quarter of the variance.
UNSEEN_TAIL = 4


class Audit:
    """One sampler on one problem, against findings; with none, the sampler must be exhaustive."""

    def __init__(
        self, sampler: Sampler, problem: Problem, findings: Findings | None, context: Context
    ) -> None:
        self.sampler, self.problem, self.findings = sampler, problem, findings
        self.goal, self.coverage = context.goal, None
        if findings is not None and not sampler.is_exhaustive:
            share = problem.rationed(problem.meter.left / 2)
            with suppress(BudgetSpent), problem.exploring():
                self.coverage = Coverage.of(sampler, share, findings.paths, context.rng("audit"))

    def samples_needed(self, estimate: float | None = None) -> float:
        if self.coverage is None or self.findings is None or self.goal.samples:
            return 0.0
        estimate = estimate or max(self.sampler.seen_probability(), self.findings.estimate)
        probability = probability_of(estimate, self.problem, self.findings)
        return self.coverage.samples_needed(probability, self.goal)

    def samples_foreseen(self) -> float:
        """For the goal, from the known failures alone; infinite if the budget cannot pay for them.

        The mean weight of a failure, over the probability, is the second moment of one sample.
        """
        if self.coverage is None or self.findings is None or not len(self.coverage.paths):
            return math.inf
        probability = probability_of(self.sampler.seen_probability(), self.problem, self.findings)
        with np.errstate(over="ignore"):
            mean = np.average(self.coverage.weights, weights=self.coverage.paths.mass)
            variance = UNSEEN_TAIL * mean / probability
            samples = max(variance / self.goal.target_cov**2, self.samples_needed())
        return float(samples) if samples and self.is_affordable(samples) else math.inf

    def is_affordable(self, samples: float) -> bool:
        return samples * self.sampler.cost() <= self.problem.meter.left

    def wants_more(self, progress: Progress) -> bool:
        assert progress.tally is not None
        lacking = self.samples_needed(progress.tally.mean) - progress.tally.samples
        return lacking > 0 and self.is_affordable(lacking)

    def concluded(self, answer: Answer, tally: Tally | None) -> Answer:
        problem, findings = self.problem, self.findings
        if findings is not None:
            answer = with_integration_error(answer, findings.integration_error)
        if tally is None:
            return answer
        if findings is None or self.sampler.is_exhaustive:
            answer = _with_counted_limit_states(answer, problem, tally)
        else:
            reached = findings.reached | (tally.by_limit[:-1] > 0)
            findings = replace(findings, reached=reached)
            answer = audited(
                answer, problem, findings, self.coverage, self.goal, self.sampler.remedy
            )
        is_real = self.sampler.explored(problem) is problem  # a guide's failures are not shown
        known = findings.paths if findings and is_real else FailingPaths.none(problem.dimension)
        return with_failure_modes(answer, problem, tally, known) if answer.shares else answer


def sampling_goal(goal: Goal, findings: Findings | None) -> Goal:
    """The target, less what the integrator's error takes of it."""
    error = findings.integration_error if findings else 0.0
    if goal.samples or not 0 < error <= ROOM_FOR_INTEGRATION * goal.target_cov:
        return goal
    return Goal(math.sqrt(goal.target_cov**2 - error**2))


def estimated(
    sampler: Sampler, problem: Problem, findings: Findings | None, context: Context
) -> tuple[Answer, Tally | None]:
    audit, goal = Audit(sampler, problem, findings, context), sampling_goal(context.goal, findings)
    if is_hopeless := not audit.is_affordable(audit.samples_needed() / 4):
        evaluations = min(TOKEN_EVALUATIONS, problem.meter.left / 2)
        goal = Goal(samples=max(2, int(evaluations / sampler.cost())))
    answer, tally = sampled_answer(sampler, problem, context.aiming_at(goal), audit.wants_more)
    answer = audit.concluded(answer, tally)
    if is_hopeless and answer.converged:
        answer = answer.objected_to(
            "The budget is too small for this sampler to cover the failures that a search found. "
            "Raise `solver.max_evaluations`."
        )
    return answer, tally


def _with_counted_limit_states(answer: Answer, problem: Problem, tally: Tally) -> Answer:
    """No sample can be worth much more than those seen, so a count bounds what was not."""
    if not (problem.question.is_union and answer.shares):
        return answer
    bounds = counted_bound(np.zeros(problem.limits), tally.samples) * tally.largest[0]
    reached = tally.by_limit[:-1] > 0
    states = limit_states(problem, reached, bounds, np.zeros_like(reached))
    return answer.with_details(limit_states=states)
