"""Everything that a problem file asks for, checked before any work starts."""

from dataclasses import dataclass, replace

import numpy as np

from fpa.model.build import build_model
from fpa.model.external import PythonFunction
from fpa.model.guide import with_guide
from fpa.model.loads.representation import FilterUse
from fpa.model.parameters import RandomParameters, build_parameters
from fpa.model.question import Question, build_question
from fpa.model.scope import Scope
from fpa.model.steadiness import drift_warnings, unsteadiness
from fpa.problem import Problem
from fpa.solvers import registry
from fpa.solvers.context import DEFAULT_TARGET_COV, Goal
from fpa.solvers.method import Method
from fpa.spec.document import Document
from fpa.spec.errors import InputError, suggestion, under
from fpa.spec.expression import number
from fpa.spec.fields import Block
from fpa.spec.problem import ProblemSpec, SolverSpec
from fpa.spec.validation import validate
from fpa.study.storms.storm import (
    FIRST_TRIAL,
    START,
    Storm,
    no_steady_state,
    storm_of,
    unsteady_input,
)

DEFAULT_BUDGET = 10_000_000
MAX_SAMPLES = 10**12
PLANNED_IN_FULL = 50_000  # steps; so many pass no limit on size, and are quick to build


@dataclass(frozen=True)
class Plan:
    document: Document
    scope: Scope
    problem: Problem
    method: Method
    options: Block
    goal: Goal
    budget: float
    storm: Storm | None = None  # if set, `problem` may be only a short trial of the same model


def plan(document: Document) -> Plan:
    return _planned(document, in_full=False)


def plan_as_it_stands(document: Document) -> Plan:
    """For a run from rest in which every step is simulated."""
    return _planned(document, in_full=True)


def _planned(document: Document, *, in_full: bool) -> Plan:
    spec = document.spec
    with document.locating():
        method = registry.lookup(spec.solver.method)
        options = _options(spec.solver, method)
        scope, parameters = build_parameters(spec, document.files)
        with under("solver"):
            goal = _goal(spec.solver, method, scope)
            budget = _budget(spec.solver, goal, scope)
        samples = bool(method.prepare or method.choose)
        storm = None if in_full else storm_of(spec, scope, samples=samples, counts=method.counts)
        trial, reason = (None, None) if storm is None else _steady_trial(document, storm)
        if storm and trial and (storm.stationary or storm.grid.steps > PLANNED_IN_FULL):
            problem = trial
        else:
            problem = _whole_problem(spec, scope, parameters, reason)
        storm = storm if trial else None
        registry.require(method, problem)
    return Plan(document, scope, problem, method, options, goal, budget, storm)


def _whole_problem(
    spec: ProblemSpec, scope: Scope, parameters: RandomParameters, reason: str | None
) -> Problem:
    """`reason` says why a long run has no steady rate."""
    try:
        model = with_guide(
            build_model(spec, scope, parameters, _filter_use(spec)), spec, scope.files
        )
    except InputError as error:
        if reason and "steps" in error.cause and "limit" in error.cause:
            error.remedy += f" The whole run must be simulated, because {reason}."
        raise
    with under("analysis"):
        question = build_question(spec.analysis, scope, model.grid)
    model = replace(model, warnings=(*model.warnings, *drift_warnings(model)))
    return Problem.of(model, question, spec.time.substeps)


def _filter_use(spec: ProblemSpec) -> FilterUse:
    return registry.lookup(spec.solver.method).shaping_filters


def _steady_trial(document: Document, storm: Storm) -> tuple[Problem | None, str | None]:
    """The first trial, or else the reason for which a run from rest has no steady rate."""
    if reason := unsteady_input(document.spec):
        if storm.stationary:
            raise no_steady_state(reason)
        return None, reason
    try:
        problem = trial_problem(document, storm, FIRST_TRIAL)
    except InputError:
        if storm.stationary:
            raise
        return None, None  # a record may start after the trial, and any true error will recur
    reason = unsteadiness(problem.model)
    if storm.stationary and reason:
        raise no_steady_state(reason)
    if not reason and storm.memory is None and isinstance(problem.model.external, PythonFunction):
        reason = "the memory of a Python model is not known"
        if storm.stationary:
            remedy = "Give `time.memory`, in which its slowest transient decays by a factor of e."
            raise InputError(reason, remedy, START)
    return (None, reason) if reason else (problem, None)


def trial_problem(document: Document, storm: Storm, steps: int) -> Problem:
    """The storm's model over so many steps, with a question of the same kind at their end."""
    spec = document.spec
    time = spec.time.model_copy(update={"duration": number(steps * storm.grid.dt)})
    spec = spec.model_copy(update={"time": time})
    model = build_model(spec, *build_parameters(spec, document.files), _filter_use(spec))
    model = with_guide(model, spec, document.files)
    checked = np.arange(steps + 1)[-min(len(storm.checked), steps // 2) :]
    return Problem.of(model, Question(spec.analysis.type, checked), spec.time.substeps)


def _options(given: SolverSpec, method: Method) -> Block:
    extra = given.model_extra or {}
    for key in extra.keys() - method.options.model_fields.keys():
        owners = [n for n in registry.names() if key in registry.lookup(n).options.model_fields]
        if owners:
            remedy = f"Remove it; it belongs to {', '.join(owners)}."
            raise InputError(f"{method.name} would ignore '{key}'", remedy, ("solver", key))
        known = [*SolverSpec.model_fields, *method.options.model_fields]
        raise InputError(f"unknown key '{key}'", suggestion(key, known), ("solver", key))
    return validate(method.options, extra, ("solver",))


def _goal(given: SolverSpec, method: Method, scope: Scope) -> Goal:
    for key in ("target_cov", "samples"):
        if getattr(given, key) is not None and key not in method.goals:
            raise InputError(f"{method.name} would ignore '{key}'", "Remove it.", (key,))
    if given.samples is not None:
        if given.target_cov is not None:
            raise InputError(
                "a fixed number of samples would ignore 'target_cov'",
                "Keep one of the two; `max_evaluations` caps a run that has a target.",
                ("samples",),
            )
        samples = scope.count(given.samples, "samples")
        if not 2 <= samples <= MAX_SAMPLES:
            raise InputError("out of range", f"Give 2 to {MAX_SAMPLES:.0e}.", ("samples",))
        return Goal(samples=samples)
    if given.target_cov is None:
        return Goal(DEFAULT_TARGET_COV)
    target = scope.positive(given.target_cov, "target_cov")
    if target >= 1:
        raise InputError(f"{target:g} is not below 1", "Write 5% as 0.05.", ("target_cov",))
    return Goal(target)


def _budget(given: SolverSpec, goal: Goal, scope: Scope) -> float:
    if given.max_evaluations is not None:
        return scope.count(given.max_evaluations, "max_evaluations")
    return DEFAULT_BUDGET if goal.samples is None else DEFAULT_BUDGET + 100 * goal.samples
