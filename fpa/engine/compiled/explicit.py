"""A substep by the Runge-Kutta method, and then all that is not smooth."""

from collections.abc import Sequence

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.codegen import index_of, row, scalar
from fpa.engine.compiled.events import ROUNDS, after_events, first_event
from fpa.engine.compiled.runge_kutta import single_stage, whole_substep
from fpa.engine.compiled.scheme import Scheme, updated
from fpa.engine.compiled.segment import Segment, State
from fpa.engine.compiled.sticking import with_new_signs
from fpa.model.nonsmooth import Nonsmooth
from fpa.spec.expression import ONE, ZERO, Expr, call, walk, where

# Operations in the rates. A whole substep is four times the code of a stage. For hysteretic
# buildings it ran 1.5 times as fast at 1 storey, 1.15 times at 4 (about this size) and 0.7 at 60.
LARGEST_FUSED = 170


def explicit(rates: Sequence[Expr], states: range, nonsmooth: Nonsmooth, rows: ws.Rows) -> Scheme:
    n, first = len(states), rows.used
    is_fused = sum(bool(node.args) for node in walk(*rates)) <= LARGEST_FUSED
    looks_back = bool(nonsmooth.switches or nonsmooth.events)
    spare = range(rows.take(n * looks_back if is_fused else 2 * n), rows.used)
    left_row, begin, length = 0, ZERO, ONE
    if nonsmooth.events:
        left_row, is_first = rows.take(2), call("==", scalar(ws.ROUND), 0)
        left, length = where(is_first, 1, row(left_row)), where(is_first, 1, row(left_row + 1))
        begin = 1 - left
    if is_fused:
        step = whole_substep(rates, states, begin, length)
        step |= dict(zip(spare, map(row, states), strict=False))
    else:
        step = single_stage(rates, states, spare, begin, length)
    state = {row(i).name: row(i) for i in states}
    start = dict(zip(state, map(row, spare), strict=False))
    segment = Segment(dict(zip(state, rates, strict=True)), start, begin, length)
    state = updated(nonsmooth, segment, with_new_signs(nonsmooth.switches, segment, state))
    if nonsmooth.events:
        state = _through_events(nonsmooth, segment, state, left, left_row)
    return Scheme(
        step=step,
        finish={index_of(name): new for name, new in state.items() if new.name != name},
        stages=1 if is_fused else 4,
        rounds=ROUNDS if nonsmooth.events else 1,
        left_row=left_row,
        own_rows=range(first, rows.used),
        is_taped=looks_back,
    )


def _through_events(
    nonsmooth: Nonsmooth, segment: Segment, state: State, left: Expr, left_row: int
) -> State:
    """The states, then the rows that hold what is left of the substep and the next length."""
    reach = first_event(nonsmooth.events, segment, state)
    # A segment that was aimed at an event stands, and the last round must reach the end.
    may_repeat = call("==", segment.length, left) * call("<", scalar(ws.ROUND), ROUNDS - 2)
    repeats = may_repeat * call("<", reach, 1)
    stays = where(call(">", left, 0), repeats, 1)
    new = after_events(nonsmooth.events, segment, state)
    left = where(stays, left, left - segment.length)
    return {name: where(stays, segment.start[name], value) for name, value in new.items()} | {
        row(left_row).name: left,
        row(left_row + 1).name: where(repeats, reach * left, left),
    }
