"""Each input is a signal, mixed with those correlated to it, then filtered and modulated."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import assert_never

from fpa.model.correlation import Pair, correlated_pairs, mixing_matrix
from fpa.model.equations import Load
from fpa.model.grid import Grid
from fpa.model.loads.earthquakes.response_spectrum import compatible_motion
from fpa.model.loads.earthquakes.site_based import site_based_motion
from fpa.model.loads.filters import filtered
from fpa.model.loads.gaussian import gaussian_signals
from fpa.model.loads.in_time import deterministic_load, envelope_of
from fpa.model.loads.pulses import pulse_signal
from fpa.model.loads.signal import Signal
from fpa.model.loads.stationary import narrow_band_signal, translation_signal
from fpa.model.scope import Scope
from fpa.model.sources import Channel, WhiteNoise
from fpa.spec.errors import InputError, under
from fpa.spec.expression import ONE, Expr, call, number, symbol, total
from fpa.spec.loads import inputs as spec
from fpa.spec.loads.earthquakes import GroundMotion, ResponseSpectrumSpec, SiteBasedSpec
from fpa.spec.problem import ProblemSpec

UNIT_INTENSITY = number(1 / math.tau)  # the covariance is then a unit impulse


def build_loads(problem: ProblemSpec, scope: Scope, grid: Grid) -> dict[str, Load]:
    """Gaussian processes still stand as names here; `with_processes` gives them their form."""
    names = _names(problem, scope)
    pairs = correlated_pairs(problem, scope, names)
    gaussian, unsettled = gaussian_signals(problem, pairs, scope, grid)
    signals: dict[str, Signal] = {}
    for index, given in enumerate(problem.excitation):
        with under("excitation", index):
            signals[given.name] = gaussian.get(given.name) or _signal(given, scope, grid)
    mixed = _mixed(signals, unsettled)
    loads: dict[str, Load] = {}
    for index, given in enumerate(problem.excitation):
        load = replace(signals[given.name].unit, value=mixed[given.name])
        if not isinstance(given, spec.DeterministicSpec):
            with under("excitation", index):
                load = _with_mean(_shaped(load, given, scope, grid), given, scope, grid)
        loads[given.name] = load
    if not scope.medians and not any(s.size for load in loads.values() for s in load.sources):
        raise InputError(
            "nothing in the problem is random",
            "Add a random input or a random parameter.",
            ("excitation",),
        )
    return loads


def _names(problem: ProblemSpec, scope: Scope) -> list[str]:
    names: list[str] = []
    for index, given in enumerate(problem.excitation):
        if given.name in names or given.name in scope:
            owner = "another input" if given.name in names else "a parameter"
            raise InputError(
                f"the name '{given.name}' belongs to {owner}",
                "Give each input a `name` of its own.",
                ("excitation", index, "name"),
            )
        names.append(given.name)
    return names


def _signal(given: spec.LoadSpec, scope: Scope, grid: Grid) -> Signal:
    match given:
        case spec.WhiteNoiseSpec():
            intensity = scope.positive_formula(given.intensity, "intensity", or_zero=True)
            return _white_noise(given.name, intensity, given.hold, grid)
        case ResponseSpectrumSpec():
            return _white_noise(given.name, UNIT_INTENSITY, "constant", grid)
        case SiteBasedSpec():
            return _white_noise(given.name, UNIT_INTENSITY, "impulse", grid)
        case spec.PulsesSpec():
            return pulse_signal(given, scope, grid)
        case spec.SpectrumSpec() | spec.AutocorrelationSpec():
            return translation_signal(given, scope, grid)
        case spec.DerivedLoad():
            raise AssertionError("a derived input is one of the Gaussian signals")
        case spec.NarrowBandSpec():
            return narrow_band_signal(given, scope, grid)
        case spec.DeterministicSpec():
            with under("value"):
                return Signal(deterministic_load(given.name, given.value, scope, grid))
    assert_never(given)


def _white_noise(name: str, intensity: Expr, hold: str, grid: Grid) -> Signal:
    impulse = hold == "impulse"
    channel = Channel(f"{name}:drive", impulse, white=True)
    variance = call("*", intensity, 2 * math.pi * (grid.dt if impulse else 1 / grid.dt))
    unit = Load(symbol(channel.name), (WhiteNoise((channel,), grid.steps),))
    return Signal(unit, call("sqrt", variance), hold)


def _mixed(signals: Mapping[str, Signal], pairs: Sequence[Pair]) -> dict[str, Expr]:
    """The sources stay independent; correlation lies in the equations alone."""
    for pair in pairs:
        if not signals[pair.first].mixes_with(signals[pair.second]):
            raise InputError(
                f"the inputs {pair} cannot be correlated",
                "Both must be white noise with the same `hold`, or Gaussian processes whose "
                "spectra have the same shape. Their filters may differ, and with a `coherence` "
                "their spectra too.",
                pair.key,
            )
    units = [signal.unit.value for signal in signals.values()]
    rows = mixing_matrix(list(signals), pairs).tolist()
    return {
        name: signal.scale * total(w * unit for w, unit in zip(row, units, strict=True) if w)
        for (name, signal), row in zip(signals.items(), rows, strict=True)
    }


def _shaped(
    load: Load,
    given: spec.RandomLoad | ResponseSpectrumSpec | SiteBasedSpec,
    scope: Scope,
    grid: Grid,
) -> Load:
    if isinstance(given, ResponseSpectrumSpec):
        return compatible_motion(load, given, scope, grid)
    if isinstance(given, SiteBasedSpec):
        return site_based_motion(load, given, scope, grid)
    _refuse_idle_placement(given)
    common = envelope_of(given.envelope, scope, grid)
    if given.filter is None:
        return replace(load, value=common * load.value)
    outputs: list[Expr] = []
    derivatives: dict[str, Expr] = {}
    for index, branch in enumerate(given.filter):
        with under("filter", index):
            envelope = common * envelope_of(branch.envelope, scope, grid)
            before, after = (envelope, ONE) if given.envelope_on == "noise" else (ONE, envelope)
            prefix = f"{given.name}:{index + 1}:" if index else f"{given.name}:"
            output, states = filtered(before * load.value, branch, prefix, scope)
        outputs.append(after * output)
        derivatives |= states
    return replace(load, value=total(outputs), derivatives=derivatives)


def _refuse_idle_placement(given: spec.RandomLoad) -> None:
    if "envelope_on" not in given.model_fields_set:
        return
    enveloped = any(block.envelope is not None for block in (given, *(given.filter or ())))
    if given.filter is None or not enveloped:
        raise InputError(
            f"without {'a filter' if enveloped else 'an envelope'} it would be ignored",
            "Remove 'envelope_on'.",
            ("envelope_on",),
        )


def _with_mean(load: Load, given: spec.RandomLoad | GroundMotion, scope: Scope, grid: Grid) -> Load:
    if given.mean is None:
        return load
    with under("mean"):
        mean = deterministic_load(f"{given.name}:mean", given.mean, scope, grid)
    return replace(
        load,
        value=load.value + mean.value,
        sources=(*load.sources, *mean.sources),
        warnings=(*load.warnings, *mean.warnings),
    )
