"""Assemble the model that a problem file describes."""

from collections.abc import Mapping, Sequence

import numpy as np

from fpa.model.criteria import Criterion
from fpa.model.equations import Equations
from fpa.model.grid import Grid
from fpa.model.loads import build_loads
from fpa.model.model import Model
from fpa.model.parameters import RandomParameters
from fpa.model.scope import Scope
from fpa.model.symbolic import CONSTANT, affine, evaluate, substitute
from fpa.model.systems import build_system
from fpa.spec.errors import InputError, under
from fpa.spec.expression import ZERO, Expr, names_in, symbol, total
from fpa.spec.problem import FailureSpec, ProblemSpec

MAX_HISTORY = 50_000_000  # numbers in one path's responses, or in its drives


def build_model(spec: ProblemSpec, scope: Scope, parameters: RandomParameters) -> Model:
    with under("time"):
        dt = scope.positive(spec.time.dt, "dt")
        with under("duration"):
            grid = Grid.spanning(scope.positive(spec.time.duration), dt)
            _refuse_oversize(grid, max(len(spec.failure), len(spec.excitation)))
    loads = build_loads(spec, scope, grid)
    inputs = {name: load.value for name, load in loads.items()}
    with under("system"):
        system = build_system(spec.system, scope, list(inputs))
    derivatives = dict(
        zip(system.derivatives, substitute(list(system.derivatives.values()), inputs), strict=True)
    )
    for load in loads.values():
        derivatives |= load.derivatives
    sources = tuple(source for load in loads.values() for source in load.sources)
    impulses = {c.name for source in sources for c in source.channels if c.impulse}
    rates, jumps = _split_impulses(derivatives, impulses)
    criteria: list[Criterion] = []
    for index, given in enumerate(spec.failure):
        with under("failure", index):
            criterion = _criterion(given, system, inputs, scope, [c.name for c in criteria])
            _check_criterion(criterion, impulses, scope, grid)
        criteria.append(criterion)
    return Model(
        grid=grid,
        constants=scope.constants,
        parameters=parameters,
        sources=sources,
        states=tuple(derivatives),
        initial=tuple(system.initial.get(name, ZERO) for name in derivatives),
        rates=rates,
        jumps=jumps,
        inputs=inputs,
        criteria=tuple(criteria),
        warnings=tuple(text for load in loads.values() for text in load.warnings),
    )


def _refuse_oversize(grid: Grid, histories: int) -> None:
    if grid.steps * histories > MAX_HISTORY:
        raise InputError(
            f"{grid.steps:,} steps of {histories} histories pass the limit of {MAX_HISTORY:,}",
            "Use a larger dt, or fewer criteria or inputs.",
        )


def _split_impulses(
    derivatives: Mapping[str, Expr], impulses: set[str]
) -> tuple[tuple[Expr, ...], tuple[Expr, ...]]:
    """The smooth part of each derivative, and the jump that the impulses cause."""
    rates, jumps = [], []
    for state, form in zip(derivatives, affine(list(derivatives.values()), impulses), strict=True):
        if form is None:
            raise InputError(
                "an impulse enters this equation nonlinearly",
                "Write it as coefficient * input, or use `hold: constant`.",
                ("system", "states", state),
            )
        rates.append(form.get(CONSTANT, ZERO))
        jumps.append(total(term * symbol(name) for name, term in form.items() if name != CONSTANT))
    return tuple(rates), tuple(jumps)


def _criterion(
    given: FailureSpec,
    system: Equations,
    inputs: Mapping[str, Expr],
    scope: Scope,
    taken: Sequence[str],
) -> Criterion:
    known = {"t", *inputs, *system.derivatives, *system.outputs}
    output = scope.formula(given.output, "output", also=known)
    used = {name: system.outputs[name] for name in names_in(output) if name in system.outputs}
    (output,) = substitute(substitute([output], used), inputs)
    threshold = scope.formula(given.threshold, "threshold", also=["t"])
    if given.name in taken:
        raise InputError(f"two criteria are named '{given.name}'", "Rename one.", ("name",))
    name = given.name or given.output.text
    while name in taken:
        name = f"{name} ({len(taken) + 1})"
    return Criterion(name, output, threshold, given.side)


def _check_criterion(criterion: Criterion, impulses: set[str], scope: Scope, grid: Grid) -> None:
    if impulses.intersection(names_in(criterion.output)):
        raise InputError(
            "the output holds an impulse directly, so it has no value at the grid times",
            "Use `hold: constant`, filter the input, or choose another output.",
            ("output",),
        )
    (barrier,) = evaluate(
        [criterion.threshold], {**scope.constants, **scope.medians, "t": grid.times}
    )
    if not np.isfinite(barrier).all():
        raise InputError(
            "the threshold is not finite at every grid time",
            "Look for a division by zero or the root of a negative number.",
            ("threshold",),
        )
    if criterion.side == "both" and (barrier < 0).all():
        raise InputError(
            "with `side: both` a negative threshold is always exceeded",
            "Give its absolute value.",
            ("threshold",),
        )
