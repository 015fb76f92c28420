"""Correct a segment for the signs that should have changed within it.

The integrator holds each sign. As in Moreau's (1988) time stepping, the new signs are those that
leave each surface's formula at zero, or else with that sign. A sign changes at the instant when its
formula crossed zero, and positions follow, which makes the scheme of second order.
"""

from collections.abc import Mapping

from fpa.engine.compiled.clock import SUBSTEP
from fpa.engine.compiled.segment import Segment, State
from fpa.model.elimination import solved_in_box
from fpa.model.nonsmooth import Switch
from fpa.model.symbolic import CONSTANT, affine, pullback, rate_along
from fpa.spec.expression import ONE, Expr, call, names_in, symbol, total, where

BRIEFEST = 1e-9  # of a substep, for a new sign to act: it keeps the matrix regular


def with_new_signs(switches: Mapping[str, Switch], segment: Segment, state: State) -> State:
    if not switches:
        return state
    names, surfaces = list(switches), [switch.surface for switch in switches.values()]
    held = [state[name] for name in names]
    before, after = segment.at_start(surfaces), segment.at_end(surfaces, state)
    spans = [
        call("max", segment.duration * _share_after(*each), BRIEFEST * SUBSTEP)
        for each in zip(held, before, after, strict=True)
    ]
    entries = iter(
        segment.at_end([e for s in switches.values() for e in s.coupling.values()], state)
    )
    matrix = [
        {j: next(entries) * spans[j] for j in map(names.index, switch.coupling)}
        for switch in switches.values()
    ]
    signs = solved_in_box(matrix, held, after, [(-ONE, ONE)] * len(names))
    impulses = {name: (signs[j] - held[j]) * spans[j] for j, name in enumerate(names)}
    new = state | _pushed(segment, state, impulses, dict(zip(names, spans, strict=True)))
    for name, surface, sign in zip(names, surfaces, signs, strict=True):
        new[name] = sign
        (form,) = affine([surface], state)
        if form and len(form) == 1 and CONSTANT not in form:
            (speed,) = form  # at rest means exactly that, without rounding
            new[speed] = where(call("<", call("abs", sign), 1), 0, new[speed])
    return new


def _share_after(sign: Expr, before: Expr, after: Expr) -> Expr:
    """Of the segment, once a sliding surface has crossed zero; 1 if none has."""
    crossed = call("==", call("abs", sign), 1) * call(">", sign * before, 0)
    crossed *= call("<", sign * after, 0)
    return where(crossed, after / where(crossed, after - before, 1), 1)


def _pushed(segment: Segment, state: State, impulses: State, spans: State) -> State:
    """The states that the signs drive take the impulses; the others, what those bring about."""
    sizes = {name: symbol(f":impulse:{name}") for name in impulses}
    moments = {name: symbol(f":moment:{name}") for name in impulses}
    direct, early = {}, {}
    for name, rate in segment.rates.items():
        if signs := [used for used in names_in(rate) if used in impulses]:
            slopes = pullback([rate], [ONE], signs)
            direct[name] = total(slopes[sign] * sizes[sign] for sign in signs)
            early[name] = total(slopes[sign] * moments[sign] for sign in signs)
    changes = {name: rate_along(rate, early) for name, rate in segment.rates.items()} | direct
    known = state | {sizes[name].name: impulse for name, impulse in impulses.items()}
    known |= {moments[name].name: 0.5 * spans[name] * impulses[name] for name in impulses}
    values = segment.at_end(list(changes.values()), known)
    return {name: state[name] + value for name, value in zip(changes, values, strict=True)}
