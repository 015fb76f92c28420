"""Solve one problem."""

import math
import time
from dataclasses import replace

from fpa.engine.steering import Streaming
from fpa.problem import BudgetSpent, Meter, Problem
from fpa.results.types import Answer, Result
from fpa.solvers.context import Context, Journal, Pool
from fpa.solvers.deterministic import as_safe, is_deterministic, one_path
from fpa.solvers.dispatch import no_answer, solve
from fpa.solvers.sampling.short_window import short_window
from fpa.solvers.search.estimate import ROOM_FOR_INTEGRATION
from fpa.solvers.search.findings import Findings, search
from fpa.solvers.search.integration import FINER, integration_error
from fpa.spec.time import MAX_SUBSTEPS
from fpa.study.checks.sudden_start import with_start_warning
from fpa.study.execution.threads import local_pool
from fpa.study.extras import Extras, check_extras, with_extras
from fpa.study.job import Job, Reporter, seed_of
from fpa.study.plan import Plan
from fpa.study.provenance import provenance

TOLERATED = 0.3  # of the target c.o.v., for the integration's error; it then costs 10% more samples
RESOLVED = 0.005  # a smaller error cannot be measured
GUESSED_SUBSTEPS = 8  # enough for any but stiff equations
UNTESTED = "The budget was too small to test the substeps. Raise `solver.max_evaluations`."
LARGEST_ERROR = 0.05  # with a fixed number of samples, which sets no target


def run_job(plan: Plan, extras: Extras) -> Job[Result]:
    check_extras(plan, extras)
    return Job(plan, lambda context: _solved(plan, context, extras), f"run {extras}")


def run(
    plan: Plan,
    *,
    seed: int | None = None,
    pool: Pool | None = None,
    journal: Journal | None = None,
    report: Reporter | None = None,
    extras: Extras | None = None,
) -> Result:
    """Solve in memory, with no output and no checkpoint."""
    seed = seed_of(plan) if seed is None else seed
    return run_job(plan, extras or Extras()).run(seed, pool or local_pool(None), journal, report)


def _solved(plan: Plan, context: Context, extras: Extras) -> Result:
    started = time.perf_counter()
    problem = plan.problem.metered(Meter(plan.budget))
    if plan.storm is None:
        problem, answer = answered(plan, problem, replace(context, is_headline=True))
        answer = with_extras(plan, problem, context, answer, extras)
    else:
        problem, answer = _storm_answered(plan, problem, replace(context, is_headline=True), extras)
    return Result(
        answer=answer,
        provenance=provenance(plan.document, problem),
        evaluations=problem.meter.spent,
        seed=context.seed,
        seconds=time.perf_counter() - started,
    )


def answered(plan: Plan, problem: Problem, context: Context) -> tuple[Problem, Answer]:
    """The answer, and the problem as it was finally solved."""
    if plan.storm is not None:
        return _storm_answered(plan, problem, context, Extras())
    context.report("preparing", None)
    try:
        if plan.method.goals and problem.linear is None and is_deterministic(problem):
            problem, answer = one_path(problem, context)
        else:
            problem, findings = refined(plan, problem, context)
            answer = solve(plan.method, problem, context, findings)
            if answer.upper_bound and problem.linear and is_deterministic(problem):
                answer = as_safe(answer)
    except BudgetSpent as reason:
        answer = no_answer(plan.method, problem, reason, context=context)
    return problem, with_start_warning(problem, with_problems_warnings(answer, problem))


def _storm_answered(
    plan: Plan, problem: Problem, context: Context, extras: Extras
) -> tuple[Problem, Answer]:
    from fpa.study.storms.run import storm_answered  # which solves its windows with `answered`

    return storm_answered(plan, problem, context, extras)


def with_problems_warnings(answer: Answer, problem: Problem) -> Answer:
    notes = (*answer.notes, *problem.model.notes)
    answer = replace(answer, notes=notes, warnings=(*answer.warnings, *problem.warnings))
    if matches := problem.model.matches:
        answer = answer.with_details(response_spectra=[match.as_details() for match in matches])
    return answer.objected_to(*problem.objections)


def refined(plan: Plan, problem: Problem, context: Context) -> tuple[Problem, Findings | None]:
    """The problem with as many substeps as its failing paths need, and what found those paths."""
    is_stated = problem.substeps is not None
    try:
        problem = _tuned(plan, problem.rationed(problem.meter.left / 2)).metered(problem.meter)
    except BudgetSpent:
        problem = replace(problem.with_substeps(GUESSED_SUBSTEPS), objections=(UNTESTED,))
    if not (plan.method.goals and isinstance(problem.engine, Streaming)):
        return problem, None
    goal, may_refine = context.goal, not (is_stated or problem.objections)
    most = math.inf if plan.method.is_audited or plan.method.choose else goal.samples or math.inf
    findings, is_fresh = None, True
    while True:
        stage = context.within(f"substeps {problem.substeps_in_use}")
        if findings is None:
            findings, is_fresh = search(problem, stage, most), True
        error, are_real, fault = integration_error(
            problem, findings.paths, stage.rng("integration")
        )
        if fault:
            objections = tuple(dict.fromkeys((*problem.objections, fault)))
            return replace(problem, objections=objections), replace(findings, integration_error=1.0)
        has_room = may_refine and 2 * FINER * problem.substeps_in_use <= MAX_SUBSTEPS
        if error > max(TOLERATED * goal.target_cov, RESOLVED) and has_room:
            problem, is_fresh = problem.with_substeps(2 * problem.substeps_in_use), False
            findings = findings if are_real else None
        elif is_fresh:
            break
        else:
            findings = None  # the old paths may not hold every way of failing of the new problem
    if error > (ROOM_FOR_INTEGRATION * goal.target_cov if goal.samples is None else LARGEST_ERROR):
        problem = replace(problem, objections=(*problem.objections, _too_coarse(error)))
    return problem, replace(findings, integration_error=min(error, 1.0))


def _tuned(plan: Plan, problem: Problem) -> Problem:
    """Over a long run two integrations drift out of phase, which moves no probability.

    So a window sets the substeps, if failing paths of the whole run are going to check them.
    """
    if plan.method.goals and problem.substeps is None and isinstance(problem.engine, Streaming):
        window = short_window(problem.with_substeps(GUESSED_SUBSTEPS))
        if window is not None and isinstance(window.engine, Streaming):
            window = replace(window, substeps=None).tuned()
            return replace(problem.integrated_like(window), objections=window.objections)
    return problem.tuned()


def _too_coarse(error: float) -> str:
    cause = f"The integration's error moves the answer by about {error:.0%}"
    if math.isinf(error):
        cause = "Some failures come from an unstable integration"
    return (
        f"{cause}. Raise `time.substeps`, or leave it out. For a very steep force, use a built-in "
        "law such as `friction` or `stop`."
    )
