"""The functions of the state, besides the states themselves, that a feedback law may use."""

from collections.abc import Collection
from itertools import combinations_with_replacement, product

import numpy as np

from fpa.engine.compiled.sway import has_smooth_hysteresis, sway_features, yields_or_strikes
from fpa.model.arrays import Bools
from fpa.model.model import Model
from fpa.model.modes import filter_states, has_sharp_filter
from fpa.model.symbolic import are_affine, evaluate, pullback, substitute
from fpa.spec.expression import ONE, ZERO, Expr, call, names_in, symbol, total

MAX_DRIFTS = 6
MAX_PRODUCTS = 24
MAX_QUADRATIC = 4  # states whose squares and products are features
# Responses whose gains are scheduled. On a hardening oscillator in waves, at a probability of 1e-6,
# that took the c.o.v. of one sample from 70 to 5. More signals or higher powers gave no more.
MAX_SCHEDULED = 2


def extra_features(model: Model) -> dict[str, Expr]:
    """Terms for parametric noise; nonlinear drifts, which the likeliest escape opposes; squares."""
    if mirrored := _mirrored_terms(model):
        return mirrored
    silent = {channel.name: ZERO for channel in model.channels}
    drifts = substitute(model.rates, silent)
    linear = are_affine(drifts, model.states)
    nonlinear = {
        f"drift({state})": drift
        for state, drift, is_linear in zip(model.states, drifts, linear, strict=True)
        if not is_linear
    }
    found = dict(list(_parametric_terms(model, silent).items())[:MAX_PRODUCTS])
    # Gains cannot be scheduled on the energy of a force that has no potential.
    is_hysteretic = has_sharp_filter(model) and has_smooth_hysteresis(model)
    if (is_hysteretic or yields_or_strikes(model)) and (sway := sway_features(model)):
        return found | sway
    if len(nonlinear) <= MAX_DRIFTS:
        # The push must end where the drift turns and carries the path on by itself.
        found |= nonlinear | {f"abs({name})": call("abs", f) for name, f in nonlinear.items()}
    involved = names_in(*(limit.response for limit in model.limits), *nonlinear.values())
    leading = [name for name in involved if name in model.states][: MAX_QUADRATIC * bool(nonlinear)]
    if nonlinear and has_sharp_filter(model):
        filters = filter_states(model)
        leading = [name for name in leading if name not in filters]
        found |= _scheduled_terms(model, dict(zip(model.states, drifts, strict=True)), filters)
    pairs = combinations_with_replacement(leading, 2)
    return found | {f"{a} * {b}": symbol(a) * symbol(b) for a, b in pairs}


def are_even(model: Model, features: list[Expr]) -> Bools:
    """Which features keep their sign when every state changes its own, at a trial point."""
    names = names_in(*features)
    trial = dict(zip(names, np.linspace(0.5, 1.5, len(names)), strict=True)) | model.constants
    sides = {name: trial[name] * np.array([1, -1]) for name in model.states if name in trial}
    values = (np.sign(np.broadcast_to(value, 2)) for value in evaluate(features, trial | sides))
    return np.array([here == opposite for here, opposite in values], dtype=bool)


def _mirrored_terms(model: Model) -> dict[str, Expr]:
    """For equations whose events flip a state, such as the corner that a block rocks on.

    The push must flip with it. At rest it flips all the time, and the usual features are noise:
    with them the c.o.v. of one sample of a rocking block was 25 to 120, and with these 10 to 20.
    """
    still = {s for s, rate in zip(model.states, model.rates, strict=True) if rate.is_number(0)}
    still.intersection_update(names_in(*model.rates))
    resets = [pair for event in model.nonsmooth.events for pair in event.resets.items()]
    flipped = dict.fromkeys(s for s, value in resets if s in still and s in names_in(value))
    skipped = filter_states(model) | {event.flag for event in model.nonsmooth.events} | still
    terms = {}
    for flip, state in product(flipped, (s for s in model.states if s not in skipped)):
        terms[f"{flip} * {state}"] = symbol(flip) * symbol(state)
        terms[f"{flip} * sign({state})"] = symbol(flip) * call("sign", symbol(state))
    return dict(list(terms.items())[:MAX_PRODUCTS])


def _scheduled_terms(model: Model, drifts: dict[str, Expr], filters: set[str]) -> dict[str, Expr]:
    """Gains that follow the amplitude of a response, as polynomials in the root of its energy.

    Behind a sharp filter a push takes some cycles to arrive, so its phase must lead by an angle
    that depends on the frequency, and so on the amplitude. The gains are those on the response,
    on the load's part in its acceleration, and on the rates of both.
    """
    own = [state for state in model.states if state not in filters]
    calm = dict.fromkeys([*filters, *(channel.name for channel in model.channels)], ZERO)

    def rate(formula: Expr, states: Collection[str] = model.states) -> Expr:
        return total(slope * drifts[s] for s, slope in pullback([formula], [ONE], states).items())

    responses = dict.fromkeys(limit.response for limit in model.limits)
    moving = [response for response in responses if set(names_in(response)) & set(own)]
    terms: dict[str, Expr] = {}
    for number, given in enumerate(moving[:MAX_SCHEDULED], 1):
        (response,) = substitute([given], calm)
        speed = rate(response)
        acceleration = rate(speed)
        (free,) = substitute([acceleration], calm)
        (halfway,), (at_rest,) = (
            substitute([free], {s: share * symbol(s) for s in own}) for share in (0.5, 0.0)
        )
        # Twice the energy, with the potential by Simpson's rule, which is exact for a cubic spring.
        energy = call("abs", speed * speed - response * (at_rest + 4 * halfway + free) / 3)
        amplitude, load = call("sqrt", energy), acceleration - free
        signals = {"": response, "'": speed, " load": load, " load'": rate(load, sorted(filters))}
        for power, factor in enumerate((amplitude, energy, energy * amplitude), 1):
            for name, signal in signals.items():
                terms[f"response {number}{name} * amplitude^{power}"] = factor * signal
    return terms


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
