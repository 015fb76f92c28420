"""Marginal distributions, as increasing functions of a standard normal variable.

Each works from the nearer tail, so that neither tail is lost to rounding near 1.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fpa.model.arrays import Floats

FARTHEST = 37.0  # a little further out, the normal tail underflows


class Marginal(Protocol):
    def value(self, z: Floats) -> Floats: ...


def slope(marginal: Marginal, z: Floats) -> Floats:
    """d value / dz. The transforms are smooth, so a central difference gives nine digits."""
    step = 1e-5
    return (marginal.value(z + step) - marginal.value(z - step)) / (2 * step)


def support(marginal: Marginal) -> tuple[float, float]:
    """The least and the greatest value that can come up in floating point."""
    least, greatest = marginal.value(np.array([-FARTHEST, FARTHEST]))
    return float(least), float(greatest)


def _nearer_tail(z: Floats) -> Floats:
    from scipy.special import ndtr

    tail: Floats = ndtr(-np.minimum(np.abs(z), FARTHEST))
    return tail


@dataclass(frozen=True)
class Normal:
    mean: float
    std: float

    def value(self, z: Floats) -> Floats:
        return self.mean + self.std * z


@dataclass(frozen=True)
class Lognormal:
    log_mean: float
    log_std: float

    def value(self, z: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(self.log_mean + self.log_std * z)


@dataclass(frozen=True)
class Uniform:
    lower: float
    upper: float

    def value(self, z: Floats) -> Floats:
        gap = (self.upper - self.lower) * _nearer_tail(z)
        return np.where(z < 0, self.lower + gap, self.upper - gap)


@dataclass(frozen=True)
class Weibull:
    shape: float
    scale: float
    shift: float = 0.0

    def value(self, z: Floats) -> Floats:
        from scipy.special import log_ndtr

        hazard: Floats = -log_ndtr(-z)
        with np.errstate(over="ignore"):
            return self.shift + self.scale * hazard ** (1 / self.shape)


@dataclass(frozen=True)
class Gumbel:
    """Of largest values."""

    mode: float
    scale: float

    def value(self, z: Floats) -> Floats:
        from scipy.special import log_ndtr

        reduced: Floats = -np.log(-log_ndtr(np.minimum(z, FARTHEST)))
        return self.mode + self.scale * reduced


@dataclass(frozen=True)
class Gamma:
    shape: float
    scale: float

    def value(self, z: Floats) -> Floats:
        from scipy.special import gammainccinv, gammaincinv

        low, result = z < 0, _nearer_tail(z)
        result[low] = gammaincinv(self.shape, result[low])
        result[~low] = gammainccinv(self.shape, result[~low])
        return self.scale * result


@dataclass(frozen=True)
class Beta:
    a: float
    b: float
    lower: float
    upper: float

    def value(self, z: Floats) -> Floats:
        from scipy.special import betaincinv, betaln

        low, tail = z < 0, _nearer_tail(z)
        near, far = np.where(low, self.a, self.b), np.where(low, self.b, self.a)
        share = betaincinv(near, far, tail)
        # Very close to a bound the library's search can give up; the leading term is exact there.
        leading = np.exp((np.log(tail * near) + betaln(self.a, self.b)) / near)
        share = np.where(np.isnan(share) | (leading * (far + 1) < 1e-15), leading, share)
        gap = (self.upper - self.lower) * share
        values: Floats = np.where(low, self.lower + gap, self.upper - gap)
        return values


@dataclass(frozen=True)
class TruncatedNormal:
    """`mu` and `sigma` belong to the normal before truncation. A bound may be infinite."""

    mu: float
    sigma: float
    lower: float
    upper: float

    def value(self, z: Floats) -> Floats:
        mirror = TruncatedNormal(-self.mu, self.sigma, -self.upper, -self.lower)
        low = -np.abs(z)
        return np.where(z < 0, self._lower_half(low), -mirror._lower_half(low))

    def _lower_half(self, z: Floats) -> Floats:
        from scipy.special import log_ndtr, ndtri_exp

        a, b = (self.lower - self.mu) / self.sigma, (self.upper - self.mu) / self.sigma
        sign = -1.0 if a > 0 else 1.0  # keeps the bounds' own probabilities away from 1
        at_a, at_b, below = log_ndtr(sign * a), log_ndtr(sign * b), log_ndtr(z)
        standard = sign * ndtri_exp(np.logaddexp(at_a + log_ndtr(-z), at_b + below))
        result: Floats = self.mu + self.sigma * standard
        if math.isinf(a):
            return result
        # Next to the bound the sum above cancels, so the distance comes from the density there.
        log_mass = max(at_a, at_b) + math.log(-math.expm1(-abs(at_a - at_b)))
        log_gap = below + log_mass + a * a / 2 + math.log(2 * math.pi) / 2
        gap = np.exp(np.minimum(log_gap, 0.0))
        close = self.lower + self.sigma * gap * (1 + a * gap / 2)
        return np.where(gap * (1 + abs(a)) < 1e-5, close, result)
