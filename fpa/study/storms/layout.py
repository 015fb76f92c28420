"""Find the window of a storm, and plan it."""

from dataclasses import replace

from fpa.model.model import Model
from fpa.model.symbolic import substitute
from fpa.problem import Problem
from fpa.spec.document import Document
from fpa.spec.errors import InputError
from fpa.spec.expression import ZERO
from fpa.study.plan import Plan, plan_as_it_stands, trial_problem
from fpa.study.storms.memory import Memory, Remembers, measured_memory
from fpa.study.storms.storm import FIRST_TRIAL, no_steady_state
from fpa.study.storms.window import Window, from_rest, window_document

TRIALS = 5  # each three times as long as the last, up to 62,208 steps
STATE_IT = "If it does forget, state how fast with `time.memory`."


def memory_of(plan: Plan, problem: Problem) -> Memory | Remembers:
    """`problem` is the plan's own, perhaps with other thresholds.

    A stationary start is refused here if the system has no steady state.
    """
    storm = plan.storm
    assert storm is not None
    if storm.memory is not None:
        return Memory(storm.memory / storm.grid.dt)
    first = with_thresholds(trial_problem(plan.document, storm, FIRST_TRIAL), problem).tuned()
    found = measured_memory(first)
    for steps in (FIRST_TRIAL * 3**trial for trial in range(1, TRIALS)):
        is_known = (storm.has_rate or found.recovers) if isinstance(found, Memory) else found.final
        if is_known or (not storm.stationary and steps > 2 * storm.grid.steps):
            break
        try:
            longer = trial_problem(plan.document, storm, steps)
        except InputError:  # past a limit on size, which a window would pass too
            break
        found = measured_memory(with_thresholds(longer, problem).integrated_like(first))
    if storm.stationary and isinstance(found, Remembers):
        raise no_steady_state(found.reason, "" if found.final else STATE_IT)
    if storm.stationary and not storm.has_rate and isinstance(found, Memory) and not found.recovers:
        raise no_steady_state(
            "the system does not come back from failure",
            "A sampling method can find the first passage from t = 0.",
        )
    return found


def planned(plan: Plan, problem: Problem, document: Document, why: str) -> Plan:
    """A plan for a run that is simulated in full, with the thresholds and meter of `problem`."""
    try:
        inner = plan_as_it_stands(document)
    except InputError as error:
        raise InputError(f"{error.cause} ({why})", error.remedy, error.key) from None
    return replace(
        plan, document=document, problem=with_thresholds(inner.problem, problem), storm=None
    )


def window_plan(plan: Plan, problem: Problem, window: Window) -> Plan:
    storm = plan.storm
    assert storm is not None
    why = f"{window.steps:,} steps must be simulated, with a memory of {window.memory:,.0f}"
    inner = planned(plan, problem, window_document(plan.document, storm, window), why)
    if not window.lead:
        return inner
    return replace(inner, problem=inner.problem.on(_with_calm_filters(inner.problem.model)))


def _with_calm_filters(model: Model) -> Model:
    """After a lead-in their random initial states are forgotten, and only mislead a search."""
    parameters, count = model.parameters, len(model.parameters.stated)
    initial = substitute(model.initial, dict.fromkeys(parameters.names[count:], ZERO), fold=True)
    mixing = None if parameters.mixing is None else parameters.mixing[:count, :count]
    kept = replace(
        parameters, names=parameters.stated, marginals=parameters.marginals[:count], mixing=mixing
    )
    return replace(model, initial=tuple(initial), parameters=kept)


def shown_problem(plan: Plan, *, whole: bool) -> tuple[Problem, int]:
    """A run to look at, and its steps before t = 0. Unless `whole`, a window may stand for it."""
    storm, problem = plan.storm, plan.problem
    if storm is None or (not storm.stationary and problem.grid == storm.grid):
        return problem, 0
    memory, steps = memory_of(plan, problem), storm.grid.steps
    lead = 0
    if isinstance(memory, Memory):
        window = Window.of(storm, memory)
        if not whole:
            return window_plan(plan, problem, window).problem, window.lead
        lead = window.lead
    dt = storm.grid.dt
    checked = f"analysis={{window: {[lead * dt, (lead + steps) * dt]}}}"
    document = from_rest(plan.document, lead + steps, dt, checked)
    return planned(plan, problem, document, "every step would be simulated").problem, lead


def with_thresholds(problem: Problem, other: Problem) -> Problem:
    """With those of the other problem, which a sweep may have moved, and with its meter."""
    pairs = zip(problem.model.criteria, other.model.criteria, strict=True)
    criteria = tuple(replace(own, threshold=given.threshold) for own, given in pairs)
    return problem.on(replace(problem.model, criteria=criteria)).metered(other.meter)
