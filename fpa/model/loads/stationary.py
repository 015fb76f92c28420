"""Loads given by a spectrum or an autocorrelation, Gaussian or not, and narrow-band loads."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.distributions import build_marginal
from fpa.model.grid import ROUNDING, Grid
from fpa.model.loads.curves import correlation_function
from fpa.model.loads.signal import Signal
from fpa.model.loads.spectra import spectrum_of
from fpa.model.marginals import Marginal, Normal, support
from fpa.model.nataf import Expansion, Nataf
from fpa.model.processes.covariance import Correlations, correlations_of, stationary_process
from fpa.model.processes.harmonics import Harmonics
from fpa.model.processes.lines import condensed
from fpa.model.processes.narrow_band import NarrowBand
from fpa.model.processes.sampled import (
    UNBOUNDED,
    Process,
    carried_share,
    loss_warnings,
    sample_times,
    sampled_load,
)
from fpa.model.processes.translation import Translation, underlying_process
from fpa.model.scope import Scope
from fpa.spec.errors import InputError, under
from fpa.spec.expression import number
from fpa.spec.loads import inputs as spec

MAX_STEPS = 100_000
MAX_KNOTS = 1000
LEAST_CARRIED = 0.01
TOLERATED_MISFIT, WORST_MISFIT = 0.002, 0.1  # in a correlation coefficient


@dataclass(frozen=True)
class _SecondOrder:
    stated_variance: float
    sampled_variance: float
    carried: float  # the share of the stated variance that reaches the system
    correlations: Correlations
    standard_gaussian: Callable[[], Process]


def stationary_signal(
    given: spec.SpectrumSpec | spec.AutocorrelationSpec, scope: Scope, grid: Grid
) -> Signal:
    _refuse_long_run(grid)
    if given.marginal is None and "correlation_of" in given.model_fields_set:
        raise InputError(
            "without a marginal it would be ignored", "Remove it.", ("correlation_of",)
        )
    with under("marginal"):
        marginal = given.marginal and build_marginal(given.marginal, scope)
    with under(given.type):
        if isinstance(given, spec.SpectrumSpec):
            moments = _from_spectrum(given, scope, grid)
        else:
            moments = _from_autocorrelation(given, scope, grid)
        if marginal:
            signal = _translated(given, marginal, moments, grid)
        else:
            process = moments.standard_gaussian()
            std = number(math.sqrt(moments.sampled_variance))
            character = correlations_of(process, 2 * grid.steps + 1)
            signal = Signal(sampled_load(given.name, process), std, character)
    return _warning(signal, *loss_warnings(given.name, moments.carried, grid.dt))


def narrow_band_signal(given: spec.NarrowBandSpec, scope: Scope, grid: Grid) -> Signal:
    _refuse_long_run(grid)
    omega, interval = (scope.positive(getattr(given, key), key) for key in ("omega", "interval"))
    if not grid.duration / MAX_KNOTS <= interval:
        raise InputError(
            f"there would be more than {MAX_KNOTS:,} intervals", "Lengthen them.", ("interval",)
        )
    intervals = max(1, math.ceil(grid.duration / interval - ROUNDING))
    lags = interval * np.arange(intervals + 1, dtype=np.float64)
    with under("correlation_envelope"):
        correlation, at_zero = correlation_function(given.correlation_envelope, scope, grid.dt)
        if not math.isclose(at_zero, 1, rel_tol=1e-6):
            raise InputError(f"the value at lag 0 is {at_zero:g}", "Make it 1; `std` is the size.")
        envelope = np.abs(correlation(lags))
    load = sampled_load(given.name, NarrowBand(omega, envelope, interval, sample_times(grid)))
    carried = carried_share(lambda lag: np.cos(omega * lag), grid.dt)
    return _warning(
        Signal(load, scope.positive_formula(given.std, "std")),
        f"The narrow-band model of '{given.name}' only approximates a Gaussian process, and does "
        "so poorly in the tails: it can be out by a factor of two at three standard deviations, "
        "and FORM by far more. For small probabilities use `type: autocorrelation`.",
        *loss_warnings(given.name, carried, grid.dt),
    )


def _refuse_long_run(grid: Grid) -> None:
    if grid.steps > MAX_STEPS:
        raise InputError(
            f"{grid.steps:,} steps are more than the limit of {MAX_STEPS:,} for this kind of load",
            "Use a larger dt, a shorter duration, or filtered white noise.",
        )


def _warning(signal: Signal, *warnings: str) -> Signal:
    return replace(signal, unit=replace(signal.unit, warnings=(*signal.unit.warnings, *warnings)))


def _from_spectrum(given: spec.SpectrumSpec, scope: Scope, grid: Grid) -> _SecondOrder:
    spectrum, cutoff, spacing = spectrum_of(given.spectrum, scope), math.pi / grid.dt, grid.dt / 2
    fine = spectrum.lines_below(cutoff, grid.duration)
    stated = fine.variance + spectrum.variance_above(cutoff)
    if stated == 0:
        raise InputError("the density is 0 wherever it was tried", "Give a narrow peak its `band`.")
    if fine.variance < LEAST_CARRIED * stated:
        raise InputError(
            f"nearly all of the variance lies above {0.5 / grid.dt:g} Hz, where dt cannot carry it",
            "Check the unit, use a smaller dt, or end the spectrum with a `band`.",
        )
    lines = condensed(fine, grid.duration)

    def correlations(count: int) -> Floats:
        span = count * spacing
        longer = condensed(spectrum.lines_below(cutoff, span), span)
        return correlations_of(Harmonics(longer, spacing, count), count)

    return _SecondOrder(
        stated,
        lines.variance,
        lines.variance / stated * carried_share(lines.correlation, grid.dt),
        correlations,
        lambda: Harmonics(lines, spacing, 2 * grid.steps + 1),
    )


def _from_autocorrelation(
    given: spec.AutocorrelationSpec, scope: Scope, grid: Grid
) -> _SecondOrder:
    correlation, variance = correlation_function(given.autocorrelation, scope, grid.dt)

    def correlations(count: int) -> Floats:
        return correlation(np.arange(count, dtype=np.float64) * (grid.dt / 2))

    return _SecondOrder(
        variance,
        variance,
        carried_share(correlation, grid.dt),
        correlations,
        lambda: stationary_process(correlations, 2 * grid.steps + 1),
    )


def _translated(
    given: spec.SpectrumSpec | spec.AutocorrelationSpec,
    marginal: Marginal,
    moments: _SecondOrder,
    grid: Grid,
) -> Signal:
    expansion, warnings = Expansion.of(marginal), []
    if not any(
        math.isclose(moments.stated_variance, v, rel_tol=0.02) for v in (1, expansion.std**2)
    ):
        warnings.append(
            f"The {given.type} of '{given.name}' has a variance of {moments.stated_variance:.4g} "
            f"and its marginal one of {expansion.std**2:.4g}. The marginal's is used."
        )
    normal = isinstance(marginal, Normal)
    if normal or given.correlation_of == "gaussian":
        underlying, misfit = moments.standard_gaussian(), 0.0
    else:
        nataf = Nataf(expansion, expansion)
        underlying, misfit = underlying_process(moments.correlations, nataf, 2 * grid.steps + 1)
    if misfit > WORST_MISFIT:
        raise InputError(
            f"no translation process with this marginal has this {given.type}: the nearest "
            f"correlation found is out by {misfit:.2g}",
            "Use a less skewed marginal, or `correlation_of: gaussian`.",
        )
    if misfit > TOLERATED_MISFIT:
        warnings.append(
            f"With its marginal, '{given.name}' cannot have exactly the stated {given.type}: its "
            f"correlation coefficient is out by up to {misfit:.2g}."
        )
    bounds = UNBOUNDED if normal else support(marginal)
    load = sampled_load(given.name, Translation(underlying, marginal), bounds)
    return _warning(Signal(load), *warnings)
