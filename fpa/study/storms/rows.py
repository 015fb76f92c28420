"""A scatter diagram whose states are linear problems, solved one by one.

The sum of a state's elementary failure probabilities bounds it in closed form, so only the states
that can matter are sampled.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import ndtr

from fpa.model.arrays import Floats
from fpa.model.scatter import ScatterDiagram
from fpa.model.scope import Scope
from fpa.model.symbolic import evaluate
from fpa.problem import Problem
from fpa.results.types import Z95, Answer
from fpa.solvers.context import Context
from fpa.solvers.method import NoAnswer
from fpa.spec.errors import InputError
from fpa.study.plan import Plan
from fpa.study.plan import plan as plan_of
from fpa.study.storms.layout import memory_of, window_plan
from fpa.study.storms.long_term import with_state_shares
from fpa.study.storms.memory import Memory
from fpa.study.storms.scaling import RATE_DETAILS
from fpa.study.storms.window import Window

NEGLIGIBLE = 0.1  # of the target c.o.v., for the bounds of all the states left out together
HOPELESS = 0.9  # a state that is beyond a barrier for so much of the time counts as failed
REMARKED = 0.05  # a state with a smaller share keeps its warnings to itself, but not its objections


@dataclass(frozen=True)
class State:
    plan: Plan
    memory: Memory
    beyond: float  # the largest probability of passing one limit state at one time
    bound: float


@dataclass(frozen=True)
class _Row:
    """A state whatever its thresholds: the steady moments of each limit state's signed response."""

    plan: Plan
    memory: Memory
    mean: Floats
    std: Floats


_ROWS: WeakKeyDictionary[ScatterDiagram, list[_Row]] = WeakKeyDictionary()  # shared by a sweep


def linear_states(plan: Plan, problem: Problem, context: Context) -> list[State] | None:
    """None unless the method is free to choose, and every row is a linear Gaussian problem."""
    diagram = problem.model.parameters.diagram
    if diagram is None or plan.method.choose is None:
        return None
    if diagram not in _ROWS:
        _ROWS[diagram] = _linear_rows(plan, diagram, context)
    return [_state(row, problem) for row in _ROWS[diagram]] or None


def _linear_rows(plan: Plan, diagram: ScatterDiagram, context: Context) -> list[_Row]:
    rows = []
    for index, values in enumerate(diagram.values.tolist()):
        context.report("bounding the states", index / len(diagram.values))
        fixed = (f"parameters.{n}={v!r}" for n, v in zip(diagram.names, values, strict=True))
        try:
            own = plan_of(plan.document.with_overrides("long_term=null", *fixed))
            if own.problem.linear is None:
                return []
            memory = memory_of(own, own.problem)
            assert own.storm is not None and isinstance(memory, Memory)
            lead_in = replace(Window.of(own.storm, memory), settling=1, plateau=0)
            steady = window_plan(own, own.problem, lead_in).problem
        except InputError as error:
            cause = f"in the state {diagram.label(index)}, {error.cause}"
            raise InputError(cause, error.remedy, error.key) from None
        assert steady.linear is not None
        mean = steady.linear.mean[:, -1] + _barriers(steady, own.scope)
        rows.append(_Row(own, memory, mean, steady.linear.std[:, -1].copy()))
    return rows


def _barriers(problem: Problem, scope: Scope) -> Floats:
    return np.array(evaluate([limit.barrier for limit in problem.model.limits], scope.constants))


def _state(row: _Row, problem: Problem) -> State:
    margin = _barriers(problem, row.plan.scope) - row.mean
    with np.errstate(divide="ignore", invalid="ignore"):
        beyond = ndtr(-np.nan_to_num(margin / row.std, nan=np.inf))
    assert row.plan.storm is not None
    bound = min(len(row.plan.storm.checked) * float(beyond.sum()), 1.0)
    return State(row.plan, row.memory, float(beyond.max()), bound)


def summed(
    states: list[State],
    diagram: ScatterDiagram,
    context: Context,
    solve: Callable[[State, Context, bool], tuple[Problem, Answer]],
) -> tuple[Problem, Answer]:
    """The probability in one state. `solve` is told whether its state is the first sampled."""
    bounds = diagram.weights * [state.bound for state in states]
    certain = np.array([state.beyond > HOPELESS for state in states])
    parts, errors = np.where(certain, diagram.weights, 0.0), np.zeros(len(states))
    bounds[certain] = 0.0
    solved: dict[int, tuple[Problem, Answer]] = {}
    objections: list[str] = []
    while bounds.sum() > NEGLIGIBLE * context.goal.target_cov * parts.sum():
        row = int(bounds.argmax())
        label = diagram.label(row)
        _, answer = solved[row] = solve(states[row], context.within(label), not solved)
        parts[row] = diagram.weights[row] * (answer.estimate or 0.0)
        errors[row], bounds[row] = parts[row] * (answer.cov or 0.0), 0.0
        if not answer.converged:
            objections.append(f"In the state {label}: {answer.warnings[0]}")
    if not (total := float(parts.sum())):
        raise NoAnswer(objections[0] if objections else "No state can fail. Check the units.")
    cov = math.hypot(*errors / total)
    interval = total * math.exp(-Z95 * cov), min(total * math.exp(Z95 * cov) + bounds.sum(), 1.0)
    problem, leading = (
        states[0].plan.problem,
        Answer(method=states[0].plan.method.name, estimate=1.0, converged=True),
    )
    if solved:
        problem, leading = solved[max(solved, key=lambda row: parts[row])]
    answers = {row: answer for row, (_, answer) in solved.items()}
    details = next(iter(answers.values()), leading).details | leading.details
    remarked = sorted((row for row in answers if parts[row] > REMARKED * total), key=parts.item)
    # Of warnings that differ only in their figures, that of the weightiest state is kept.
    remarks = {re.sub(r"[\d.]+", "", w): w for row in remarked for w in answers[row].warnings}
    sampled = sum(parts[row] for row in answers)
    answer = replace(
        leading,
        estimate=min(total, 1.0),
        cov=cov,
        ci95=interval,
        converged=True,
        samples=sum(each.samples for each in answers.values()),
        warnings=tuple(remarks.values()),
        notes=(f"Each state is linear: {len(solved)} of {len(states)} had to be sampled.",),
        trace=None,
        shares={
            name: float(
                sum(parts[r] * a.shares.get(name, 0.0) for r, a in answers.items()) / sampled
            )
            for name in leading.shares
        },
        details={key: value for key, value in details.items() if key not in RATE_DETAILS},
    )
    share, own = parts / total, errors / total
    error = np.hypot((1 - share) * own, share * np.sqrt(np.maximum(cov**2 - own**2, 0.0)))
    answer = with_state_shares(answer, diagram, share, error)
    return problem, answer.objected_to(*objections)
