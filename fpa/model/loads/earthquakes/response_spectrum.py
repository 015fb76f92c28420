"""A ground motion that is compatible with a response spectrum."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.equations import Load
from fpa.model.grid import Grid
from fpa.model.loads.earthquakes.design_spectra import Target, target_of
from fpa.model.loads.in_time import envelope_of
from fpa.model.scope import Scope
from fpa.model.spectrum_match import BAND, TOLERANCE, SpectrumMatch
from fpa.model.symbolic import evaluate
from fpa.spec.errors import InputError, under
from fpa.spec.expression import Expr
from fpa.spec.loads.earthquakes import ResponseSpectrumSpec

REACH = (5.0, 2.0)  # factors by which the fit looks below and above the band
OUTSIDE_WEIGHT = 0.25  # so the misfit there may be four times as large
PERIODS_PER_DECADE = 28  # 8.6% apart, which is within a resonance at 5% damping
MOST_CORNERS = 40  # that are fitted besides; a denser table is sampled
# Steps in a period.
FEWEST_STEPS = 4  # to be matched at all: no pole of the filter may be much faster
RESOLVED_STEPS = 8  # with fewer, the grid misses over 2.5% of a peak on average
AMPLE_STEPS = 20  # a finer grid changes the spectrum by under 0.5%, so the fit uses none
SAMPLES = 32  # of the acceleration
MAX_STEPS = 50_000
MAX_DAMPING = 0.5
HOPELESS = 0.5  # a misfit that leaves no likeness to the target
QUIET = 0.02  # of the envelope's peak
CUT_SHORT = 0.5  # of the envelope's peak, at the end of the run

Band = tuple[float, float]


def compatible_motion(noise: Load, given: ResponseSpectrumSpec, scope: Scope, grid: Grid) -> Load:
    """`noise` is held over each step, and of unit intensity."""
    from fpa.model.loads.earthquakes.matching import matched
    from fpa.model.loads.earthquakes.spectrum_fit import Request

    damping = _damping(given, scope)
    with under("spectrum"):
        target = target_of(given.spectrum, damping, scope)
    asked = _asked_band(given, target, scope)
    band = _carried_band(asked, grid)
    dt = max(grid.dt, band[0] / AMPLE_STEPS)
    parts = math.ceil(SAMPLES * dt / band[0] - 1e-6)
    envelope, samples = _envelope(given, scope, grid, dt / parts)
    samples = _shaking(samples, band, dt, parts)
    periods = _periods(band, target, dt)
    shape = target.shape(periods).round(12)  # rounding errors must not lead to another filter
    weights = np.where((periods >= band[0]) & (periods <= band[1]), 1.0, OUTSIDE_WEIGHT)
    request = Request(
        tuple(periods), tuple(shape), tuple(weights), tuple(samples), damping, dt, parts
    )
    soil, simulated = matched(request)
    size = scope.typical(target.size)
    match = SpectrumMatch(given.name, damping, band, periods, size * shape, size * simulated)
    _refuse_hopeless(match)
    output, derivatives = soil.equations(noise.value, f"{given.name}:")
    note = (
        f"The median response spectrum of '{given.name}' is within {abs(match.worst[1]):.1%} of "
        f"its target from {band[0]:g} to {band[1]:g} s, at {100 * damping:g}% damping; "
        f"the estimate's interval leaves that out. Its fitted filter is of order {soil.order}."
    )
    return replace(
        noise,
        value=target.size * envelope * output,
        derivatives=derivatives,
        warnings=tuple(_warnings(given, target, match, asked, samples, grid)),
        notes=(note,),
        matches=(match,),
    )


def _damping(given: ResponseSpectrumSpec, scope: Scope) -> float:
    damping = scope.positive(given.damping, "damping")
    if damping > MAX_DAMPING:
        raise InputError(f"{damping:g} is above {MAX_DAMPING}", "Write 5% as 0.05.", ("damping",))
    return damping


def _asked_band(given: ResponseSpectrumSpec, target: Target, scope: Scope) -> Band:
    first, last = target.span
    if given.periods is None:
        low, high = max(BAND[0], first), min(BAND[1], last)
    else:
        low, high = (scope.positive(end, "periods", i) for i, end in enumerate(given.periods))
        if not 1.5 * low <= high <= 1000 * low:
            remedy = "Give the shortest period, then the longest: 1.5 to 1,000 times as long."
            raise InputError(f"{low:g} to {high:g} is no band to match", remedy, ("periods",))
    if not first <= low < 1.5 * low <= high <= last:
        low, high = BAND if given.periods is None else (low, high)
        raise InputError(
            f"the table's periods, {first:g} to {last:g}, do not cover {low:g} to {high:g} s",
            "Give periods in seconds, and set `periods` to a band within the table.",
            ("spectrum", "data"),
        )
    return low, high


def _carried_band(asked: Band, grid: Grid) -> Band:
    low = max(asked[0], round(FEWEST_STEPS * grid.dt, 12))
    if 1.5 * low > asked[1]:
        raise InputError(
            f"dt = {grid.dt:g} cannot carry periods of {asked[0]:g} to {asked[1]:g} s",
            f"Use a dt of {asked[0] / 10:g} or less.",
        )
    if grid.duration < asked[1]:
        raise InputError(
            f"the run of {grid.duration:g} s is shorter than the period {asked[1]:g} s",
            "Lengthen `time.duration`, or lower the second of `periods`.",
        )
    return low, asked[1]


def _envelope(
    given: ResponseSpectrumSpec, scope: Scope, grid: Grid, spacing: float
) -> tuple[Expr, Floats]:
    """Scaled to a peak of 1, as a formula and as samples."""
    formula = envelope_of(given.envelope, scope, grid)
    if scope.is_random(formula):
        remedy = "The spectrum is matched for one envelope. A random factor belongs in `scale`."
        raise InputError("this envelope cannot be random", remedy, ("envelope",))
    times = np.arange(math.floor(grid.duration / spacing + 1e-6) + 1, dtype=np.float64) * spacing
    samples = np.broadcast_to(evaluate([formula], {**scope.constants, "t": times})[0], times.shape)
    peak = float(np.abs(samples).max())
    if not 0 < peak < math.inf:
        remedy = "Check its times against `time.duration`."
        raise InputError("the envelope is zero throughout, or not finite", remedy, ("envelope",))
    return formula / peak, (samples / peak).round(12)


def _shaking(envelope: Floats, band: Band, dt: float, parts: int) -> Floats:
    """The samples over whole steps, without a quiet end, in which no oscillator peaks."""
    if (strong := float(envelope @ envelope) * dt / parts) < band[0]:
        raise InputError(
            f"the envelope is strong for only {strong:.2g} s of the run",
            "Check its times against `time.duration`.",
            ("envelope",),
        )
    last = int(np.flatnonzero(np.abs(envelope) > QUIET)[-1]) // parts + math.ceil(band[1] / dt)
    steps = min(last, (len(envelope) - 1) // parts)
    if steps > MAX_STEPS:
        raise InputError(
            f"matching would take {steps:,} steps, and the limit is {MAX_STEPS:,}",
            "Shorten the envelope, or raise the first of `periods`.",
        )
    return envelope[: steps * parts + 1]


def _periods(band: Band, target: Target, dt: float) -> Floats:
    first = min(band[0], max(band[0] / REACH[0], target.span[0], FEWEST_STEPS * dt))
    last = min(band[1] * REACH[1], target.span[1])
    parts = [
        np.geomspace(low, high, math.ceil(share * PERIODS_PER_DECADE * math.log10(high / low)) + 1)
        for low, high, share in ((first, band[0], 0.4), (*band, 1.0), (band[1], last, 0.6))
    ]
    corners = target.corners[(target.corners > first) & (target.corners < last)]
    return np.unique(np.concatenate([*parts, corners if len(corners) <= MOST_CORNERS else []]))


def _refuse_hopeless(match: SpectrumMatch) -> None:
    period, misfit = match.worst
    if not abs(misfit) <= HOPELESS:
        raise InputError(
            f"no motion with this envelope was found for the spectrum: the best is out by "
            f"{misfit:+.0%} at {period:.3g} s",
            "Check that the table holds periods and pseudo-accelerations. Smooth it, lengthen the "
            "envelope, or narrow `periods`.",
            ("spectrum",),
        )


def _warnings(
    given: ResponseSpectrumSpec,
    target: Target,
    match: SpectrumMatch,
    asked: Band,
    envelope: Floats,
    grid: Grid,
) -> Iterator[str]:
    name, (period, misfit) = given.name, match.worst
    if abs(misfit) > TOLERANCE:
        yield (
            f"The median response spectrum of '{name}' misses its target by {misfit:+.1%} at "
            f"{period:.3g} s, and no closer filter was found. The target may be too jagged, or the "
            "envelope too short for it. `fpa report` plots the match."
        )
    if asked[0] < round(RESOLVED_STEPS * grid.dt, 12):
        unmatched = f"is not matched below {match.band[0]:g} s, and " * (asked[0] < match.band[0])
        yield (
            f"dt = {grid.dt:g} is too coarse for a period of {asked[0]:g} s: the spectrum of "
            f"'{name}' {unmatched}holds only at the grid times below "
            f"{RESOLVED_STEPS * grid.dt:g} s. Use a dt of {asked[0] / 10:g}, or raise the first of "
            "`periods` if nothing responds there."
        )
    if target.is_in_g and "scale" not in given.spectrum.model_fields_set:
        yield (
            f"The spectrum of '{name}' is in g, and has no `scale`. Give it `scale: 9.81` for "
            "metres and seconds, or `scale: 1` if the system is in g too."
        )
    if abs(envelope[-1]) > CUT_SHORT and np.ptp(envelope) > 0:
        yield (
            f"The run ends while the envelope of '{name}' is at {abs(envelope[-1]):.0%} of its "
            "peak. The spectrum is matched within the run, so the motion is stronger than the "
            "whole earthquake would be. Lengthen `time.duration`."
        )
