"""The filter whose modulated output has a given median response spectrum.

An oscillator's median peak is its largest standard deviation, which is linear in the filter's
density, times a peak factor that hardly depends on the filter. So least squares fits the filter
with the factors held, simulation measures them anew, and the two take turns.
"""

import math
from functools import lru_cache
from operator import itemgetter

import numpy as np
from threadpoolctl import threadpool_limits

from fpa.model.arrays import Floats
from fpa.model.loads.earthquakes.oscillators import pseudo_accelerations
from fpa.model.loads.earthquakes.soil_filter import SoilFilter
from fpa.model.loads.earthquakes.spectrum_fit import FIRM, GOAL, Request, SpectrumFit
from fpa.model.spectrum_match import PERCENTILES

# These rest on fits to the codes' spectra, with strong phases of 1.5 to 25 s.
ROUNDS, SETTLED = 10, 0.015  # a long envelope takes four, and one of a few cycles may take all
TRIAL_EFFORT = 0.15  # of the paths, in those rounds
CHECKS = 4  # with all the paths; one is enough unless the envelope is very short
WORK, PATHS = 10_000_000, (2000, 10_000)  # paths times steps; it gives a median to about 0.6%
TYPICAL_PEAK_FACTOR = 2.0


@lru_cache(maxsize=32)
def matched(request: Request) -> tuple[SoilFilter, Floats]:
    """The filter, and percentiles of its spectrum from paths that the fit has not seen."""
    with threadpool_limits(1):  # sums, and so the filter, would vary with the threads
        fit = SpectrumFit(request)
        soil, peaks = _polished(_shaped(fit, request), fit, request)
    return soil, np.column_stack([np.percentile(each, PERCENTILES) for each in peaks])


def _shaped(fit: SpectrumFit, request: Request) -> SoilFilter:
    """The order and the rough shape, from few paths. Their noise is kept, so that turns settle."""
    factors = np.full(len(request.periods), math.log(TYPICAL_PEAK_FACTOR))
    soil, tried = fit.improved(fit.first_guess(), factors)[0], []
    for _ in range(ROUNDS):
        peaks = _simulated(soil, request, TRIAL_EFFORT, seed=0)
        assumed, factors = factors, fit.peak_factors(soil, peaks)
        tried.append((fit.worst(soil, factors), soil))
        if np.abs(factors - assumed).max() < SETTLED:
            break
        soil = fit.grown(soil, factors)
    return min(tried, key=itemgetter(0))[1]


def _polished(
    soil: SoilFilter, fit: SpectrumFit, request: Request
) -> tuple[SoilFilter, list[Floats]]:
    """Small steps, each checked on new paths."""
    factors, checked = fit.peak_factors(soil, _simulated(soil, request, 1.0, seed=0)), []
    for seed in range(1, CHECKS + 1):
        soil, expected = fit.improved(soil, factors, seed * FIRM)
        peaks = _simulated(soil, request, 1.0, seed)
        factors = fit.peak_factors(soil, peaks)
        checked.append((fit.worst(soil, factors), soil, peaks))
        if checked[-1][0] < np.clip(expected + SETTLED, 1.5 * GOAL, 2 * GOAL):
            break
    return min(checked, key=itemgetter(0))[1:]


def _simulated(soil: SoilFilter, request: Request, effort: float, seed: int) -> list[Floats]:
    """Each period's peaks. They scatter less at short periods, which cost the most."""
    dt, parts, envelope = request.dt, request.parts, np.array(request.envelope)
    paths = np.clip(WORK / request.steps, *PATHS) * effort
    halves = np.array_split(np.array(request.periods), 2)
    peaks: list[Floats] = []
    for periods, count in zip(halves, (paths / 3, paths), strict=True):
        motions = soil.motions(envelope, dt, parts, int(count), seed)
        peaks += [
            *pseudo_accelerations(motions, request.steps, dt, parts, periods, request.damping)
        ]
    return peaks
