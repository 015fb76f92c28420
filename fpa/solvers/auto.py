"""Choose the method by the counted work that pilots predict, and move on if it disappoints.

Every failure that a search, a pilot or an abandoned sampler meets is kept, and the sampler that
gives the answer is audited against them all.
"""

import math
from collections.abc import Collection
from dataclasses import replace

from fpa.problem import BudgetSpent, Problem
from fpa.results.types import Answer
from fpa.solvers import frugal
from fpa.solvers.contest import Contest
from fpa.solvers.context import Context
from fpa.solvers.dispatch import NO_BETTER, as_chosen, no_answer
from fpa.solvers.linear.common_paths import AuBeckAtThresholds
from fpa.solvers.method import Choice, Method, NoAnswer
from fpa.solvers.monte_carlo import MonteCarlo
from fpa.solvers.sampling.answer import DIVERGED_TOLERATED
from fpa.solvers.search.audit import shortcomings
from fpa.solvers.search.estimate import estimated
from fpa.solvers.search.rough import with_rough_estimate


def choose(problem: Problem, context: Context) -> Choice:
    if frugal.applies(problem, context):
        choice = frugal.choose(problem, context)
        if isinstance(choice, Choice):
            return choice
        if not frugal.has_room(problem):
            return frugal.unguided_choice(problem, context, choice)
    return next(Contest(problem, context).choices())


def best_answer(problem: Problem, context: Context, excluded: Collection[str] = ()) -> Answer:
    if frugal.applies(problem, context):
        try:
            answer = _frugal_answer(problem, context, excluded)
        except BudgetSpent as reason:
            return no_answer(METHOD, problem, reason, context=context)
        if answer is not None:
            return answer
    return _contested(problem, context, excluded)


def _frugal_answer(problem: Problem, context: Context, excluded: Collection[str]) -> Answer | None:
    """None if no guide serves, and the budget still has room for the other methods."""
    first = frugal.choose(problem, context, "guided" not in excluded)
    if not isinstance(first, Choice) and frugal.has_room(problem):
        return None
    choice = first if isinstance(first, Choice) else frugal.unguided(problem, context, first)
    if isinstance(choice, Answer):
        return choice
    name = choice.sampler.name
    answer = estimated(choice.sampler, problem, choice.findings, context.within(name))[0]
    if not (answer.converged or choice.sampler.is_exhaustive) and frugal.has_room(problem):
        return None
    return replace(answer, notes=(f"auto chose {name}: {choice.reason}.", *answer.notes))


def _contested(problem: Problem, context: Context, excluded: Collection[str]) -> Answer:
    """The first that converges, or else the one with the narrowest interval."""
    contest, answers, notes = Contest(problem, context, excluded), list[Answer](), list[str]()
    try:
        for choice in contest.choices():
            name = choice.sampler.name
            limited = choice.problem.rationed(
                math.inf if context.goal.samples else choice.allowance
            )
            stage = context.within(name + "+" * len(notes))
            try:
                answer, tally = estimated(choice.sampler, limited, choice.findings, stage)
            except BudgetSpent:
                notes.append(f"auto gave up on {name}. Its first samples overran their allowance.")
                continue
            answer = as_chosen(answer, choice.sampler)
            chose = f"auto chose {name}: {choice.reason}."
            answers.append(replace(answer, notes=(chose, *notes, *answer.notes)))
            if answer.converged:
                return answers[-1]
            if _is_futile(answer, problem, choice):
                break
            contest.note(answer, tally, limited.meter.spent)
            cause = answer.warnings[0].removesuffix(f" {NO_BETTER}")
            if answer.cov and answer.cov > context.goal.target_cov and not context.goal.samples:
                cause = f"{limited.meter.spent:,} evaluations gave a c.o.v. of {answer.cov:.1%}."
            notes.append(f"auto gave up on {name}. {cause}")
    except (BudgetSpent, NoAnswer) as reason:
        if not answers:
            return no_answer(METHOD, problem, reason, contest.findings, context)
    if not answers:
        return no_answer(METHOD, problem, BudgetSpent(), contest.findings, context)
    best = min(answers, key=_width)
    if contest.findings and not best.estimate and problem.question.is_union:
        return with_rough_estimate(best, contest.findings)
    return best


def _is_futile(answer: Answer, problem: Problem, choice: Choice) -> bool:
    """Whether no other sampler could converge either."""
    if choice.findings is not None and shortcomings(choice.findings, problem, answer.estimate):
        return True
    diverged = answer.details.get("diverged_share", 0) > DIVERGED_TOLERATED
    return bool(diverged or problem.objections or problem.meter.left < problem.meter.spent / 10)


def _width(answer: Answer) -> float:
    low, high = answer.ci95 or (0.0, 0.0)
    return high / low if low else math.inf


METHOD = Method(
    name="auto",
    summary="picks the method that pilots show to be cheapest",
    solve=best_answer,
    choose=choose,
    stand_in=lambda problem: "au_beck" if problem.linear else MonteCarlo.name,
    is_audited=False,
    shares_paths=True,
    shaping_filters="if nonlinear",
    for_linear_thresholds=AuBeckAtThresholds.of,
)
