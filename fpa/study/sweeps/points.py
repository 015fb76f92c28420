"""The points of a sweep: solving one on its own, and dividing a cost among several."""

import time
from dataclasses import replace

from fpa.problem import Meter, Problem
from fpa.results.types import SweepPoint
from fpa.solvers.context import Context
from fpa.solvers.dispatch import no_answer
from fpa.solvers.method import NoAnswer
from fpa.spec.errors import InputError
from fpa.study.execution.memory import explaining_memory
from fpa.study.job import what_to_reduce
from fpa.study.plan import Plan
from fpa.study.run import answered

# What one value can do to a model or a method. A lost cluster or a full disk is none of these.
POINT_FAILURES = (InputError, ArithmeticError, ValueError, MemoryError)


def solved_alone(value: float | str, plan: Plan, problem: Problem, context: Context) -> SweepPoint:
    """If it fails, the point says why, and the sweep goes on."""
    context = replace(labelled(context, value), goal=plan.goal, options=plan.options)
    inputs = (problem, plan.method.name, plan.options, plan.goal, plan.budget)
    return context.journal.point(
        context.stage, inputs, lambda: _solved(value, plan, problem, context)
    )


def _solved(value: float | str, plan: Plan, problem: Problem, context: Context) -> SweepPoint:
    started, problem = time.perf_counter(), problem.metered(Meter(plan.budget))
    try:
        with explaining_memory(what_to_reduce(plan, context.pool)):
            answer = answered(plan, problem, context)[1]
    except POINT_FAILURES as error:
        reason = NoAnswer(f"This point failed: {str(error) or type(error).__name__}")
        answer = no_answer(plan.method, problem, reason)
    seconds = time.perf_counter() - started
    return SweepPoint(value=value, answer=answer, evaluations=problem.meter.spent, seconds=seconds)


def labelled(context: Context, value: float | str) -> Context:
    """The stage of one value, which its progress messages name."""
    label, report = value if isinstance(value, str) else f"{value:g}", context.report
    staged = context.within(repr(value))
    return replace(staged, report=lambda activity, done: report(f"{label}: {activity}", done))


def charged(points: list[SweepPoint], evaluations: int, seconds: float) -> list[SweepPoint]:
    """With equal parts of a shared cost added, so that the points' costs sum to the whole."""
    count = len(points)
    return [
        replace(
            point,
            evaluations=point.evaluations + (evaluations + index) // count,
            seconds=point.seconds + seconds / count,
        )
        for index, point in enumerate(points)
    ]


def cost_of(points: list[SweepPoint]) -> tuple[int, float]:
    return sum(point.evaluations for point in points), sum(point.seconds for point in points)
