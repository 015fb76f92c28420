"""A sum of spectral lines with normal amplitudes, by a non-uniform fast Fourier transform."""

from collections.abc import Iterator

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.processes.lines import Lines

KERNEL_WIDTH = 8  # bins; with twofold oversampling it leaves an error of 1e-7
KERNEL_SHAPE = 2.34 * KERNEL_WIDTH
BLOCK_NUMBERS = 200_000  # transforms of this size stay in the cache


class Harmonics:
    """A Gaussian process of unit variance: a cosine and a sine variable for each line.

    Each line is spread over neighbouring bins by a Kaiser-Bessel kernel, whose transform is
    divided out afterwards. Phases count from the middle sample.
    """

    gaussian = True

    def __init__(self, lines: Lines, spacing: float, points: int) -> None:
        from scipy.fft import next_fast_len
        from scipy.sparse import csr_array

        self.size = 2 * len(lines.omega)
        self._amplitudes = np.sqrt(lines.power / lines.variance)
        self._length = next_fast_len(max(2 * points, 4 * KERNEL_WIDTH), real=True)
        self._samples = np.arange(points) - points // 2
        place = lines.omega[:, None] * spacing * self._length / (2 * np.pi)
        bins = np.ceil(place - KERNEL_WIDTH / 2).astype(int) + np.arange(KERNEL_WIDTH)
        inside = np.maximum(1 - (2 * (bins - place) / KERNEL_WIDTH) ** 2, 0.0)
        weights = self._amplitudes[:, None] * np.i0(KERNEL_SHAPE * np.sqrt(inside))
        # Rows alternate between real and imaginary parts; a negative bin is a conjugate.
        rows = 2 * np.abs(bins).ravel()
        columns = 2 * np.repeat(np.arange(len(place)), KERNEL_WIDTH)
        self._spread = csr_array(
            (
                np.append(weights, -np.sign(bins) * weights),
                (np.append(rows, rows + 1), np.append(columns, columns + 1)),
            )
        )
        root = np.sqrt(KERNEL_SHAPE**2 - (np.pi * KERNEL_WIDTH * self._samples / self._length) ** 2)
        self._correction = root / (KERNEL_WIDTH * np.sinh(root))

    def values(self, u: Floats) -> Floats:
        result = np.empty((len(u), len(self._samples)))
        for block in self._blocks(len(u)):
            bins = np.ascontiguousarray((self._spread @ u[block].T).T).view(complex)
            bins[:, 1:] /= 2
            signal = np.fft.irfft(bins, self._length, norm="forward")
            np.multiply(signal[:, self._samples], self._correction, out=result[block])
        return result

    def pullback(self, u: Floats, gradient: Floats) -> Floats:
        result = np.empty((len(u), self.size))
        for block in self._blocks(len(u)):
            signal = np.zeros((len(gradient[block]), self._length))
            signal[:, self._samples] = gradient[block] * self._correction
            bins = np.fft.rfft(signal).view(float)[:, : self._spread.shape[0]]
            result[block] = bins @ self._spread
        return result

    def _blocks(self, paths: int) -> Iterator[slice]:
        step = max(1, BLOCK_NUMBERS // self._length)
        return (slice(start, start + step) for start in range(0, paths, step))
