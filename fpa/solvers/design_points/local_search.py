"""The local search: minimise |u| on the surface where the excess is zero.

Each step solves that problem with the excess linearised and a quasi-Newton Hessian. With the
identity for a Hessian this is the step of HL-RF, which zigzags on a strongly curved surface.
A step is kept if it lowers an augmented Lagrangian, and otherwise the next one is shorter.

Source: the problem is eq. 2.13 of Koo and Der Kiureghian (2003), and the HL-RF step their eq. 2.15,
after Zhang and Der Kiureghian (1994). A trust radius replaces their line search.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import cast

import numpy as np
from numpy.typing import NDArray

from fpa.engine.base import chunks
from fpa.model.arrays import Bools, Floats, Ints
from fpa.model.marginals import FARTHEST
from fpa.problem import Problem
from fpa.solvers.design_points.bfgs import LimitedMemoryBfgs
from fpa.solvers.design_points.point import DesignPoint, Effort, Outcome

FIRST_RADIUS = 2.0  # the longest first step, in standard deviations (rule of thumb)
LONGEST_RADIUS = 8.0  # rule of thumb
SHORTEST_RADIUS = 1e-9  # a search whose steps are this short has stalled (rule of thumb)
# On the squared distance from the surface, in the augmented Lagrangian (rule of thumb).
PENALTY = 4.0
# Iterations without progress, after which a point on a kink is accepted (rule of thumb).
PATIENCE = 12
ALIGNED = 0.95  # the cosine between u and the gradient that such a point must reach (rule of thumb)
# Of the excess at the origin; a search that ends with more has found nothing (rule of thumb).
OFF_SURFACE = 0.05


def search(
    problem: Problem,
    limits: Sequence[int] | Ints,
    steps: Sequence[int] | Ints,
    starts: Floats | None = None,
    effort: Effort | None = None,
) -> list[DesignPoint]:
    """The design point that each start leads to, for its own limit state and step.

    The starts are (searches, dimension), the origin by default. A search that runs out of
    iterations or evaluations is returned as it stands, not converged.
    """
    limit, step = np.asarray(limits, np.int64), np.asarray(steps, np.int64)
    effort = effort or Effort()
    if not len(limit):
        return []
    if problem.linear is not None:
        return _exact(problem, limit, step)
    origin = np.zeros((1, problem.dimension))
    u = origin.repeat(len(limit), axis=0) if starts is None else np.array(starts, float)
    last = problem.meter.spent + min(effort.evaluations, problem.meter.left)
    at_rest = problem.excess(origin)[0, limit, step]
    points: list[DesignPoint] = []
    for part in chunks(len(u), (effort.memory + 4) * problem.dimension):
        share = (part.stop - part.start) / (len(u) - part.start)
        until = problem.meter.spent + share * (last - problem.meter.spent)
        rows = _Rows.starting(problem, u[part], limit[part], step[part], at_rest[part])
        points += _descend(problem, rows, effort, until)
    return points


def _exact(problem: Problem, limit: Ints, step: Ints) -> list[DesignPoint]:
    linear = problem.linear
    assert linear is not None
    points = []
    for i, k, alpha in zip(limit, step, linear.direction(limit, step), strict=True):
        beta, slope = float(linear.beta[i, k]), float(linear.std[i, k])
        outcome: Outcome = "converged"
        if not math.isfinite(slope) or math.isnan(beta):
            beta, outcome = math.inf, "unfinished"
        elif abs(beta) > FARTHEST:
            beta, outcome = math.copysign(math.inf, beta), "remote" if slope else "unmoved"
        alpha = alpha if math.isfinite(beta) else np.zeros_like(alpha)
        points.append(DesignPoint(int(i), int(k), beta, alpha, slope, outcome))
    return points


@dataclass
class _Rows:
    """The searches that are still going."""

    index: Ints
    limit: Ints
    step: Ints
    at_rest: Floats  # the excess at the origin
    u: Floats
    value: Floats
    gradient: Floats
    radius: Floats
    marked: Floats  # beta when it last changed
    idle: Ints  # iterations since then

    @classmethod
    def starting(
        cls, problem: Problem, u: Floats, limit: Ints, step: Ints, at_rest: Floats
    ) -> "_Rows":
        value, gradient = problem.gradient(u, limit, step)
        for shrink in (0.7, 0.5, 0.0):  # a start may lie where the path diverges
            if (broken := ~_is_finite(value, gradient)).any():
                u[broken] *= shrink
                again = problem.gradient(u[broken], limit[broken], step[broken])
                value[broken], gradient[broken] = again
        broken = ~_is_finite(value, gradient)
        value[broken], gradient[broken] = np.nan, 0.0
        index, ones = np.arange(len(u)), np.ones(len(u))
        radius, marked = FIRST_RADIUS * ones, np.inf * ones
        return cls(index, limit, step, at_rest, u, value, gradient, radius, marked, 0 * index)

    @property
    def side(self) -> Floats:
        return np.where(self.at_rest > 0, -1.0, 1.0)

    def take(self, rows: Bools) -> "_Rows":
        return _Rows(*(getattr(self, field.name)[rows] for field in fields(self)))


def _is_finite(value: Floats, gradient: Floats) -> Bools:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.logical_and(np.isfinite(value), np.isfinite(np.vecdot(gradient, gradient)))


def _length(vectors: Floats) -> Floats:
    result: Floats = np.sqrt(np.vecdot(vectors, vectors))
    return result


def _descend(problem: Problem, rows: _Rows, effort: Effort, until: float) -> list[DesignPoint]:
    points: dict[int, DesignPoint] = {}
    memory = LimitedMemoryBfgs(effort.memory, *rows.u.shape)
    for iteration in range(effort.iterations + 1):
        with np.errstate(all="ignore"):
            move, multiplier = _proposal(rows, memory)
            outcomes = _outcomes(rows, move, effort.tolerance)
        going = (outcomes == "unfinished") & (rows.radius > SHORTEST_RADIUS)
        going &= np.isfinite(move).all(axis=1)
        if iteration == effort.iterations or problem.meter.spent + 2 * going.sum() > until:
            going[:] = False
        for i in np.flatnonzero(~going):
            points[int(rows.index[i])] = _point(rows, int(i), cast(Outcome, str(outcomes[i])))
        if not going.any():
            break
        if not going.all():
            rows, move, multiplier = rows.take(going), move[going], multiplier[going]
            memory.keep(going)
        _try(problem, rows, move, multiplier, memory)
    return [points[i] for i in sorted(points)]


def _linearised(rows: _Rows) -> tuple[Floats, Floats, Floats]:
    """The gradient's length and direction, and how far past the surface each point lies."""
    slope = _length(rows.gradient)
    return slope, rows.gradient / slope[:, None], np.clip(rows.value / slope, -1e6, 1e6)


