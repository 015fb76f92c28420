"""Find events within a substep, and reset the states there.

A round that passes an event is thrown away, and the next one stops just beyond it. An impact is an
event whose reset turns the states back from its surface. Once the bounces are shorter than a
substep, the impact is made plastic, which is the limit that infinitely many of them reach.
"""

from collections.abc import Sequence
from functools import reduce

from fpa.engine.compiled.segment import Segment, State
from fpa.model.nonsmooth import Event, inequalities
from fpa.model.switches import rising
from fpa.spec.expression import ONE, ZERO, Expr, call, clipped, names_in, where

ROUNDS = 7  # for three events a substep; any further one is dealt with at the substep's end
BEYOND = 1e-4  # of a segment: more than the error in an event's time, so that one try passes it
SLOW = 0.05  # of the depth and the speed at a segment's end (rule of thumb)
ROUNDING = 1e-9
ARMED, SPENT, TOUCHING = 0.0, 1.0, -1.0  # an event's flag; a spent one waits to turn false


def first_event(events: Sequence[Event], segment: Segment, state: State) -> Expr:
    """The fraction of the segment that ends just beyond it; 1 or more if there is none."""
    times = [_time_of(event, segment, state) for event in events]
    return reduce(lambda a, b: call("min", a, b), times) + BEYOND


def after_events(events: Sequence[Event], segment: Segment, state: State) -> State:
    for event in events:
        state = _after(event, segment, state)
    return state


def _time_of(event: Event, segment: Segment, state: State) -> Expr:
    time = ONE
    for guard in map(rising, inequalities(event.condition)):
        both = [guard, segment.rate_of(guard)]
        (a, da), (b, db) = segment.at_start(both), segment.at_end(both, state)
        time = call("min", time, _crossing(a, b, da * segment.duration, db * segment.duration))
    time = where(segment.at_start([event.condition])[0], 0, time)
    is_due = _is_due(event, segment, state)
    if (surface := _surface(event, segment)) is not None:
        is_due = where(_is_slow(surface, segment, state), 0, is_due)
    return where(is_due, time, 1)


def _crossing(a: Expr, b: Expr, da: Expr, db: Expr) -> Expr:
    """The root of the cubic with these values and slopes at 0 and 1; 1 if the signs agree."""
    crosses = call("!=", call(">", a, 0), call(">", b, 0))
    rise = where(crosses, b - a, 1)
    square, cube = 3 * rise - 2 * da - db, da + db - 2 * rise
    x = clipped(-a / rise, 0, 1)
    for _ in range(2):
        value, slope = a + x * (da + x * (square + x * cube)), da + x * (2 * square + 3 * x * cube)
        x = clipped(x - value / where(call(">", slope / rise, 0.01), slope, rise), 0, 1)
    return where(crosses, x, 1)


def _surface(event: Event, segment: Segment) -> Expr | None:
    """The inequality that the reset may turn the states back from, as a position for a velocity."""
    ranked = []
    for guard in map(rising, inequalities(event.condition)):
        own, moving = set(names_in(guard)), set(names_in(segment.rate_of(guard)))
        if moving.intersection(event.resets) - own:
            ranked.append(((len(own.intersection(event.resets)), len(moving)), guard))
    return min(ranked, key=lambda pair: pair[0])[1] if ranked else None


def _is_slow(surface: Expr, segment: Segment, state: State) -> Expr:
    """Whether the segment began on the surface, with next to no speed towards it."""
    both = [surface, segment.rate_of(surface)]
    (first_depth, first_speed), (depth, speed) = segment.at_start(both), segment.at_end(both, state)
    return call("<", -first_depth, SLOW * depth) * call("<", first_speed, SLOW * speed)


def _is_due(event: Event, segment: Segment, state: State) -> Expr:
    flag = state[event.flag]
    is_ready = call("==", flag, ARMED)
    if (surface := _surface(event, segment)) is not None:
        (speed,) = segment.at_end([segment.rate_of(surface)], state)
        is_ready = where(call("==", flag, TOUCHING), call(">", speed, 0), is_ready)
    return where(segment.at_end([event.condition], state)[0], is_ready, 0)


def _after(event: Event, segment: Segment, state: State) -> State:
    values = segment.at_end(list(event.resets.values()), state)
    reset, has_turned = state | dict(zip(event.resets, values, strict=True)), ZERO
    if (surface := _surface(event, segment)) is not None:
        reset, has_turned = _rebounded(event, surface, segment, state, reset)
    is_due = _is_due(event, segment, state)
    new = {name: where(is_due, reset[name], value) for name, value in state.items()}
    flag = where(is_due, where(has_turned, TOUCHING, SPENT), state[event.flag])
    return new | {event.flag: where(segment.at_end([event.condition], new)[0], flag, ARMED)}


def _rebounded(
    event: Event, surface: Expr, segment: Segment, state: State, reset: State
) -> tuple[State, Expr]:
    """The reset as if at the surface itself, and whether it turns the states back."""
    speed = segment.rate_of(surface)
    (inward,), (after, depth) = (
        segment.at_end([speed], state),
        segment.at_end([speed, surface], reset),
    )
    has_turned = call("<=", after, ROUNDING * call("abs", inward))
    is_impact = has_turned * call(">", inward, 0)
    if len(inequalities(event.condition)) > 1:  # another may have turned true, far from this one
        has_crossed = call("<=", segment.at_start([surface])[0], call("max", depth, 0) / 2)
        is_impact *= where(call("==", state[event.flag], TOUCHING), 1, has_crossed)
    change, inward = where(is_impact, inward - after, 1), where(is_impact, inward, 1)
    settles = is_impact * _is_slow(surface, segment, state) * call("<=", change, 2.001 * inward)
    # The time for which the new velocities should already have acted.
    overdue = call("min", depth / inward, segment.duration)
    overdue = where(settles, depth / change, call("max", overdue, depth / change))
    overdue = where(is_impact, call("max", overdue, 0), 0)
    positions = [name for name in names_in(surface) if name in state and name not in event.resets]
    rates = [segment.rates[name] for name in positions]
    new = dict(reset)
    for name, old, now in zip(
        positions, segment.at_end(rates, state), segment.at_end(rates, reset), strict=True
    ):
        new[name] = state[name] + overdue * (now - old)
    for name in filter(event.resets.__contains__, names_in(speed)):
        plastic = state[name] + inward / change * (reset[name] - state[name])
        new[name] = where(settles, plastic, reset[name])
    return new, has_turned
