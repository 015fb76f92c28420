"""Formulas at a time within the substep, which may differ from lane to lane."""

from collections.abc import Sequence

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.codegen import is_row, scalar
from fpa.model.symbolic import substitute
from fpa.spec.expression import Expr, number, walk

# Stages stay just inside their substep, so that a switch at a grid time falls on the right side.
INSIDE = 1e-9
SUBSTEP = scalar(ws.DT) * scalar(ws.SPAN)

_CLOCK = {scalar(ws.TIME).name, scalar(ws.PHASE).name}


def at_time(formulas: Sequence[Expr], fraction: Expr) -> list[Expr]:
    """`fraction` runs from 0 to 1 over the substep."""
    if any(is_row(node) for node in walk(fraction)):
        return _interpolated(formulas, fraction)
    phase = scalar(ws.PHASE) + scalar(ws.SPAN) * fraction
    time = scalar(ws.TIME) + phase * scalar(ws.DT)
    return substitute(formulas, {scalar(ws.PHASE).name: phase, scalar(ws.TIME).name: time})


def _interpolated(formulas: Sequence[Expr], fraction: Expr) -> list[Expr]:
    """Functions of time alone, such as envelopes, are evaluated thrice for all lanes together.

    A parabola joins the three values, which are those that a Runge-Kutta substep would use.
    """
    timed: set[Expr] = set()
    varying: set[Expr] = set()
    new: dict[Expr, Expr] = {}

    def value(node: Expr) -> Expr:
        if node in timed and node not in new:
            a, b, c = (at_time([node], number(at))[0] for at in (INSIDE, 0.5, 1 - INSIDE))
            new[node] = a + fraction * (4 * (b - a) - (c - a) + fraction * (2 * (a + c - 2 * b)))
        return new.get(node, node)

    for node in walk(*formulas):
        if is_row(node) or varying.intersection(node.args):
            varying.add(node)
            args = tuple(value(arg) for arg in node.args)
            new[node] = node if args == node.args else Expr(node.op, args)
        elif node.name in _CLOCK or timed.intersection(node.args):
            timed.add(node)
    return [value(formula) for formula in formulas]
