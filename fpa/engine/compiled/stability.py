"""Whether a substep is stable along some paths. Comparing step sizes cannot tell.

A bounded force that is too steep, or a switch that the path slides along, makes no path blow up.
It chatters instead, and does so alike at every size of step. So a few short steps of Euler's
method are taken from points on the paths, to see whether the rates turn back at each.
"""

from dataclasses import dataclass

import numpy as np

from fpa.engine.compiled.engine import CompiledEngine
from fpa.engine.compiled.substeps import Charge
from fpa.model.arrays import Bools, Floats, Ints
from fpa.model.equations import PHASE
from fpa.model.switches import switches_in
from fpa.model.symbolic import evaluate, pullback
from fpa.spec.expression import ONE, Expr

STABLE = 2.785  # the classical method's limit on a rate of decay times the substep
SHORT_STEPS = 8
FINEST = 256  # substeps: what chatters even then will never stop
POINTS = 1024
AT_FAILURE = 8  # one point in so many is where its path fails
# Rules of thumb for what is too little to matter.
RARE = 0.01  # of the points
SLIGHT_RATE = 0.1  # of a rate's usual size
SLIGHT_OUTPUT = 0.01  # of the way from the start to the barrier
OVERDAMPED = 0.7  # the damping ratio from which a mode may be stepped over

CHATTERS = (
    "The equations slide along a `sign` or `where`, or are too stiff to integrate, so the response "
    "chatters however large `time.substeps` is. Use a built-in law (`friction`, `bilinear`, `gap`, "
    "`stop`), or `events` and `bounds`; in your own equations, write friction as F*sign(v)."
)


@dataclass(frozen=True)
class Unrest:
    """What a substep gets wrong."""

    in_rates: bool
    in_outputs: bool  # so the error need not fall with the step
    has_jumps: bool = False  # in an output; at the finest step, that too is chatter


def lasting_fault(
    engine: CompiledEngine, u: Floats, steps: Ints, found: Unrest, charge: Charge
) -> str | None:
    """An objection, if more substeps cannot calm what `unrest` has found."""
    model = engine.model
    reads_switch = switches_in([limit.excess for limit in model.limits], frozenset(model.states))
    if not (found.in_rates or found.in_outputs or reads_switch):
        return None
    if engine.substeps < FINEST:
        charge(2 * len(u))
        found = unrest(engine.with_substeps(FINEST), u, steps)
    return CHATTERS if found.in_rates or found.in_outputs or found.has_jumps else None


def unrest(engine: CompiledEngine, u: Floats, steps: Ints) -> Unrest:
    """It takes two evaluations of each path."""
    model, h = engine.model, engine.model.grid.dt / engine.substeps
    with np.errstate(all="ignore"):
        if model.is_stiff:
            # With one substep, a contact lasts until a grid time, where it can be seen.
            rings = _rings(engine, _points(engine.with_substeps(1), u, steps, 4 * POINTS), h)
            return Unrest(rings, rings)
        values, excess = _points(engine, u, steps, POINTS), [limit.excess for limit in model.limits]
        start = values | dict(zip(model.states, evaluate(model.initial, values), strict=True))
        way = np.median(np.abs(_at(excess, start)), axis=1, keepdims=True)
        history = []
        for _ in range(SHORT_STEPS):
            history.append(_at([*model.rates, *excess], values))
            for name, rate in zip(model.states, history[-1], strict=False):
                values[name] = values[name] + h / STABLE * rate
        rates, outputs = np.split(np.array(history), [len(model.states)], axis=1)
        usual = np.nan_to_num(np.abs(rates[0])).mean(axis=1, keepdims=True)
        changes = np.diff(outputs, axis=0)
        return Unrest(
            _is_common(_zigzags(rates, SLIGHT_RATE * usual)),
            _is_common(_zigzags(changes, SLIGHT_OUTPUT * way)),
            _is_common(np.abs(changes) > 10 * SLIGHT_OUTPUT * way),
        )


def _zigzags(series: Floats, slight: Floats) -> Bools:
    """Where a series turns from one sign to the other and straight back."""
    turns = (series[1:] * series[:-1] < 0) & (np.abs(np.diff(series, axis=0)) > slight)
    both: Bools = turns[1:] & turns[:-1]
    return both


def _is_common(found: Bools) -> bool:
    return bool(found.any(axis=(0, 1)).mean() > RARE)


def _rings(engine: CompiledEngine, values: dict[str, Floats], h: float) -> bool:
    """The implicit method stills whatever is faster than its step, even a bounce or a growth."""
    states = engine.model.states
    rows = [_at(list(pullback([f], [ONE], states).values()), values) for f in engine.model.rates]
    jacobians = np.moveaxis(np.array(rows), 2, 0)
    roots = np.linalg.eigvals(jacobians[np.isfinite(jacobians).all(axis=(1, 2))])
    return bool(((np.abs(roots) * h > 2) & (roots.real > -OVERDAMPED * np.abs(roots))).any())


def _at(formulas: list[Expr], values: dict[str, Floats]) -> Floats:
    return np.array([np.broadcast_to(x, values["t"].shape) for x in evaluate(formulas, values)])


def _points(engine: CompiledEngine, u: Floats, steps: Ints, most: int) -> dict[str, Floats]:
    """All that the equations name, at grid times until each path fails."""
    model = engine.model
    peaks = engine.peaks(u, steps)
    ends = np.where(peaks.failed, peaks.step - peaks.diverged, steps[-1]).clip(0)
    states, times = engine.all_states(u), np.arange(model.grid.steps + 1)
    # A path at rest may lie exactly on a switch, and leaving it once is no chatter.
    counts = (states != states[:, :, :1]).any(axis=1) | (times == ends[:, None])
    path, step = np.nonzero(counts & (times <= ends[:, None]))
    chosen = np.random.default_rng(0).permutation(len(path))[:most]
    last = np.resize(np.arange(len(u)), len(chosen) // AT_FAILURE)
    path, step = np.append(path[chosen], last), np.append(step[chosen], ends[last])
    values = {k: np.broadcast_to(v, len(u))[path] for k, v in model.parameter_values(u).items()}
    values |= zip(model.states, states[path, :, step].T, strict=True)
    drives = model.drives(u)[path, :, np.minimum(step, model.grid.steps - 1)]
    values |= zip((channel.name for channel in model.channels), drives.T, strict=True)
    return values | {"t": (step + 0.5) * model.grid.dt, PHASE.name: np.full(len(step), 0.5)}
