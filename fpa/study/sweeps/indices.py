"""The points of a sweep as reliability indices, which are nearly straight in most settings."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from fpa.results.types import Z95, SweepPoint

_NORMAL = NormalDist()


def beta_of(probability: float) -> float:
    if not 0 < probability < 1:
        return math.inf if probability <= 0 else -math.inf
    return -_NORMAL.inv_cdf(probability)


def beta_per_fold(probability: float) -> float:
    """The change of the index for a factor of e on the probability, or on its complement."""
    return min(probability, 1 - probability) / _NORMAL.pdf(beta_of(probability))


@dataclass(frozen=True)
class Index:
    """`error` is the standard error of `beta`, and 0 for an approximation, which states none."""

    value: float
    beta: float
    error: float
    converged: bool
    is_bound: bool = False  # no path failed, or all did: the truth lies further out than `beta`

    @classmethod
    def of(cls, point: SweepPoint) -> "Index | None":
        """None for a point that says nothing."""
        answer, value = point.answer, float(point.value)
        if answer.estimate is not None and 0 < answer.estimate < 1:
            beta = beta_of(answer.estimate)
            error = (answer.cov or 0.0) * answer.estimate / _NORMAL.pdf(beta)
            return cls(value, beta, error, answer.converged)
        if answer.estimate is None and answer.upper_bound is None:
            return None
        low, high = answer.ci95 or (answer.estimate or 0.0,) * 2
        bound = min(low, 1 - 1e-9) if answer.estimate else max(high, 1e-300)
        if not (bound > 0.5 if answer.estimate else bound < 0.5):
            return None
        return cls(value, beta_of(bound), 0.0, answer.converged, is_bound=True)

    def side_of(self, beta: float) -> int:
        """1 if failure is surely rarer than that index says, -1 if commoner, and 0 in doubt."""
        side = 1 if self.beta > beta else -1
        if self.is_bound:
            return side if side * self.beta > 0 else 0
        return side if abs(self.beta - beta) > Z95 * self.error else 0


def indices_of(points: list[SweepPoint]) -> list[Index]:
    """In the order of their values."""
    found = (Index.of(point) for point in sorted(points, key=lambda point: float(point.value)))
    return [index for index in found if index is not None]
