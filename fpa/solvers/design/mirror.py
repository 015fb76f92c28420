"""Koo's start: the load that plays a free vibration from the barrier backwards.

For an elastic oscillator under white noise it is the design point. With filters, envelopes or
several storeys the start is the u that does the most work along the reversed motion. Hysteretic
states are released at rest and random parameters at their medians; the search does the rest.
"""

from dataclasses import replace

import numpy as np

from fpa.engine.steering import Streaming
from fpa.model.arrays import Floats
from fpa.model.equations import PHASE
from fpa.model.model import Model
from fpa.model.symbolic import evaluate, pullback
from fpa.problem import Problem
from fpa.spec.expression import Expr, names_in, number, symbol

SMALL_LOAD = 0.01
AMPLITUDES = np.geomspace(1, 1e5, 2000)  # of the response to the small load
STRENGTHS = np.array([1.0, 1.1, 1.25, 1.5, 2.0, 3.0])
Values = dict[str, Floats | float]


def mirror_start(problem: Problem, limit: int, step: int, influence: Floats) -> Floats | None:
    """None unless the system has positions and velocities. `influence` is the gradient at rest."""
    model = problem.model
    filters = _filter_states(model)
    pairs = [
        (name, rate.name)
        for name, rate in zip(model.states, model.rates, strict=True)
        if rate.name in model.states and name not in filters
    ]
    load = np.where(np.arange(len(influence)) < len(model.parameters), 0.0, influence)
    applies = isinstance(problem.engine, Streaming) and all(s.gaussian for s in model.sources)
    if not (applies and pairs and step and load.any()) or problem.meter.left < 100:
        return None
    release = _release(problem, limit, step, SMALL_LOAD * load / np.linalg.norm(load), pairs)
    if release is None:
        return None
    free = _states(problem, np.zeros((1, model.dimension)), release)[0]
    reversed_motion = ((free[:, 1:] + free[:, :-1]) / 2)[:, :step][:, ::-1]
    with np.errstate(all="ignore"):
        u = _driving(model, reversed_motion, list(dict.fromkeys(v for _, v in pairs)), filters)
    if not np.isfinite(u).all():
        return None
    excess = np.nan_to_num(problem.excess(STRENGTHS[:, None] * u)[:, limit, step], nan=-np.inf)
    return float(STRENGTHS[np.minimum(excess, 0).argmax()]) * u


def _filter_states(model: Model) -> list[str]:
    rates = dict(zip(model.states, model.rates, strict=True))
    found: set[str] = set()
    new = set(names_in(*model.inputs.values())) & rates.keys()
    while new:
        found |= new
        new = (set(names_in(*(rates[name] for name in new))) & rates.keys()) - found
    return [name for name in model.states if name in found]


def _states(problem: Problem, u: Floats, initial: Floats | None = None) -> Floats:
    from fpa.engine.compiled.engine import CompiledEngine

    engine = problem.engine
    assert isinstance(engine, CompiledEngine)
    if initial is not None:
        model = replace(problem.model, initial=tuple(number(float(x)) for x in initial))
        engine = replace(engine, model=model)
    problem.meter.charge(len(u))
    return engine.states(u)


def _values(model: Model, states: Floats, time: Floats | float) -> Values:
    """Everything that the equations name, without any load."""
    values: Values = {**model.parameter_values(np.zeros((1, model.dimension))), "t": time}
    values |= dict.fromkeys((channel.name for channel in model.channels), 0.0)
    return values | {PHASE.name: 0.5} | dict(zip(model.states, states, strict=True))


def _release(
    problem: Problem, limit: int, step: int, load: Floats, pairs: list[tuple[str, str]]
) -> Floats | None:
    """The shape that a small load gives the system, enlarged to the barrier, and turned back."""
    model = problem.model
    rest, moved = _states(problem, np.array([0 * load, load]))[:, :, step]
    positions, velocities = (np.isin(model.states, names) for names in zip(*pairs, strict=True))
    shape = np.where(positions | velocities, moved - rest, 0.0)
    enlarged = rest[:, None] + shape[:, None] * AMPLITUDES
    values = _values(model, enlarged, step * model.grid.dt)
    excess = evaluate([model.limits[limit].excess], values)[0] + 0 * AMPLITUDES
    if not (first := int((excess > 0).argmax())):
        return None
    amplitude = np.interp(0, excess[first - 1 : first + 1], AMPLITUDES[first - 1 : first + 1])
    state: Floats = (rest + amplitude * shape) * np.where(velocities, -1, 1)
    return state if np.isfinite(state).all() else None


def _driving(model: Model, motion: Floats, velocities: list[str], filters: list[str]) -> Floats:
    """The u whose load makes up for the damping twice over: once undone, and once as a gain."""
    steps = motion.shape[1]
    times = (np.arange(steps) + 0.5) * model.grid.dt
    turned = motion * np.where(np.isin(model.states, velocities), -1, 1)[:, None]
    rates = [model.rates[model.states.index(name)] for name in velocities]
    values = _values(model, turned, times)
    both = zip(evaluate(rates, _values(model, motion, times)), evaluate(rates, values), strict=True)
    force = np.array([free - driven + 0 * times for free, driven in both])
    channels = [channel.name for channel in model.channels]
    work = _pulled_back(model, velocities, force, channels, values)
    if filters:
        forcing = _pulled_back(model, velocities, force, filters, values)
        adjoint = _filter_adjoint(model, filters, forcing, times[-1])
        work += _pulled_back(model, filters, adjoint, channels, values)
    work = np.pad(work, ((0, 0), (0, model.grid.steps - steps)))
    u = model.through_drives(np.zeros((1, model.dimension)), work[None])[0]
    result: Floats = u * np.sum(force**2) / (u @ u)
    return result


def _pulled_back(
    model: Model, states: list[str], weights: Floats, names: list[str], values: Values
) -> Floats:
    """The slope in each name of the weighted sum of the states' mean rates over a step."""
    indices = [model.states.index(name) for name in states]
    rates: list[Expr] = [model.rates[i] + model.jumps[i] * (1 / model.grid.dt) for i in indices]
    seeds = [symbol(f":seed{i}") for i in indices]
    known = values | {seed.name: row for seed, row in zip(seeds, weights, strict=True)}
    slopes = evaluate(list(pullback(rates, seeds, names).values()), known)
    return np.array([np.broadcast_to(slope, weights.shape[1]) for slope in slopes])


def _filter_adjoint(model: Model, filters: list[str], forcing: Floats, time: float) -> Floats:
    from scipy.linalg import expm

    at_rest = _values(model, np.zeros(len(model.states)), time)
    transposed = _pulled_back(model, filters, np.eye(len(filters)), filters, at_rest)
    back = expm(np.nan_to_num(transposed) * model.grid.dt)
    adjoint, carried = np.empty_like(forcing), np.zeros(len(filters))
    for k in reversed(range(forcing.shape[1])):
        adjoint[:, k] = carried + forcing[:, k] * model.grid.dt / 2
        carried = back @ (carried + forcing[:, k] * model.grid.dt)
    return adjoint
