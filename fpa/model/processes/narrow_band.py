"""Koo and Der Kiureghian's narrow-band process: a Nataf amplitude and phase on a coarse grid."""

import math

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.marginals import Marginal, Uniform, Weibull
from fpa.model.nataf import Expansion, Nataf
from fpa.model.processes.covariance import UNEXPLAINED, Series
from fpa.model.processes.translation import Translation

AMPLITUDE = Weibull(2, math.sqrt(2))  # Rayleigh, for a process of unit variance
PHASE_ANGLE = Uniform(-math.pi, math.pi)


class NarrowBand:
    """`envelope` is the modulus of the correlation at 0, 1, 2, ... times `interval`."""

    gaussian = False

    def __init__(self, omega: float, envelope: Floats, interval: float, times: Floats) -> None:
        from scipy.sparse import csr_array

        self._amplitude = _nataf_vector(AMPLITUDE, amplitude_correlation(envelope))
        self._phase = _nataf_vector(PHASE_ANGLE, phase_correlation(envelope))
        self.size = self._amplitude.size + self._phase.size
        self._carrier = omega * times
        knot = np.minimum((times / interval).astype(int), len(envelope) - 2)
        past, time = times / interval - knot, np.arange(len(times))
        self._interpolation = csr_array(
            (np.append(1 - past, past), (np.append(knot, knot + 1), np.append(time, time))),
            shape=(len(envelope), len(times)),
        )

    def values(self, u: Floats) -> Floats:
        amplitude, angle = self._polar(u)
        return amplitude * np.cos(angle)

    def pullback(self, u: Floats, gradient: Floats) -> Floats:
        amplitude, angle = self._polar(u)
        first, second = np.hsplit(u, [self._amplitude.size])
        to_knots = self._interpolation.T
        by_amplitude = self._amplitude.pullback(first, (gradient * np.cos(angle)) @ to_knots)
        by_phase = self._phase.pullback(second, (-gradient * amplitude * np.sin(angle)) @ to_knots)
        return np.hstack([by_amplitude, by_phase])

    def _polar(self, u: Floats) -> tuple[Floats, Floats]:
        first, second = np.hsplit(u, [self._amplitude.size])
        amplitude = self._amplitude.values(first) @ self._interpolation
        return amplitude, self._carrier + self._phase.values(second) @ self._interpolation


def amplitude_correlation(envelope: Floats) -> Floats:
    """The coefficient that follows from their equation 6.16."""
    from scipy.special import hyp2f1

    return np.asarray((hyp2f1(-0.5, -0.5, 1, envelope**2) - 1) / (4 / math.pi - 1))


def phase_correlation(envelope: Floats) -> Floats:
    """From their equation 6.18 as printed, which exceeds that of a Gaussian process."""
    from scipy.special import spence

    q = np.arcsin(envelope) / (2 * math.pi)
    dilogarithm = spence(1 - envelope**2)
    return np.asarray(6 * q - 12 * q**2 + 1.5 * dilogarithm / math.pi**2)


def _nataf_vector(marginal: Marginal, correlation: Floats) -> Translation:
    """Close knots make the matrix singular or slightly indefinite, so no Cholesky factor."""
    expansion = Expansion.of(marginal)
    normal = Nataf(expansion, expansion).normal(correlation)
    index = np.arange(len(normal))
    variances, vectors = np.linalg.eigh(normal[np.abs(index[:, None] - index)])
    kept = variances > UNEXPLAINED
    shapes = (vectors[:, kept] * np.sqrt(variances[kept])).T
    return Translation(Series(shapes / np.linalg.norm(shapes, axis=0)), marginal)
