"""Assemble the model that a problem file describes."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fpa.model.criteria import Criterion
from fpa.model.equations import Equations
from fpa.model.external import PythonFunction
from fpa.model.failure import build_criteria
from fpa.model.grid import Grid
from fpa.model.impulses import split_impulses
from fpa.model.loads import build_loads, with_processes
from fpa.model.loads.representation import FilterUse
from fpa.model.model import Model
from fpa.model.modes import poles
from fpa.model.parameters import RandomParameters
from fpa.model.scope import Scope
from fpa.model.statement import statement
from fpa.model.symbolic import substitute
from fpa.model.systems import build_system
from fpa.model.systems.setting import Setting
from fpa.spec.errors import InputError, under
from fpa.spec.expression import ZERO, Expr, names_in
from fpa.spec.loads.inputs import DerivedLoad
from fpa.spec.problem import ProblemSpec

MAX_HISTORY = 50_000_000  # numbers in one path's responses, or in its drives


def build_model(
    spec: ProblemSpec, scope: Scope, parameters: RandomParameters, filters: FilterUse
) -> Model:
    with under("time"):
        dt = scope.positive(spec.time.dt, "dt")
        with under("duration"):
            grid = Grid.spanning(scope.positive(spec.time.duration), dt)
    _refuse_oversize(grid, max(len(spec.failure), len(spec.excitation)))
    loads = build_loads(spec, scope, grid)
    inputs = {name: load.value for name, load in loads.items()}
    sources = tuple(source for load in loads.values() for source in load.sources)
    impulses = frozenset(c.name for source in sources for c in source.channels if c.impulse)
    setting = Setting(scope, grid, inputs, impulses)
    with under("system"):
        system = build_system(spec.system, setting)
    _check_external(system, spec, grid)
    criteria = build_criteria(spec.failure, system, setting)
    _refuse_oversize(grid, len(criteria))
    derivatives = _driven(system.derivatives, inputs)
    for load in loads.values():
        derivatives |= load.derivatives
    rates, jumps = split_impulses(derivatives, impulses)
    own_jumps = _driven(system.jumps, inputs)
    outputs = _driven({c.name: c.output for c in criteria}, inputs)
    model = Model(
        grid=grid,
        constants=scope.constants,
        parameters=parameters,
        sources=sources,
        states=tuple(derivatives),
        initial=tuple(system.initial.get(name, ZERO) for name in derivatives),
        rates=tuple(rates),
        jumps=tuple(jumps[i] + own_jumps.get(name, ZERO) for i, name in enumerate(derivatives)),
        inputs=inputs,
        criteria=tuple(replace(c, output=outputs[c.name]) for c in criteria),
        warnings=(
            *dict.fromkeys(scope.file_warnings),
            *(text for load in loads.values() for text in load.warnings),
            *system.warnings,
            *_idle_inputs(system, criteria, inputs, spec),
        ),
        external=system.external,
        nonsmooth=system.nonsmooth.substituted(inputs),
        notes=tuple(text for load in loads.values() for text in load.notes),
        matches=tuple(match for load in loads.values() for match in load.matches),
        statement=json.dumps(statement(spec, scope, system, loads, criteria)),
    )
    model = with_processes(model, filters)
    return replace(model, warnings=(*model.warnings, *_unmatched_period(model)))


def _unmatched_period(model: Model) -> list[str]:
    if not model.matches:
        return []
    found = poles(model)
    swinging = found[found.imag > 1e-6 * abs(found).max(initial=0)]  # a pole at 0 may split
    periods = sorted(math.tau / abs(pole) for pole in swinging.tolist())
    return [text for m in model.matches for last in periods[-1:] for text in m.warnings_for(last)]


def _driven(formulas: Mapping[str, Expr], inputs: Mapping[str, Expr]) -> dict[str, Expr]:
    return dict(zip(formulas, substitute(list(formulas.values()), inputs), strict=True))


def _refuse_oversize(grid: Grid, histories: int) -> None:
    if grid.steps * histories > MAX_HISTORY:
        raise InputError(
            f"{grid.steps:,} steps of {histories} histories pass the limit of {MAX_HISTORY:,}",
            "Use a larger dt, or fewer criteria or inputs.",
            ("time", "duration"),
        )


def _check_external(system: Equations, spec: ProblemSpec, grid: Grid) -> None:
    if system.external is None:
        return
    _refuse_oversize(grid, len(system.external.outputs))
    if spec.time.substeps is not None:
        raise InputError(
            f"`type: {spec.system.type}` would ignore 'substeps'",
            "Remove it.",
            ("time", "substeps"),
        )
    if isinstance(system.external, PythonFunction) and spec.solver.max_evaluations is None:
        raise InputError(
            "a Python model needs a budget",
            "Add `max_evaluations` to `solver`: the most calls that you will wait for.",
            ("solver", "max_evaluations"),
        )


def _idle_inputs(
    system: Equations, criteria: Sequence[Criterion], inputs: Mapping[str, Expr], spec: ProblemSpec
) -> list[str]:
    if len(inputs) == 1 or isinstance(system.external, PythonFunction):
        return []
    used = names_in(*system.derivatives.values(), *(c.output for c in criteria))
    used += names_in(*system.nonsmooth.formulas)
    used += [given.of for given in spec.excitation if isinstance(given, DerivedLoad)]
    used += getattr(spec.system, "responses", ())
    return [
        f"The input '{name}' acts on nothing. Apply it in `system`, or remove it."
        for name in inputs
        if name not in used
    ]
