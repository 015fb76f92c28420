"""The `excitation` block as equations and sources."""

import math
from typing import assert_never

import numpy as np

from fpa.model.distributions import build_marginal
from fpa.model.equations import Load
from fpa.model.grid import Grid
from fpa.model.scope import Scope
from fpa.model.sources import Channel, Pulses, WhiteNoise
from fpa.model.symbolic import evaluate
from fpa.spec import loads as spec
from fpa.spec.errors import InputError, under
from fpa.spec.expression import ONE, Expr, call, symbol
from fpa.spec.problem import ProblemSpec


def build_loads(problem: ProblemSpec, scope: Scope, grid: Grid) -> dict[str, Load]:
    loads: dict[str, Load] = {}
    for index, given in enumerate(problem.excitation):
        with under("excitation", index):
            if given.name in loads or given.name in scope:
                owner = "another input" if given.name in loads else "a parameter"
                raise InputError(
                    f"the name '{given.name}' belongs to {owner}",
                    "Give each input a `name` of its own.",
                    ("name",),
                )
            loads[given.name] = _load(given, scope, grid)
    return loads


def _load(given: spec.LoadSpec, scope: Scope, grid: Grid) -> Load:
    envelope = _envelope(given.envelope, scope, grid)
    match given:
        case spec.WhiteNoiseSpec():
            return _white_noise(given, envelope, scope, grid)
        case spec.PulsesSpec():
            return _pulses(given, envelope, scope, grid)
    assert_never(given)


def _envelope(given: Expr | None, scope: Scope, grid: Grid) -> Expr:
    if given is None:
        return ONE
    envelope = scope.formula(given, "envelope", also=["t"])
    (values,) = evaluate([envelope], {**scope.constants, **scope.medians, "t": grid.times})
    undefined = grid.times[~np.isfinite(values + grid.times)]
    if len(undefined):
        raise InputError(
            f"the envelope is not finite at t = {undefined[0]:g}",
            "Guard it with where(...).",
            ("envelope",),
        )
    return envelope


def _white_noise(given: spec.WhiteNoiseSpec, envelope: Expr, scope: Scope, grid: Grid) -> Load:
    impulse = given.hold == "impulse"
    channel = Channel(f"{given.name}:drive", impulse, white=True)
    sources = (WhiteNoise((channel,), grid.steps),)
    intensity = scope.positive_formula(given.intensity, "intensity", or_zero=True)
    variance = call("*", intensity, 2 * math.pi * (grid.dt if impulse else 1 / grid.dt))
    noise = call("sqrt", variance) * symbol(channel.name)
    if given.filter is None:
        return Load(envelope * noise, sources)
    before, after = (envelope, ONE) if given.envelope_on == "noise" else (ONE, envelope)
    omega = scope.positive_formula(given.filter.omega, "filter", "omega")
    zeta = scope.positive_formula(given.filter.zeta, "filter", "zeta")
    position, velocity = symbol(f"{given.name}:y"), symbol(f"{given.name}:dy")
    output = 2 * zeta * omega * velocity + omega**2 * position
    derivatives = {position.name: velocity, velocity.name: before * noise - output}
    if isinstance(given.filter, spec.CloughPenzienSpec):
        omega = scope.positive_formula(given.filter.omega_high_pass, "filter", "omega_high_pass")
        zeta = scope.positive_formula(given.filter.zeta_high_pass, "filter", "zeta_high_pass")
        position, velocity = symbol(f"{given.name}:g"), symbol(f"{given.name}:dg")
        output = output - 2 * zeta * omega * velocity - omega**2 * position
        derivatives |= {position.name: velocity, velocity.name: output}
    return Load(after * output, sources, derivatives)


def _pulses(given: spec.PulsesSpec, envelope: Expr, scope: Scope, grid: Grid) -> Load:
    channel = Channel(f"{given.name}:drive", impulse=True)
    with under("interval"):
        spacing = grid.interval(scope.positive(given.interval))
    with under("amplitude"):
        amplitude = build_marginal(given.amplitude, scope)
    source = Pulses((channel,), grid.steps, spacing, amplitude)
    return Load(envelope * symbol(channel.name), (source,))
