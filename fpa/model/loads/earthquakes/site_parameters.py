"""The six parameters of Rezaeian and Der Kiureghian's (2010) model, and their fit to a record."""

import math

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import gammaincinv

from fpa.model.arrays import Floats
from fpa.model.spectrum_match import BAND
from fpa.spec.errors import InputError

KEYS = ("arias_intensity", "significant_duration", "mid_time", "omega_mid", "omega_slope", "zeta")
ENERGY_SHARES = (0.05, 0.45, 0.95)  # at the strong phase's start, its middle and its end
SHAPES = (1.0, 1e4)  # of the gamma density; below 1 the envelope would start at infinity
DAMPINGS = (0.03, 0.95)
FEWEST_CYCLES = 10
FEWEST_SAMPLES = 4  # in a period that is fitted
MOMENTS = 32  # of equal energy, over which the drifting spectrum is averaged
MOST_COUNTED = 5.0  # independent frequencies in a band, so that the high ones do not rule
EVIDENCE = 2.7  # in the log-likelihood; chance gives so much once in a hundred
FINER = 8  # points in a band

Range = tuple[float, float]


def _proportion(shape: float) -> float:
    start, middle, end = gammaincinv(shape, ENERGY_SHARES)
    return float(middle / (end - start))


def earliest_mid_time(duration: float) -> float:
    return _proportion(SHAPES[0]) * duration


def gamma_density(duration: float, mid_time: float) -> tuple[float, float]:
    """The shape and the rate of the density to which the squared envelope is proportional."""
    low, high = (_proportion(shape) * duration for shape in SHAPES)
    if not low <= mid_time <= high:
        raise InputError(
            f"no gamma envelope with a significant duration of {duration:g} has its middle at "
            f"{mid_time:g}",
            f"Give {1.001 * low:.4g} to {0.999 * high:.4g}.",
            ("mid_time",),
        )
    shape = brentq(lambda trial: _proportion(trial) * duration - mid_time, *SHAPES, xtol=1e-12)
    return shape, float(gammaincinv(shape, ENERGY_SHARES[1]) / mid_time)


def fitted_parameters(
    values: Floats, dt: float, gravity: float, corners: Range
) -> dict[str, float]:
    """The envelope from the record's energy, and the relative drift from its zero crossings.

    The paper also takes the filter from counts of crossings and peaks. Those see only the high
    frequencies, so here it is fitted to the spectrum at the periods of structures.
    """
    times, energy = np.arange(len(values)) * dt, np.cumsum(values**2) * dt
    shares = np.array([0.01, *ENERGY_SHARES, 0.99])
    first, start, middle, end, last = times[energy.searchsorted(shares * energy[-1])]
    crossings = np.append(0, np.cumsum((values[:-1] <= 0) & (values[1:] > 0)))
    cycles = np.ptp(crossings[(times >= start) & (times <= end)])
    if cycles < FEWEST_CYCLES or FEWEST_SAMPLES * dt > BAND[1] / 4:
        raise InputError(
            f"the record has {cycles} cycles in its strong phase, at a step of {dt:g} s",
            f"A fit needs a ground acceleration with {FEWEST_CYCLES} cycles or more. Check `dt`, "
            "or state the six parameters.",
        )
    shaking = (times >= first) & (times <= last)
    bend, rate, _ = np.polyfit(times[shaking] - middle, crossings[shaking], 2)
    drift = 2 * bend / rate
    moments = times[energy.searchsorted((np.arange(MOMENTS) + 0.5) / MOMENTS * energy[-1])]
    stretches = np.maximum(1 + drift * (moments - middle), 0.1)
    omega, zeta, corner = _filter(values, dt, end - start, stretches, corners)
    found = (math.pi / 2 / gravity * energy[-1], end - start, middle, omega, drift * omega, zeta)
    return dict(zip(KEYS, map(float, found), strict=True)) | {"omega_high_pass": corner}


def _filter(
    values: Floats, dt: float, duration: float, stretches: Floats, corners: Range
) -> list[float]:
    """By Whittle's likelihood for the shares of the energy in bands of a third of an octave."""
    size = 2 ** math.ceil(math.log2(4 * len(values)))
    shares = np.cumsum(np.abs(np.fft.rfft(values, size)) ** 2)
    low, high = math.tau / BAND[1], math.tau / max(BAND[0], FEWEST_SAMPLES * dt)
    edges = np.geomspace(low, high, FINER * round(3 * math.log2(high / low)) + 1)
    frequencies = np.linspace(0, math.pi / dt, len(shares))
    seen = np.diff(np.interp(edges[::FINER], frequencies, shares / shares[-1])) + 1e-12
    counts = np.minimum(np.diff(edges[::FINER]) / math.tau * duration, MOST_COUNTED)
    at = np.sqrt(edges[1:] * edges[:-1])

    def deviance(logs: Floats) -> float:
        omega, zeta = math.exp(logs[0]) * stretches[:, None], math.exp(logs[1])
        resonance = (omega**2 - at**2) ** 2 + (2 * zeta * omega * at) ** 2
        density = (4 * zeta * omega**3 / math.pi / resonance).mean(axis=0)
        passed = np.diff(edges) / (1 + (math.exp(logs[2]) / at) ** 2) ** 2
        ratio = seen / (density * passed).reshape(-1, FINER).sum(axis=1)
        return float(counts @ (ratio - np.log(ratio)))

    starts = [np.log([omega, 0.3, corners[0]]) for omega in np.geomspace(low, 2 * high, 24)]
    held, free = (
        minimize(
            deviance, min(starts, key=deviance), bounds=np.log([(low, 2 * high), DAMPINGS, ends])
        )
        for ends in ((corners[0], corners[0]), corners)
    )
    # The long periods hold few cycles, so chance alone would often raise the corner.
    return [math.exp(x) for x in (free if held.fun - free.fun > EVIDENCE else held).x]
