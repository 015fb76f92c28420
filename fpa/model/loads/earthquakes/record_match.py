"""The response spectrum of a site-based model, beside that of the record it was fitted to."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.loads.earthquakes.oscillators import BLOCK, pseudo_accelerations
from fpa.model.spectrum_match import BAND, PERCENTILES, SpectrumMatch

PERIODS = np.geomspace(0.05, 6.0, 48)
DAMPING = 0.05
DT = 0.005  # ten samples in the shortest period
PATHS = 200  # they give the median to 2%, and a record strays from it by 20%
LONGEST = 200.0  # seconds


def record_match(
    name: str,
    record: tuple[Floats, Floats],
    model: Callable[[Floats], Sequence[Floats]],
    duration: float,
) -> SpectrumMatch:
    """`model` gives, at some times: the filter's factor, omega and zeta, and the corner."""
    times = np.arange(0.0, min(record[0][-1], LONGEST), DT)
    (target,) = _spectra(np.interp(times, *record)[:, None]).T
    times = np.arange(0.0, min(duration, LONGEST), DT)
    spectra = _spectra(_motions(*np.broadcast_arrays(*model(times), times)[:-1]))
    simulated = np.percentile(spectra, PERCENTILES, axis=1)
    return SpectrumMatch(name, DAMPING, BAND, PERIODS, target, simulated, is_of_record=True)


def _motions(factor: Floats, omega: Floats, zeta: Floats, corner: Floats) -> Floats:
    """(times, paths). The filter's output is the imaginary part of one complex state."""
    root = np.sqrt(1 - zeta**2)
    turns, kicks = np.exp((1j * root - zeta) * omega * DT), np.sqrt(4 * zeta * omega * DT) / root
    rng, state = np.random.default_rng(0), np.zeros(PATHS, complex)
    motions = np.empty((len(factor), PATHS))
    for step, (turn, kick) in enumerate(zip(turns, kicks, strict=True)):
        motions[step] = factor[step] * state.imag
        state = turn * (state + kick * rng.standard_normal(PATHS))
    size = 2 ** math.ceil(math.log2(1.5 * len(factor)))
    s = 1j * math.tau * np.fft.rfftfreq(size, DT)
    passed = np.fft.rfft(motions.T, size) * (s / (s + corner[0])) ** 2
    return np.fft.irfft(passed)[:, : len(factor)].T


def _spectra(motions: Floats) -> Floats:
    steps, each = len(motions) - 1, np.eye(BLOCK + 1)
    padded = np.pad(motions, ((0, BLOCK), (0, 0))).astype(np.float32)
    blocks = ((each, padded[first : first + BLOCK + 1]) for first in range(0, steps, BLOCK))
    return pseudo_accelerations(blocks, steps, DT, 1, PERIODS, DAMPING)
