"""Turn a convolution in continuous time into one on the grid.

A filtered or modulated load varies within a step, so its values on the grid do not say what it
does. Each load therefore drives a short chain of leaky integrators, its probes, which are stepped
with its filters. Their change over a step gives the load's first moments within it, and the
polynomial with those moments is integrated against the impulse response. Held loads and impulses
come out exact, however fast the system is. The leak only keeps the probes from growing.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import expm

from fpa.model.arrays import Floats
from fpa.model.equations import PHASE
from fpa.model.external import ImpulseResponses
from fpa.model.grid import Grid
from fpa.model.impulses import split_impulses
from fpa.model.model import Model
from fpa.spec.expression import ZERO, Expr, names_in, symbol

MOMENTS = 4
LEAK = 0.1  # per step
NODES = 5  # of Gauss' rule, between two samples of the table


def with_probes(model: Model, system: ImpulseResponses) -> tuple[Model, Floats]:
    """The model with the probes as its last states, and the (outputs, probes, steps + 1) kernel."""
    grid = model.grid
    loads = {f"probe:{name}": model.inputs[name] for name in system.tables}
    smooth, impulses = split_impulses(loads, {c.name for c in model.channels if c.impulse})
    probes: dict[str, tuple[Expr, Expr]] = {}  # what feeds each, and its jump
    kernels = [np.zeros((len(system.outputs), 0, grid.steps + 1))]
    for name, table, load, jump in zip(
        loads, system.tables.values(), smooth, impulses, strict=True
    ):
        response = _interpolated(table)
        if not jump.is_number(0):
            probes[f"{name}:impulse"] = ZERO, jump
            kernels.append(_kernel(math.exp(LEAK) * response(grid.times + grid.dt)[..., None]))
        if not load.is_number(0):
            varies = {"t", PHASE.name, *model.states}.intersection(names_in(load))
            count = MOMENTS if varies else 1
            for i in range(count):
                probes[f"{name}:{i}"] = symbol(f"{name}:{i - 1}") / grid.dt if i else load, ZERO
            panels = math.ceil(grid.dt / np.median(np.diff(table[:, 0])) - 1e-6)
            kernels.append(_kernel(_weights(response, grid, count, max(1, panels))))
    rates = (feed - LEAK / grid.dt * symbol(name) for name, (feed, _) in probes.items())
    probed = replace(
        model,
        states=(*model.states, *probes),
        initial=(*model.initial, *[ZERO] * len(probes)),
        rates=(*model.rates, *rates),
        jumps=(*model.jumps, *(jump for _, jump in probes.values())),
    )
    return probed, np.hstack(kernels)


def _interpolated(table: Floats) -> Callable[[Floats], Floats]:
    """Zero past the end of the table, where it has been checked to have died out."""
    spline, end = CubicSpline(table[:, 0], table[:, 1:]), table[-1, 0]
    last = end + (end - table[-2, 0]) / 2
    return lambda times: np.where(times[:, None] <= last, spline(times), 0.0)


def _weights(response: Callable[[Floats], Floats], grid: Grid, count: int, panels: int) -> Floats:
    """(lags, outputs, probes): the response to a unit change of each probe over one step."""
    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    ages = ((np.arange(panels)[:, None] + (nodes + 1) / 2) / panels).ravel()  # in steps
    powers = np.vander(ages, count, increasing=True)
    weighted = powers * np.tile(weights, panels)[:, None]
    sensed = powers * np.exp(-LEAK * ages)[:, None] / [math.factorial(i) for i in range(count)]
    by_age = weighted @ np.linalg.inv(sensed.T @ weighted)
    result = np.zeros((*response(grid.times).shape, count))
    for age, factors in zip(ages, by_age, strict=True):
        result += response(grid.times + age * grid.dt)[..., None] * factors
    return result


def _kernel(weights: Floats) -> Floats:
    """Weights for the probes themselves, from those for what each step adds to them."""
    count = weights.shape[2]
    carried = expm(np.eye(count, k=-1) - LEAK * np.eye(count))
    kernel = weights.copy()
    kernel[1:] -= weights[:-1] @ carried
    return kernel.transpose(1, 2, 0)
