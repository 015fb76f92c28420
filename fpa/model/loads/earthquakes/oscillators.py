"""Response spectra of many ground motions at once.

Duhamel's integral over a block of steps is a matrix, so each block is one product for all paths.
"""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from fpa.model.arrays import Floats

Singles = NDArray[np.float32]  # ample for a median, and twice as fast
# Accelerations (samples, paths) as a product: shapes (samples, terms) and amounts (terms, paths).
Block = tuple[Floats, Singles]

BLOCK = 32  # steps
CHECKS = 24  # or more in a period, where dt allows; they miss under 0.3% of a peak on average


def pseudo_accelerations(
    blocks: Iterable[Block], steps: int, dt: float, parts: int, periods: Floats, damping: float
) -> Floats:
    """(periods, paths): the peaks at the grid times, of oscillators that start at rest.

    A block has BLOCK steps of `parts` samples, and one more sample at its end.
    """
    oscillators = [_Oscillator(period, damping, dt, parts) for period in periods.tolist()]
    states: Singles = np.zeros(0, np.float32)
    peaks = states
    for first, (shapes, amounts) in zip(range(0, steps, BLOCK), blocks, strict=False):
        if not first:
            states = np.zeros((len(periods), 2, amounts.shape[1]), np.float32)
            peaks = np.zeros_like(states[:, 0])
        drives = np.vstack([amounts, states[0]])
        for i, oscillator in enumerate(oscillators):
            drives[-2:] = states[i]
            matrix = np.hstack([oscillator.forced @ shapes, oscillator.free])
            response = matrix.astype(np.float32) @ drives
            states[i] = response[-2:]
            seen = response[: np.count_nonzero(oscillator.checked <= steps - first)]
            peaks[i] = np.maximum(peaks[i], np.abs(seen, out=seen).max(axis=0, initial=0.0))
    return peaks.astype(float)


class _Oscillator:
    """With q' = pole q + (omega^2 / omega_d) a, the pseudo-acceleration is Im q.

    The rows of both matrices are Im q at the checked steps, then Re q at the block's end.
    """

    def __init__(self, period: float, damping: float, dt: float, parts: int) -> None:
        omega, h = math.tau / period, dt / parts
        pole = omega * complex(-damping, math.sqrt(1 - damping**2))
        stride = 2 ** int(math.log2(np.clip(period / dt / CHECKS, 1, BLOCK)))
        self.checked = np.arange(stride, BLOCK + 1, stride)
        lags = self.checked[:, None] * parts - np.arange(BLOCK * parts + 1)
        # The trapezoidal rule, with the Euler-Maclaurin term that makes it right for a slow load.
        weights = np.where(lags >= 0, h * np.exp(pole * h * np.maximum(lags, 0)), 0)
        weights[:, 0] *= 1 / 2 - pole * h / 12
        weights[lags == 0] *= 1 / 2 + pole * h / 12
        forced = weights * omega**2 / pole.imag
        free = np.exp(pole * dt * self.checked)[:, None] * np.array([1j, 1])
        self.forced, self.free = (np.vstack([m.imag, m[-1:].real]) for m in (forced, free))
