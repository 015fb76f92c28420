"""A stationary Gaussian process of unit variance, from its correlation at the sample lags."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from fpa.model.arrays import Floats, Ints
from fpa.model.processes.sampled import Process
from fpa.spec.errors import InputError

Correlations = Callable[[int], Floats]  # the correlation at the first so many sample lags

UNEXPLAINED = 1e-10  # of the variance, where an expansion stops
ROUNDING = 1e-6  # the negative variance that is put down to rounding
FEW_TERMS = 150
MAX_TERMS = 1500
MAX_EXPANSION_NUMBERS = 20_000_000


@dataclass(frozen=True, eq=False)
class Series:
    """One shape in time for each variable."""

    shapes: Floats
    gaussian = True

    @property
    def size(self) -> int:
        return len(self.shapes)

    def values(self, u: Floats) -> Floats:
        return u @ self.shapes

    def pullback(self, u: Floats, gradient: Floats) -> Floats:
        return gradient @ self.shapes.T


@dataclass(frozen=True, eq=False)
class Circulant:
    """The start of a longer periodic process, whose Karhunen-Loeve terms are Hartley waves."""

    length: int
    waves: Ints
    amplitudes: Floats
    points: int
    gaussian = True

    @property
    def size(self) -> int:
        return len(self.waves)

    def values(self, u: Floats) -> Floats:
        weights = np.zeros((len(u), self.length))
        weights[:, self.waves] = u * self.amplitudes
        return self._hartley(weights)[:, : self.points]

    def pullback(self, u: Floats, gradient: Floats) -> Floats:
        return self._hartley(gradient)[:, self.waves] * self.amplitudes

    def _hartley(self, rows: Floats) -> Floats:
        half = np.fft.rfft(rows, self.length)
        mirrored = half[:, (self.length - 1) // 2 : 0 : -1]
        return np.hstack([half.real - half.imag, mirrored.real + mirrored.imag])


def correlations_of(process: Process, points: int) -> Floats:
    """What a Gaussian process really has, between its first sample and each of the others."""
    first = process.pullback(np.zeros((1, process.size)), np.eye(1, points))
    return np.asarray(process.values(first)[0])


def stationary_process(correlations: Correlations, points: int) -> Process:
    """A short expansion if the process is smooth; else an embedding, or else a long expansion."""
    row = correlations(points)
    if short := _expansion(row, FEW_TERMS):
        return short
    for process, negative in embeddings(correlations, points):
        if negative < ROUNDING:
            return process
    terms = min(MAX_TERMS, MAX_EXPANSION_NUMBERS // points)
    if long := _expansion(row, terms):
        return long
    raise InputError(
        f"this autocorrelation is not a valid one, or needs more than {terms:,} terms",
        "Give the process as a spectrum, or shorten the run.",
    )


def embeddings(correlations: Correlations, points: int) -> Iterator[tuple[Circulant, float]]:
    """Ever longer ones, each with the negative variance that had to be left out of it."""
    from scipy.fft import next_fast_len

    memory = int(np.flatnonzero(np.abs(correlations(points)) > UNEXPLAINED)[-1]) + 1
    for stretch in (1, 2, 4):
        length = next_fast_len(stretch * (points + memory), real=True)
        lags = np.minimum(np.arange(length), length - np.arange(length))
        power = np.fft.fft(correlations(length // 2 + 1)[lags]).real / length
        waves = np.flatnonzero(power > UNEXPLAINED / length)
        amplitudes = np.sqrt(power[waves] / power[waves].sum())
        yield Circulant(length, waves, amplitudes, points), float(-power[power < 0].sum())


def _expansion(row: Floats, terms: int) -> Series | None:
    """EOLE, with each node put where most variance is unexplained: a pivoted Cholesky factor."""
    index = np.arange(len(row))
    shapes, unexplained = np.zeros((terms, len(row))), np.ones(len(row))
    for term in range(terms):
        node = int(unexplained.argmax())
        rest = row[np.abs(index - node)] - shapes[:term, node] @ shapes[:term]
        shapes[term] = rest / math.sqrt(unexplained[node])
        unexplained -= shapes[term] ** 2
        if unexplained.min() < -ROUNDING:
            raise _indefinite()
        if unexplained.max() < UNEXPLAINED:
            # With nothing left on the diagonal, a valid correlation has nothing left elsewhere.
            for other in (1, len(row) // 2):
                if np.abs(row[np.abs(index - other)] - shapes[:, other] @ shapes).max() > ROUNDING:
                    raise _indefinite()
            return Series(shapes[: term + 1].copy())
    return None


def _indefinite() -> InputError:
    return InputError(
        "no process has this autocorrelation: it is not positive definite",
        "Check the expression; its Fourier transform must not be negative.",
    )
