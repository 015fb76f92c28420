"""Features that let a feedback law see a whole structure as one oscillator.

A structure that yields or strikes fails by a few lopsided swings, which no linear law makes.
Products of its first few states do not help either: they mix the elastic and the permanent part of
a displacement, and leave out the load. These are products of the motion on which the load does
work, the force that resists it, the load and the load's rate. They took the c.o.v. of one sample
from 18 or more to 7 for a mass against a stop, and from about 55 to 27 for three bilinear storeys.
"""

from collections.abc import Mapping
from itertools import combinations_with_replacement

import numpy as np

from fpa.model.model import Model
from fpa.model.modes import filter_states
from fpa.model.switches import Trials
from fpa.model.symbolic import derivative, rate_along, substitute
from fpa.spec.expression import ZERO, Expr, call, names_in, symbol, total

MAX_LOADS = 3  # each adds up to 17 features


def yields_or_strikes(model: Model) -> bool:
    """A running maximum that only an output reads does neither."""
    nonsmooth = model.nonsmooth
    return bool(nonsmooth.events or nonsmooth.updates.keys() & names_in(*model.rates))


def has_smooth_hysteresis(model: Model) -> bool:
    """Whether a force has a state that feels itself, and yet stands still with the masses."""
    rate_of = dict(zip(model.states, model.rates, strict=True))
    speeds = {rate.name: ZERO for rate in model.rates if rate.name in rate_of}
    in_forces = names_in(*(rate_of[name] for name in speeds))
    inner = [s for s in in_forces if s in rate_of and s not in speeds and s in names_in(rate_of[s])]
    at_rest = substitute([rate_of[state] for state in inner], speeds, fold=True)
    return any(rate.is_number(0) for rate in at_rest)


def sway_features(model: Model) -> dict[str, Expr]:
    """None unless a few loads of white noise, filtered or not, act in fixed directions."""
    filters = filter_states(model)
    noisy = filters | {channel.name for channel in model.channels if channel.white}
    loads = {name: load for name, load in model.inputs.items() if noisy & set(names_in(load))}
    if len(loads) > MAX_LOADS:
        return {}
    silent = dict.fromkeys((channel.name for channel in model.channels), ZERO)
    drifts = dict(zip(model.states, substitute(model.rates, silent), strict=True))
    of_filters = {state: drift for state, drift in drifts.items() if state in filters}
    found: dict[str, Expr] = {}
    for name, given in loads.items():
        shares = _direction(model, next(n for n in names_in(given) if n in noisy), filters)
        if not shares:
            continue
        (load,) = substitute([given], silent, fold=True)
        signals = _motion(shares, drifts, filters)
        signals |= {"load": load, "load'": rate_along(load, of_filters)}
        moving = [pair for pair in signals.items() if set(names_in(pair[1])) & set(drifts)]
        # As for any nonlinear drift, the push must end where the force turns.
        found |= {
            f"{name}: force": signals["force"],
            f"{name}: abs(force)": call("abs", signals["force"]),
        }
        for (a, first), (b, second) in combinations_with_replacement(moving, 2):
            found[f"{name}: {a} * {b}"] = first * second
    return found


def _direction(model: Model, source: str, filters: set[str]) -> dict[str, float]:
    """How hard a load drives each state, as a share of the hardest; not where that varies."""
    own = {s: rate for s, rate in zip(model.states, model.rates, strict=True) if s not in filters}
    slopes = {state: derivative(rate, source) for state, rate in own.items()}
    slopes = {
        state: slope for state, slope in slopes.items() if own.keys().isdisjoint(names_in(slope))
    }
    with np.errstate(all="ignore"):
        values = np.nan_to_num(Trials(model).of([ZERO, *slopes.values()])[1:])
    if not values.any():
        return {}
    strongest = values[:, np.abs(values).max(axis=0).argmax()]
    shares = strongest / np.abs(strongest).max()
    return {state: float(share) for state, share in zip(slopes, shares, strict=True) if share}


def _motion(
    shares: Mapping[str, float], drifts: Mapping[str, Expr], filters: set[str]
) -> dict[str, Expr]:
    position_of = {drift.name: state for state, drift in drifts.items()}
    (force,) = substitute(
        [total(share * drifts[state] for state, share in shares.items())],
        dict.fromkeys(filters, ZERO),
        fold=True,
    )
    return {
        "velocity": total(share * symbol(state) for state, share in shares.items()),
        "force": force,
        "displacement": total(
            share * symbol(position_of[state])
            for state, share in shares.items()
            if state in position_of
        ),
    }
