"""Answers at many barriers, from as few sets of samples as will serve them.

A stage is set up for the rarest barrier that still lacks an answer, and scores all the others
too. Those that it serves badly are left to the next stage.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from fpa.problem import BudgetSpent, Meter, Problem
from fpa.results.types import Answer, SweepPoint
from fpa.solvers.auto import Choice, choose
from fpa.solvers.context import Context, Goal
from fpa.solvers.dispatch import no_answer
from fpa.solvers.method import NoAnswer
from fpa.solvers.monte_carlo import MonteCarlo
from fpa.solvers.pilots import rationed
from fpa.solvers.sampling.answer import DIVERGED_TOLERATED, answer_of
from fpa.solvers.sampling.driver import is_over, sample
from fpa.solvers.sampling.sampler import Sampler
from fpa.solvers.sampling.tally import Progress
from fpa.solvers.shared.half_spaces import SharedHalfSpaces, SharedRays, can_share
from fpa.solvers.shared.levels import SharedSubset, shared
from fpa.study.plan import Plan
from fpa.study.samplers import sampler_for
from fpa.study.stability import refined_if_unstable
from fpa.study.sweeps.barriers import Barriers
from fpa.study.sweeps.points import POINT_FAILURES, labelled, solved_alone

LINEAR_METHODS = ("auto", "au_beck", "directional_is")
LEVEL_METHODS = ("auto", "monte_carlo", "feedback_is", "subset")
WORTH_WAITING = 3  # times the cost of the rarest barrier; a further stage would add about one
MARGIN_NUMBERS = 10_000_000  # of barriers times boundaries in one linear stage


def shares_samples(plan: Plan, barriers: Barriers) -> bool:
    question = plan.problem.question
    if _is_linear(plan):
        return question.is_union
    return (
        plan.method.name in LEVEL_METHODS and not question.follows_time and barriers.direction != 0
    )


def curve(
    plan: Plan, barriers: Barriers, values: list[float], context: Context
) -> list[SweepPoint]:
    """The points in the order of `values`. Those of one stage divide its cost among them."""
    left = sorted(values, reverse=barriers.direction >= 0)
    points: dict[float, SweepPoint] = {}
    while left:
        started, meter = time.perf_counter(), Meter(plan.budget)
        answers: dict[float, Answer] = {}
        if len(left) > 1 and shares_samples(plan, barriers):
            answers = _stage(
                plan, barriers, left, meter, labelled(context.within("shared"), left[0])
            )
        if left[0] not in answers:
            alone = solved_alone(left[0], plan, barriers.at(left[0]), context)
            points[left[0]] = alone
        owed = list(answers) or left[:1]
        seconds = time.perf_counter() - started - (0 if left[0] in answers else alone.seconds)
        for index, value in enumerate(owed):
            own = points.get(value) or SweepPoint(
                value=value, answer=answers[value], evaluations=0, seconds=0.0
            )
            spent = own.evaluations + (meter.spent + index) // len(owed)
            points[value] = replace(
                own, evaluations=spent, seconds=own.seconds + seconds / len(owed)
            )
        left = [value for value in left if value not in points]
    return [points[value] for value in values]


def _is_linear(plan: Plan) -> bool:
    return plan.method.name in LINEAR_METHODS and plan.problem.linear is not None


def _stage(
    plan: Plan, barriers: Barriers, values: list[float], meter: Meter, context: Context
) -> dict[float, Answer]:
    """The answers that one set of samples settles."""
    context.report("preparing", None)
    try:
        if _is_linear(plan):
            return _linear_stage(plan, barriers, values, meter, context)
        return _level_stage(plan, barriers, values, meter, context)
    except (BudgetSpent, NoAnswer) as reason:
        name = plan.method.name
        if name == "auto":
            fallback = "subset" if isinstance(reason, NoAnswer) else MonteCarlo.name
            name = SharedHalfSpaces.name if _is_linear(plan) else fallback
        return {values[0]: no_answer(name, plan.problem.metered(meter), reason)}
    except POINT_FAILURES:
        return {}  # the run of its own reports the failure


def _linear_stage(
    plan: Plan, barriers: Barriers, values: list[float], meter: Meter, context: Context
) -> dict[float, Answer]:
    problem = barriers.at(values[0]).metered(meter).tuned()
    if not can_share(problem):
        return {}
    room = max(2, MARGIN_NUMBERS // (problem.limits * problem.grid.steps))
    problems = {value: barriers.at(value) for value in values[:room]}
    problems = {value: each for value, each in problems.items() if can_share(each)}
    kind = SharedRays if plan.method.name == SharedRays.name else SharedHalfSpaces
    sampler = kind.of(list(problems.values()))
    answers = _sampled(sampler, problem, context, math.inf)
    return dict(zip(problems, answers, strict=True))


def _level_stage(
    plan: Plan, barriers: Barriers, values: list[float], meter: Meter, context: Context
) -> dict[float, Answer]:
    problem, levels = barriers.watched(values)
    problem = problem.metered(meter).tuned()
    is_auto = plan.method.name == "auto"
    if is_auto:
        choice = choose(problem, context)
    else:
        choice = Choice(*sampler_for(plan.method.name, problem, context), reason="")
    problem = choice.problem
    sampler = shared(choice.sampler, problem, levels, context) or choice.sampler
    allowance = math.inf if context.goal.samples else choice.allowance
    answers = _sampled(sampler, rationed(problem, allowance), context, WORTH_WAITING)
    if refined_if_unstable(problem, answers[0]):
        return {}  # a run of its own refines the substeps
    if isinstance(sampler, SharedSubset):
        answers[1:] = [replace(answer, curves={}, shares={}) for answer in answers[1:]]
    if barriers.vary:  # the histories are those of the output divided by its barrier
        answers[0] = replace(answers[0], realisations=())
    if is_auto:
        note = f"auto chose {sampler.name} for the rarest barrier: {choice.reason}."
        answers = [replace(answer, notes=(note, *answer.notes)) for answer in answers]
    is_final = not is_auto or meter.left < meter.spent / 10
    pairs = zip(values, answers, strict=False)
    return {v: answer for v, answer in pairs if _is_settled(answer, answers[0], is_final, plan)}


def _is_settled(answer: Answer, rarest: Answer, is_final: bool, plan: Plan) -> bool:
    """Whether a further stage has nothing to add. `is_final` says so of the rarest barrier."""
    if answer.converged or plan.method.name == MonteCarlo.name:
        return True
    if answer.details.get("diverged_share", 0) > DIVERGED_TOLERATED:
        return True
    no_worse = answer.cov is not None and answer.cov <= (rarest.cov or 0.0)
    return is_final and (answer is rarest or (no_worse and not rarest.converged))


def _sampled(sampler: Sampler, problem: Problem, context: Context, wait: float) -> list[Answer]:
    """The answer at the rarest barrier, then those at the others."""
    wants_more = _waiting(sampler, context.goal, problem.meter, wait)
    progress = sample(sampler, problem, context.within("estimate"), wants_more)
    plain = answer_of(sampler, problem, progress, context.goal)
    others = [answer_of(sampler, problem, other, context.goal) for other in progress.others]
    rarest = sampler.annotated(problem, plain)
    # What the sampler doubts about its own set-up concerns every barrier.
    doubts = tuple(warning for warning in rarest.warnings if warning not in plain.warnings)
    others = [
        replace(a, warnings=(*doubts, *a.warnings), converged=a.converged and not doubts)
        for a in others
    ]
    return [replace(a, warnings=(*a.warnings, *problem.warnings)) for a in (rarest, *others)]


def _waiting(sampler: Sampler, goal: Goal, meter: Meter, wait: float) -> Callable[[Progress], bool]:
    """Go on while some barrier would reach the goal at less cost than in a stage of its own."""
    set_up = (meter.parent or meter).spent

    def needed(progress: Progress) -> float:
        assert progress.tally is not None
        return progress.evaluations * (progress.tally.cov / goal.target_cov) ** 2

    def wants_more(progress: Progress) -> bool:
        most = wait * (set_up + needed(progress) + 1) - set_up
        if goal.samples is not None or progress.evaluations > most:
            return False
        return any(needed(p) <= most and not is_over(p, sampler, goal) for p in progress.others)

    return wants_more
