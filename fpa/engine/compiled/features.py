"""The functions of the state, besides the states themselves, that a feedback law may use."""

from itertools import combinations_with_replacement

import numpy as np

from fpa.model.arrays import Bools
from fpa.model.model import Model
from fpa.model.symbolic import affine, evaluate, pullback, substitute
from fpa.spec.expression import ONE, ZERO, Expr, call, names_in, symbol

MAX_DRIFTS = 6
MAX_PRODUCTS = 24
MAX_QUADRATIC = 4  # states whose squares and products are features


def extra_features(model: Model) -> dict[str, Expr]:
    """Terms for parametric noise; nonlinear drifts, which the likeliest escape opposes; squares."""
    silent = {channel.name: ZERO for channel in model.channels}
    drifts = substitute(model.rates, silent)
    forms = affine(drifts, set(model.states))
    nonlinear = {
        f"drift({state})": drift
        for state, drift, form in zip(model.states, drifts, forms, strict=True)
        if form is None
    }
    found = dict(list(_parametric_terms(model, silent).items())[:MAX_PRODUCTS])
    if len(nonlinear) <= MAX_DRIFTS:
        # The push must end where the drift turns and carries the path on by itself.
        found |= nonlinear | {f"abs({name})": call("abs", f) for name, f in nonlinear.items()}
    involved = names_in(*(limit.response for limit in model.limits), *nonlinear.values())
    leading = [name for name in involved if name in model.states][: MAX_QUADRATIC * bool(nonlinear)]
    pairs = combinations_with_replacement(leading, 2)
    return found | {f"{a} * {b}": symbol(a) * symbol(b) for a, b in pairs}


def are_even(model: Model, features: list[Expr]) -> Bools:
    """Which features keep their sign when every state changes its own, at a trial point."""
    names = names_in(*features)
    trial = dict(zip(names, np.linspace(0.5, 1.5, len(names)), strict=True)) | model.constants
    sides = {name: trial[name] * np.array([1, -1]) for name in model.states if name in trial}
    values = (np.sign(np.broadcast_to(value, 2)) for value in evaluate(features, trial | sides))
    return np.array([here == opposite for here, opposite in values], dtype=bool)


def _parametric_terms(model: Model, silent: dict[str, Expr]) -> dict[str, Expr]:
    """The best push is the noise's coefficient times a function of the state it drives."""
    white = [channel.name for channel in model.channels if channel.white]
    terms: dict[str, Expr] = {}
    for state, rate, jump in zip(model.states, model.rates, model.jumps, strict=True):
        for channel, gain in pullback([rate + jump], [ONE], white).items():
            if set(names_in(gain)) & set(model.states):
                (gain,) = substitute([gain], silent)
                label = f"d({state}')/d({channel})"
                terms[f"{label} * {state}"] = gain * symbol(state)
                terms[f"sign({label} * {state})"] = call("sign", gain * symbol(state))
                terms[label] = gain
    return terms
