"""Choose the explicit or the implicit method, and then its substeps."""

from dataclasses import replace

import numpy as np

from fpa.engine.compiled.engine import CompiledEngine
from fpa.engine.compiled.stability import lasting_fault, unrest
from fpa.engine.compiled.substeps import SEED, Charge, choose_substeps
from fpa.model.arrays import Floats, Ints
from fpa.model.model import Model
from fpa.spec.expression import walk

UNSETTLED = (
    "The integration error could not be shown to be small: the equations are very stiff, "
    "discontinuous or chaotic. Lower dt, or set `time.substeps` and compare runs."
)
STIFF = 16  # explicit substeps, which cost about as much as one or two implicit ones
SCALES = np.array([1.0, 1.0, 2.0, 3.0])  # of the noise on the paths that are tried
# Beyond these, an iteration of Newton's method takes more than about half a minute to compile.
MOST_STATES, MOST_OPERATIONS = 60, 5000


def tuned_engine(
    model: Model, steps: Ints, charge: Charge, paths: int, earlier: object = None
) -> tuple[CompiledEngine, str | None]:
    """With an objection, if no integration can be trusted."""
    engine = CompiledEngine.of(model.marked_stiff(False), STIFF, earlier)
    u = np.random.default_rng(SEED).standard_normal((len(SCALES), model.dimension))
    u[:, len(model.parameters) :] *= SCALES[:, None]
    charge(2 * len(u))
    found = unrest(engine, u, steps)
    if (found.in_rates or found.in_outputs) and (stiff := _implicit(engine, u, charge)):
        substeps, near = choose_substeps(stiff, steps, charge, paths)
        if near is not None:
            charge(2 * len(near))
            if not unrest(stiff.with_substeps(substeps), near, steps).in_rates:
                return stiff.with_substeps(substeps), None
    if fault := lasting_fault(engine, u, steps, found, charge):
        return engine, fault
    substeps, near = choose_substeps(engine, steps, charge, paths)
    return engine.with_substeps(substeps), UNSETTLED if near is None else None


def _implicit(explicit: CompiledEngine, u: Floats, charge: Charge) -> CompiledEngine | None:
    model = explicit.model
    if model.nonsmooth.switches or model.nonsmooth.events or len(model.states) > MOST_STATES:
        return None
    engine = CompiledEngine.of(replace(model, is_stiff=True), 1)
    operations = sum(bool(node.args) for node in walk(*engine.program.scheme.step.values()))
    if operations > MOST_OPERATIONS:
        return None
    # On a switch that the path slides along, a stage has no solution.
    charge(2 * len(u))
    ours, theirs = (np.isfinite(each.states(u)).all(axis=(1, 2)) for each in (engine, explicit))
    return None if (theirs & ~ours).mean() > 0.5 else engine
