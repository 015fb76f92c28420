"""The profile of excesses that are Gaussian: Rice's formula, in its exact form on a grid."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, owens_t

from fpa.model.arrays import Floats
from fpa.model.criteria import Limit
from fpa.problem import Problem
from fpa.solvers.analyses.profile import Profile
from fpa.solvers.method import NoAnswer

FARTHEST = 38.0  # standard deviations; the normal tail underflows beyond


def entering(before: Floats, after: Floats, correlation: Floats) -> Floats:
    """P(X <= before, Y > after) for standard normals, by Owen's T function.

    It keeps its relative accuracy as the correlation nears 1, where quadrature loses it.
    """
    h, k = (np.clip(np.where(z == 0, 1e-12, z), -FARTHEST, FARTHEST) for z in (before, after))
    rho = np.clip(correlation, -1 + 1e-16, 1 - 1e-16)
    spread = np.sqrt((1 - rho) * (1 + rho))
    wedges = owens_t(h, (k - rho * h) / (h * spread)) + owens_t(k, (h - rho * k) / (k * spread))
    between = np.where(k > 0, ndtr(-k) - ndtr(-h), ndtr(h) - ndtr(k))
    result: Floats = np.clip(
        between / 2 + wedges + (h * k < 0) / 2, 0.0, np.minimum(ndtr(h), ndtr(-k))
    )
    return result


def mean_overshoot(beta: Floats) -> Floats:
    """E[max(Z - beta, 0)] for a standard normal Z."""
    beta = np.minimum(beta, FARTHEST)
    overshoot: Floats = np.exp(-(beta**2) / 2) / math.sqrt(2 * math.pi) - beta * ndtr(-beta)
    return np.maximum(overshoot, 0.0)


def are_opposite(one: Limit, other: Limit) -> bool:
    """Whether they bound one response from above and from below."""
    same = one.response is other.response or "" != one.response.name == other.response.name
    return same and one.sign != other.sign


@dataclass(frozen=True)
class GaussianExcess:
    """Arrays of (limits, steps + 1); `lagged` is the covariance with the step before."""

    mean: Floats
    std: Floats
    lagged: Floats

    @classmethod
    def of_linear(cls, problem: Problem) -> "GaussianExcess":
        linear = problem.linear
        assert linear is not None
        moments = np.array([linear.mean, linear.std, linear.lagged_covariance])
        moments[..., problem.steps[-1] + 1 :] = 0.0  # never asked about, and they may overflow
        if not np.isfinite(moments).all():
            raise NoAnswer("The response overflows: the system is unstable. Check its signs.")
        return cls(*moments)

    @property
    def beta(self) -> Floats:
        certain = np.where(self.mean > 0, -np.inf, np.inf)
        with np.errstate(over="ignore"):
            return np.divide(-self.mean, self.std, out=certain, where=self.std > 0)

    def is_exact(self, problem: Problem) -> bool:
        """Whether the profile is: no two limits can be passed at once."""
        return problem.limits == 1 or self._is_band(problem)

    def profile(self, problem: Problem) -> Profile:
        beta = self.beta
        before, after = beta[:, :-1], beta[:, 1:]
        scale = self.std[:, :-1] * self.std[:, 1:]
        rho = np.divide(self.lagged[:, 1:], scale, out=np.zeros_like(scale), where=scale > 0)
        crossing = entering(before, after, rho)
        if self._is_band(problem):  # a leap from beyond one barrier to beyond the other is none
            crossing = np.maximum(crossing - entering(-before[::-1], after, rho), 0.0)
        depth = np.where(
            beta > -FARTHEST, self.std * mean_overshoot(np.maximum(beta, -FARTHEST)), self.mean
        )
        return Profile(ndtr(-beta), np.pad(crossing, ((0, 0), (1, 0))) / problem.grid.dt, depth)

    def _is_band(self, problem: Problem) -> bool:
        limits = problem.model.limits
        return len(limits) == 2 and are_opposite(*limits) and bool(self.mean.sum(0).max() <= 0)
