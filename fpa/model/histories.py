"""The inputs, responses and barriers of paths, in physical units."""

from dataclasses import dataclass

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.equations import PHASE
from fpa.model.model import Model
from fpa.model.symbolic import evaluate
from fpa.spec.expression import Expr


@dataclass(frozen=True)
class Histories:
    """Arrays of (paths, steps + 1), by input or by criterion."""

    inputs: dict[str, Floats]
    responses: dict[str, Floats]
    barriers: dict[str, Floats]


def histories_of(model: Model, u: Floats, states: Floats) -> Histories:
    """`states` is (paths, states, steps + 1). Inputs show the step that starts at each time."""
    drives = model.drives(u)
    white = np.array([c.white for c in model.channels], dtype=bool)[:, None]
    impulse = np.array([c.impulse for c in model.channels], dtype=bool)[:, None]
    starting = np.concatenate([drives, drives[..., -1:] * ~impulse], axis=2)
    ending = np.concatenate([drives[..., :1] * ~white, drives], axis=2)
    step = np.arange(model.grid.steps + 1)
    common = {
        **{name: np.asarray(v)[..., None] for name, v in model.parameter_values(u).items()},
        **{name: states[:, i] for i, name in enumerate(model.states)},
        "t": model.grid.times,
    }

    def along_time(formulas: dict[str, Expr], seen: Floats, phase: Floats) -> dict[str, Floats]:
        values = common | {c.name: seen[:, i] for i, c in enumerate(model.channels)}
        found = evaluate(list(formulas.values()), values | {PHASE.name: phase})
        shape = (len(u), len(step))
        return {name: np.broadcast_to(v, shape) for name, v in zip(formulas, found, strict=True)}

    after_start = (step > 0).astype(float)
    return Histories(
        along_time(model.inputs, starting, (step == model.grid.steps).astype(float)),
        along_time({c.name: c.output for c in model.criteria}, ending, after_start),
        along_time({c.name: c.threshold for c in model.criteria}, ending, after_start),
    )
