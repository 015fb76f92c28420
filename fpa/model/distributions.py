"""Marginal distributions, as increasing functions of a standard normal variable.

Each works from the nearer tail, so that neither tail is lost to rounding near 1.
"""

import math
from dataclasses import dataclass
from typing import Protocol, assert_never

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.scope import Scope
from fpa.spec import distributions as spec
from fpa.spec.errors import InputError


class Marginal(Protocol):
    def value(self, z: Floats) -> Floats: ...


def slope(marginal: Marginal, z: Floats) -> Floats:
    """d value / dz. The transforms are smooth, so a central difference gives nine digits."""
    step = 1e-5
    return (marginal.value(z + step) - marginal.value(z - step)) / (2 * step)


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
class Weibull:
    shape: float
    scale: float
    shift: float = 0.0

    def value(self, z: Floats) -> Floats:
        from scipy.special import log_ndtr

        hazard: Floats = -log_ndtr(-z)
        return self.shift + self.scale * hazard ** (1 / self.shape)


@dataclass(frozen=True)
class Beta:
    a: float
    b: float
    lower: float
    upper: float

    def value(self, z: Floats) -> Floats:
        from scipy.special import betaincinv, ndtr

        low = z < 0
        near, far = np.where(low, self.a, self.b), np.where(low, self.b, self.a)
        gap = (self.upper - self.lower) * betaincinv(near, far, ndtr(-np.abs(z)))
        return np.where(low, self.lower + gap, self.upper - gap)


def build_marginal(given: spec.DistributionSpec, scope: Scope) -> Marginal:
    match given:
        case spec.NormalSpec():
            return Normal(*_moments(given, scope))
        case spec.LognormalSpec():
            scope.positive(given.mean, "mean")
            mean, std = _moments(given, scope)
            variance = math.log1p((std / mean) ** 2)
            return Lognormal(math.log(mean) - variance / 2, math.sqrt(variance))
        case spec.BetaSpec():
            return _beta(given, scope)
        case spec.ExponentialSpec():
            return Weibull(
                1, scope.positive(given.mean, "mean"), scope.number(given.shift, "shift")
            )
        case spec.WeibullSpec():
            return Weibull(
                scope.positive(given.shape, "shape"), scope.positive(given.scale, "scale")
            )
    assert_never(given)


def _moments(given: spec.Moments, scope: Scope) -> tuple[float, float]:
    mean = scope.number(given.mean, "mean")
    if given.std is not None and given.cov is None:
        return mean, scope.positive(given.std, "std")
    if given.cov is not None and given.std is None:
        if mean == 0:
            raise InputError("a cov means nothing when the mean is 0", "Give std.", ("cov",))
        return mean, abs(mean) * scope.positive(given.cov, "cov")
    raise InputError("the spread is missing or given twice", "Give exactly one of std and cov.")


def _beta(given: spec.BetaSpec, scope: Scope) -> Beta:
    mean, std = _moments(given, scope)
    lower, upper = scope.number(given.lower, "lower"), scope.number(given.upper, "upper")
    if not lower < mean < upper:
        raise InputError("the mean is not between lower and upper", "Check all three.", ("mean",))
    widest = math.sqrt((mean - lower) * (upper - mean))
    if std >= widest:
        raise InputError("the spread is too wide for these bounds", f"Keep std below {widest:g}.")
    size = ((widest / std) ** 2 - 1) / (upper - lower)
    return Beta((mean - lower) * size, (upper - mean) * size, lower, upper)
