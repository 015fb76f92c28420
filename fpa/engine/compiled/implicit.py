"""A substep for stiff equations, by the two-stage L-stable method of Alexander (1977).

Each round is one iteration of Newton's method on a lane's present stage. Alone, that would leap
to and fro across a steep force such as tanh(v / 1e-4). So a step that overshoots brackets the root
along its own direction, and is bisected until Newton's steps fit into the bracket.
"""

import math
from collections.abc import Sequence
from functools import reduce

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.clock import INSIDE, SUBSTEP, at_time
from fpa.engine.compiled.codegen import index_of, row, scalar
from fpa.engine.compiled.scheme import Scheme, updated
from fpa.engine.compiled.segment import Segment
from fpa.model.elimination import solved
from fpa.model.nonsmooth import Nonsmooth
from fpa.model.symbolic import pullback
from fpa.spec.expression import ONE, ZERO, Expr, call, names_in, total, where

GAMMA = 1 - math.sqrt(0.5)
ROUNDS = 120  # a stage may take 40 bisections, for a force that turns within 1e-12
TOLERANCE = 0.01  # on the residual, as a share of the stage's change; one more step then follows
ROUNDING = 1e-13
UNBRACKETED = 4.0  # in lengths of the last Newton step, of which a bracket has at most 1

Vector = list[Expr]


def implicit(rates: Sequence[Expr], states: range, nonsmooth: Nonsmooth, rows: ws.Rows) -> Scheme:
    assert not (nonsmooth.switches or nonsmooth.events)
    flow = {
        row(i).name: rate for i, rate in zip(states, rates, strict=True) if not rate.is_number(0)
    }
    first, y = rows.used, [row(index_of(name)) for name in flow]
    kept_base, direction = ([row(rows.take()) for _ in y] for _ in range(2))
    kept_left, kept_width, kept_tries = (row(rows.take()) for _ in range(3))
    is_first = call("==", scalar(ws.ROUND), 0)
    base = [where(is_first, x, kept) for x, kept in zip(y, kept_base, strict=True)]
    left, tries = where(is_first, 2, kept_left), where(is_first, 0, kept_tries)  # stages to go
    is_last_stage = call("==", left, 1)

    slopes = at_time(list(flow.values()), where(is_last_stage, 1 - INSIDE, GAMMA))
    step, has_converged = _newton(y, base, slopes)
    move, direction_after, width = _safeguarded(y, base, step, direction, kept_width, tries)
    new = [x + where(has_converged, e, m) for x, e, m in zip(y, step, move, strict=True)]
    next_base = [b + (1 - GAMMA) / GAMMA * (x - b) for x, b in zip(new, base, strict=True)]

    is_active, ends = call(">", left, 0), has_converged * is_last_stage
    gives_up = (1 - ends) * call("==", scalar(ws.ROUND), ROUNDS - 1)
    old = {row(i).name: row(i) for i in states}
    # A path that no stage solves turns NaN, and so can never pass for safe.
    state = old | {name: where(gives_up, math.nan, x) for name, x in zip(flow, new, strict=True)}
    final = updated(nonsmooth, Segment(flow, old, ZERO, ONE), state)
    state = {name: where(ends, final[name], value) for name, value in state.items()}
    assigned = {name: where(is_active, value, old[name]) for name, value in state.items()}
    for target, value, advanced in zip(kept_base, base, next_base, strict=True):
        assigned[target.name] = where(has_converged, advanced, value)
    assigned |= {target.name: d for target, d in zip(direction, direction_after, strict=True)}
    is_finite = call("<", total(call("abs", x) for x in new), ws.BLOWN_UP)
    assigned[kept_left.name] = where(is_finite, left - is_active * has_converged, 0)
    assigned |= {kept_width.name: width, kept_tries.name: where(has_converged, 0, tries + 1)}
    return Scheme(
        step={index_of(name): value for name, value in assigned.items()},
        finish={},
        stages=1,
        rounds=ROUNDS,
        left_row=index_of(kept_left.name),
        own_rows=range(first, rows.used),
        is_taped=True,
    )


def _newton(y: Vector, base: Vector, slopes: Vector) -> tuple[Vector, Expr]:
    """The step towards y = base + gamma h f(y), and whether it is the last that is needed."""
    h, index = GAMMA * SUBSTEP, {x.name: i for i, x in enumerate(y)}
    matrix = []
    for i, slope in enumerate(slopes):
        parts = pullback([slope], [-h], [name for name in names_in(slope) if name in index])
        entries = {index[name]: part for name, part in parts.items() if not part.is_number(0)}
        matrix.append(entries | {i: 1 + entries.get(i, ZERO)})
    lacking = [h * f - (x - b) for x, b, f in zip(y, base, slopes, strict=True)]
    step = solved(matrix, lacking)
    tests = (
        call("<=", call("abs", r), TOLERANCE * call("abs", x - b))
        + call("<=", call("abs", e), ROUNDING * call("abs", x))
        for x, b, r, e in zip(y, base, lacking, step, strict=True)
    )
    return step, call(">", reduce(lambda a, b: call("min", a, b), tests), 0)


def _safeguarded(
    y: Vector, base: Vector, step: Vector, direction: Vector, width: Expr, tries: Expr
) -> tuple[Vector, Vector, Expr]:
    """The move, with the direction of the search and the width of the bracket that follow it.

    Each iterate is the middle of a bracket, or the end of a whole Newton step.
    """
    sizes = [
        call("abs", x) + call("abs", b) + call("abs", d) + 1e-150
        for x, b, d in zip(y, base, direction, strict=True)
    ]
    inverses = [1 / size for size in sizes]
    along = [d * inverse for d, inverse in zip(direction, inverses, strict=True)]
    proposed = total(e * inverse * d for e, inverse, d in zip(step, inverses, along, strict=True))
    length = total(d * d for d in along)
    is_open, is_ahead = call("==", width, UNBRACKETED), call(">", proposed, 0)
    room = where(is_open, 1, 0.5 * width)
    # The first step of a stage also settles all that is linear, so it is no line to search along.
    is_newton = call("<", tries, 2) + is_open * is_ahead
    is_newton += call("<=", call("abs", proposed), 0.45 * room * length)
    bisection = where(is_ahead, 0.5, -0.5) * room
    return (
        [where(is_newton, e, bisection * d) for e, d in zip(step, direction, strict=True)],
        [where(is_newton, e, d) for e, d in zip(step, direction, strict=True)],
        where(is_newton, UNBRACKETED, room),
    )
