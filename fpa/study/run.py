"""Solve one problem."""

import secrets
import time
from collections.abc import Callable
from dataclasses import replace

from threadpoolctl import threadpool_limits

from fpa.problem import BudgetSpent, Meter, Problem
from fpa.results.types import Answer, Result
from fpa.solvers.context import Context, Journal, Pool
from fpa.solvers.dispatch import no_answer, solve
from fpa.study.extras import Extras, with_extras
from fpa.study.plan import Plan
from fpa.study.provenance import provenance
from fpa.study.stability import refined_if_unstable
from fpa.study.threads import local_pool

MAX_REFINEMENTS = 3

Reporter = Callable[[str, float | None], None]


def seed_of(plan: Plan) -> int:
    seed = plan.document.spec.solver.seed
    return secrets.randbelow(2**32) if seed is None else seed


def run(
    plan: Plan,
    *,
    seed: int | None = None,
    pool: Pool | None = None,
    journal: Journal | None = None,
    report: Reporter | None = None,
    extras: Extras | None = None,
) -> Result:
    started = time.perf_counter()
    seed = seed_of(plan) if seed is None else seed
    context = Context(seed, plan.goal, plan.options, pool or local_pool(None), journal or Journal())
    context = replace(context, report=report) if report else context
    problem = plan.problem.metered(Meter(plan.budget))
    # One thread per batch: BLAS would oversubscribe the cores, and its sums vary with threads.
    with plan.document.locating(), threadpool_limits(1):
        problem, answer = answered(plan, problem, context)
        answer = with_extras(plan, problem, context, answer, extras or Extras())
    return Result(
        answer=answer,
        provenance=provenance(plan.document, problem),
        evaluations=problem.meter.spent,
        seed=seed,
        seconds=time.perf_counter() - started,
    )


def answered(plan: Plan, problem: Problem, context: Context) -> tuple[Problem, Answer]:
    """The answer, and the problem as it was finally solved."""
    context.report("preparing", None)
    try:
        problem = problem.tuned()
    except BudgetSpent as reason:
        return problem, no_answer(plan.method.name, problem, reason)
    answer = solve(plan.method, problem, context)
    refinements = 0
    while finer := refined_if_unstable(problem, answer):
        if plan.problem.substeps is not None or refinements == MAX_REFINEMENTS:
            warning = "Some failures come from an unstable integration. Raise `time.substeps`."
            answer = replace(answer, converged=False, warnings=(warning, *answer.warnings))
            break
        refinements += 1
        problem, answer = finer, solve(plan.method, finer, context.within(f"finer {refinements}"))
    return problem, replace(answer, warnings=(*answer.warnings, *problem.warnings))
