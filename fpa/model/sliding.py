"""Give each switch that can stick a state of its own: the set-valued sign of Filippov (1988).

So `sign(v)` is Coulomb's friction, whether a law or the user wrote it. While v stays at zero, the
sign takes the value that keeps it there, and outputs see that value.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fpa.model.elimination import solved_in_box
from fpa.model.equations import PHASE
from fpa.model.model import Model
from fpa.model.nonsmooth import Nonsmooth, Switch
from fpa.model.switches import Trials, blended, sticking, surfaces_in, switches_in
from fpa.model.symbolic import pullback, rate_along, substitute
from fpa.spec.expression import ONE, ZERO, Expr, call, names_in, number, symbol, where

UNCOUPLED = 1e-10  # of the diagonal: what rounding leaves of a zero in modal coordinates
FEEBLE = 1e-150  # stands for a push that is absent or outward; the sign is then an ordinary one


def with_sliding(model: Model) -> Model:
    """The new states come last."""
    if not switches_in(model.rates, frozenset(model.states)):
        return model
    outputs = [criterion.output for criterion in model.criteria]
    with np.errstate(all="ignore"):
        trials = Trials(model)
        everything = [*model.rates, *outputs, *model.nonsmooth.formulas]
        surfaces = sticking(model, surfaces_in(everything, trials), trials)
    if not surfaces:
        return model
    names = [f":sign{i + 1}" for i in range(len(surfaces))]
    signs = [(surface, symbol(name)) for surface, name in zip(surfaces, names, strict=True)]
    rates = blended(model.rates, signs)
    flow = dict(zip(model.states, rates, strict=True)) | {"t": ONE}
    flow[PHASE.name] = number(1 / model.grid.dt)
    speeds = [rate_along(surface.formula, flow) for surface in surfaces]
    trials.values |= dict.fromkeys(names, 0.0)
    switches = _switches(names, [surface.formula for surface in surfaces], speeds, trials)
    present = _present_signs(switches, speeds)

    def seen(formulas: list[Expr]) -> list[Expr]:
        return substitute(blended(formulas, signs), present)

    return replace(
        model,
        states=(*model.states, *names),
        initial=(*model.initial, *(_first_sign(surface.formula, model) for surface in surfaces)),
        rates=(*rates, *[ZERO] * len(names)),
        jumps=(*model.jumps, *[ZERO] * len(names)),
        criteria=tuple(
            replace(criterion, output=output)
            for criterion, output in zip(model.criteria, seen(outputs), strict=True)
        ),
        nonsmooth=model.nonsmooth.rewritten(seen) | Nonsmooth(switches=switches),
    )


def _switches(
    names: Sequence[str], surfaces: Sequence[Expr], speeds: Sequence[Expr], trials: Trials
) -> dict[str, Switch]:
    rows = [pullback([speed], [-ONE], names) for speed in speeds]
    sizes = np.abs([trials.of(list(row.values())) for row in rows])
    sizes = np.nan_to_num(sizes).max(axis=2)
    own = np.sqrt(sizes.diagonal())
    is_coupled = sizes > UNCOUPLED * np.outer(own, own)
    return {
        name: Switch(
            surfaces[i],
            {other: rows[i][other] for j, other in enumerate(names) if is_coupled[i, j]}
            | {name: call("max", rows[i][name], FEEBLE)},
        )
        for i, name in enumerate(names)
    }


def _present_signs(switches: Mapping[str, Switch], speeds: Sequence[Expr]) -> dict[str, Expr]:
    """A state holds the mean over the last substep. These are the values at this instant."""
    index = {name: i for i, name in enumerate(switches)}
    matrix = [{index[name]: e for name, e in s.coupling.items()} for s in switches.values()]
    held = [symbol(name) for name in switches]
    bounds = [(where(call(">=", s, 1), 1, -1), where(call("<=", s, -1), -1, 1)) for s in held]
    return dict(zip(switches, solved_in_box(matrix, held, speeds, bounds), strict=True))


def _first_sign(surface: Expr, model: Model) -> Expr:
    start = dict(zip(model.states, model.initial, strict=True)) | {"t": ZERO, PHASE.name: ZERO}
    (value,) = substitute([surface], start)
    is_driven = not {channel.name for channel in model.channels}.isdisjoint(names_in(value))
    return ZERO if is_driven else call("sign", value)
