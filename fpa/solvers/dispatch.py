"""Run a method on a problem. However the method ends, the outcome is an answer."""

from contextlib import suppress
from dataclasses import replace

from fpa.problem import BudgetSpent, Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context, Goal
from fpa.solvers.method import Choice, Method, NoAnswer
from fpa.solvers.monte_carlo import MonteCarlo
from fpa.solvers.sampling.answer import QUANTITIES, sampled_answer
from fpa.solvers.sampling.sampler import Sampler
from fpa.solvers.search.audit import audited
from fpa.solvers.search.estimate import estimated
from fpa.solvers.search.findings import Findings, search
from fpa.solvers.search.repair import repaired
from fpa.solvers.search.rough import rough_interval, with_rough_estimate

NOTHING_FOUND = "No failure was found. Check that the barrier can be reached, and the units."
NO_BETTER = "No other method did better, so rely on the upper end of the interval."


def solve(
    method: Method, problem: Problem, context: Context, findings: Findings | None = None
) -> Answer:
    """`findings` are those of a search on this very problem, if the caller has made one."""
    context = context.within(method.name)
    if method.within_budget and (answer := method.within_budget(problem, context)):
        return answer
    findings = _findings_for(method, problem, context, findings)
    try:
        answer = _solved(method, problem, replace(context, findings=findings))
    except (BudgetSpent, NoAnswer) as reason:
        return no_answer(method, problem, reason, findings, context)
    if findings and findings.estimate and not answer.estimate and problem.question.is_union:
        return with_rough_estimate(answer, findings)
    return answer


def chosen(
    method: Method, problem: Problem, context: Context, findings: Findings | None = None
) -> Choice:
    """The method's sampler, repaired, for a study that runs it in its own way."""
    findings = _findings_for(method, problem, context, findings)
    if method.choose is not None:
        return method.choose(problem, replace(context, findings=findings))
    return _prepared(method, problem, replace(context.within(method.name), findings=findings))


def _findings_for(
    method: Method, problem: Problem, context: Context, findings: Findings | None
) -> Findings | None:
    if findings is None and method.goals and method.is_audited:
        findings = search(problem, context)
    if findings is not None and problem.question.is_union:
        context.tell(findings.estimate or None, rough_interval(findings))
    return findings


def _prepared(method: Method, problem: Problem, context: Context) -> Choice:
    if method.prepare is None:
        raise NoAnswer(f"{method.name} does not average samples. Use `method: auto`.")
    problem, findings = method.adapt(problem), context.findings
    sampler = method.prepare(problem, context)
    if findings is not None:
        share = problem.rationed(problem.meter.left / 2)
        sampler, findings = repaired(sampler, share, findings, context)
        if sampler.is_repairable and not (sampler.seen_probability() or len(findings.paths)):
            raise NoAnswer(NOTHING_FOUND)
    return Choice(sampler, problem, findings)


def _solved(method: Method, problem: Problem, context: Context) -> Answer:
    if method.solve is None:
        choice = _prepared(method, problem, context)
        return estimated(choice.sampler, choice.problem, choice.findings, context)[0]
    answer = method.solve(method.adapt(problem), context)
    if context.findings is None or not (method.is_audited and answer.estimate):
        return answer
    return audited(answer, problem, context.findings, None, context.goal, Sampler.remedy)


def as_chosen(answer: Answer, sampler: Sampler) -> Answer:
    """A sampler's own remedy is another method, but this one has been chosen from them all."""
    warnings = (each.replace(sampler.remedy, NO_BETTER) for each in answer.warnings)
    return replace(answer, warnings=tuple(warnings))


def no_answer(
    method: Method,
    problem: Problem,
    reason: BudgetSpent | NoAnswer,
    findings: Findings | None = None,
    context: Context | None = None,
) -> Answer:
    """The search's estimate or bound; or, with a context, a count of what the budget has left."""
    message = str(reason) or (
        f"The budget of {problem.meter.limit:,.0f} evaluations ran out before the sampling began. "
        "Raise `solver.max_evaluations`."
    )
    bound = reason.upper_bound if isinstance(reason, NoAnswer) else None
    quantity = QUANTITIES[problem.question.kind]
    answer = Answer(
        method=method.stand_in(problem) if method.stand_in else method.name,
        estimate=None,
        ci95=(0.0, bound) if bound is not None and quantity == "probability" else None,
        converged=False,
        quantity=quantity,
        warnings=(message,),
    )
    if not (problem.question.is_union and method.goals):
        return answer
    if findings is not None and (findings.estimate or findings.bound < 1):
        return with_rough_estimate(answer, findings)
    if context is not None and isinstance(reason, BudgetSpent):
        with suppress(BudgetSpent):
            stage = context.within("what is left").aiming_at(Goal(context.goal.target_cov))
            counted = sampled_answer(MonteCarlo(), problem, stage)[0]
            return replace(
                answer, estimate=counted.estimate or None, cov=counted.cov, ci95=counted.ci95
            )
    return replace(answer, ci95=(0.0, 1.0)) if isinstance(reason, BudgetSpent) else answer