def _proposal(rows: _Rows, memory: LimitedMemoryBfgs) -> tuple[Floats, Floats]:
    _, normal, past = _linearised(rows)
    inward, outward = memory.solve(np.stack([rows.u, normal]))
    multiplier = (np.vecdot(normal, inward) - past) / np.vecdot(normal, outward)
    return multiplier[:, None] * outward - inward, multiplier


def _outcomes(rows: _Rows, move: Floats, tolerance: float) -> NDArray[np.str_]:
    slope, normal, past = _linearised(rows)
    distance, along = _length(rows.u), rows.side * np.vecdot(rows.u, normal)
    beta = rows.side * distance - past
    changed = ~(np.abs(beta - rows.marked) < tolerance)
    rows.marked = np.where(changed, beta, rows.marked)
    rows.idle = np.where(changed, 0, rows.idle + 1)
    settled = np.maximum(_length(move) ** 2, distance**2 - along**2) < tolerance * (1 + distance)
    on_kink = (rows.idle >= PATIENCE) | (rows.radius <= SHORTEST_RADIUS)
    arrived = (np.abs(past) < 0.3 * math.sqrt(tolerance)) & (along >= ALIGNED * distance - 1e-6)
    remote = (distance > FARTHEST) & (rows.side * past < 0)
    outcomes = np.full(len(slope), "unfinished")
    outcomes[slope == 0] = "unmoved"
    outcomes[remote] = "remote"
    outcomes[arrived & (settled | on_kink)] = "converged"
    outcomes[np.isnan(rows.value)] = "unfinished"
    return outcomes


def _try(
    problem: Problem, rows: _Rows, move: Floats, multiplier: Floats, memory: LimitedMemoryBfgs
) -> None:
    slope, _, past = _linearised(rows)
    length = np.maximum(_length(move), SHORTEST_RADIUS)
    taken = np.minimum(length, rows.radius)
    move = move * (taken / length)[:, None]
    u = rows.u + move
    value, gradient = problem.gradient(u, rows.limit, rows.step)
    with np.errstate(all="ignore"):
        gain = (value - rows.value) / slope
        change = np.vecdot(move, rows.u + move / 2) - multiplier * gain
        change += PENALTY * gain * (past + gain / 2)
        # A step onto a plateau would end the search, so it counts as too long.
        usable = _is_finite(value, gradient) & (_length(gradient) > 0)
        better = usable & (change < 0)
        estimate = np.clip(multiplier, -2 * _length(u), 2 * _length(u)) / slope
        bent = move - estimate[:, None] * (gradient - rows.gradient)
        memory.learn(move, bent, usable & (_length(bent) < 1e6 * taken))
    rows.u[better], rows.value[better] = u[better], value[better]
    rows.gradient[better] = gradient[better]
    grown = np.minimum(np.maximum(rows.radius, 2 * taken), LONGEST_RADIUS)
    rows.radius = np.where(better, grown, 0.4 * taken)


def _point(rows: _Rows, i: int, outcome: Outcome) -> DesignPoint:
    u, side, value = rows.u[i], float(rows.side[i]), float(rows.value[i])
    slope, distance = float(np.linalg.norm(rows.gradient[i])), float(np.linalg.norm(u))
    beta, alpha = side * math.inf, np.zeros_like(u)
    is_near = abs(value) < min(OFF_SURFACE * abs(rows.at_rest[i]), slope)
    if outcome == "converged" or (outcome == "unfinished" and is_near):
        beta = side * distance - value / slope
        alpha = side * u / distance if distance > 0.01 else rows.gradient[i] / slope
    return DesignPoint(int(rows.limit[i]), int(rows.step[i]), beta, alpha, slope, outcome)
