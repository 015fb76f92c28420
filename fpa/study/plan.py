"""Everything that a problem file asks for, checked before any work starts."""

from dataclasses import dataclass

from fpa.model.build import build_model
from fpa.model.parameters import build_parameters
from fpa.model.question import build_question
from fpa.model.scope import Scope
from fpa.problem import Problem
from fpa.solvers import registry
from fpa.solvers.context import DEFAULT_TARGET_COV, Goal
from fpa.solvers.method import Method
from fpa.spec.document import Document
from fpa.spec.errors import InputError, suggestion, under
from fpa.spec.fields import Block
from fpa.spec.problem import SolverSpec
from fpa.spec.validation import validate

DEFAULT_BUDGET = 10_000_000
MAX_SAMPLES = 10**12


@dataclass(frozen=True)
class Plan:
    document: Document
    scope: Scope
    problem: Problem
    method: Method
    options: Block
    goal: Goal
    budget: float


def plan(document: Document) -> Plan:
    spec = document.spec
    with document.locating():
        method = registry.lookup(spec.solver.method)
        options = _options(spec.solver, method)
        scope, parameters = build_parameters(spec, document.files)
        with under("solver"):
            goal = _goal(spec.solver, method, scope)
            budget = _budget(spec.solver, goal, scope)
        model = build_model(spec, scope, parameters)
        with under("analysis"):
            question = build_question(spec.analysis, scope, model.grid)
        problem = Problem.of(model, question, spec.time.substeps)
        registry.require(method, problem)
    return Plan(document, scope, problem, method, options, goal, budget)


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
