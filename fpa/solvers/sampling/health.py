"""Whether a sample's own error bar can be believed."""

import math
from dataclasses import dataclass

import numpy as np

from fpa.model.arrays import Floats
from fpa.solvers.sampling.tally import Tally

MIN_FAILURES = 10
MIN_EFFECTIVE = 50
MAX_SHARE = 0.1
MAX_TAIL_INDEX = 0.6
MIN_TAIL = 20


@dataclass(frozen=True)
class WeightHealth:
    effective_samples: float
    largest_share: float
    tail_index: float | None  # the variance is finite below 1/2, the mean below 1

    @classmethod
    def of(cls, tally: Tally) -> "WeightHealth":
        share = float(tally.largest[0] / tally.unit / tally.powers[0]) if tally.hits else 1.0
        size = min(len(tally.largest) - 1, tally.hits // 5, int(3 * math.sqrt(tally.hits)))
        tail = tail_index(tally.largest[: size + 1]) if size >= MIN_TAIL else None
        return cls(tally.effective_samples, share, tail)

    @property
    def complaint(self) -> str | None:
        if self.effective_samples < MIN_EFFECTIVE:
            return f"only {self.effective_samples:.0f} samples carry the estimate"
        if self.largest_share > MAX_SHARE:
            return f"one sample carries {self.largest_share:.0%} of the estimate"
        if self.tail_index is not None and self.tail_index > MAX_TAIL_INDEX:
            return f"the weights have a heavy tail (index {self.tail_index:.2f})"
        return None


def tail_index(descending: Floats) -> float:
    """The shape of a generalised Pareto law for the excesses over the last value.

    This is the estimator of Zhang and Stephens (2009): a likelihood-weighted mean over a grid.
    """
    excess = (descending[:-1][::-1] - descending[-1]) / descending[0]
    excess = excess[excess > 1e-12]
    n = len(excess)
    if n < MIN_TAIL // 2:
        return 0.0
    points = 30 + int(math.sqrt(n))
    spread = 1 - np.sqrt(points / (np.arange(points) + 0.5))
    rates = 1 / excess[-1] + spread / (3 * excess[int(n / 4 + 0.5) - 1])
    rates = rates[rates != 0]
    shapes = np.log1p(-rates[:, None] * excess).mean(axis=1)
    likelihood = n * (np.log(-rates / shapes) - shapes - 1)
    rate = np.average(rates, weights=np.exp(likelihood - likelihood.max()))
    return float(np.log1p(-rate * excess).mean())


def complaint(tally: Tally, weights: str) -> str | None:
    """What makes the error bar untrustworthy, if anything."""
    if weights == "unbounded":
        return WeightHealth.of(tally).complaint
    if tally.hits < MIN_FAILURES:
        return f"only {tally.hits} failure{'s' * (tally.hits != 1)} seen"
    return None
