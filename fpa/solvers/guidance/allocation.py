"""Share out the model's calls over the guide's rarities.

Paths of rarity x have the density exp(-x), and fail with a chance f(x) that follows from the
guide's error. The variance is least with calls in proportion to exp(-x) sqrt(f(x)) (Neyman's
allocation). The rest guard against an error that was underrated: some assume a far larger one, and
some are spread evenly over all rarities. None of this can bias the estimate.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from fpa.model.arrays import Floats

# Rules of thumb, checked on the calibration's black boxes.
SHARES = (0.65, 0.2, 0.15)  # as tested, for a larger error, and evenly
CAUTION = 1.15  # on a scatter from some thirty calls
# The variance from the calls, over that from the guide's paths. The more calls a guide needs, the
# more of its own paths it is worth.
LEAST_RATIO, MOST_RATIO, VARIANCE_PER_RATIO = 0.7, 4.0, 5.0
STEP, BEYOND = 0.05, 6.0


@dataclass(frozen=True)
class Allocation:
    """A path of weight w is called with the chance w * intensity, or else for certain."""

    rarities: Floats
    intensity: Floats
    probability: float  # as the guide and its error predict it
    calls: float  # for each family
    variance: float  # of a family's worth, over the squared probability

    @classmethod
    def of(
        cls, barriers: Sequence[float], error: tuple[float, float], of_paths: float
    ) -> "Allocation":
        """`barriers` are rarities, descending. `of_paths` is the variance if all were called."""
        bias, scatter = error[0], CAUTION * error[1]
        x = np.arange(0.0, max(barriers[0] - bias, 0.0) + BEYOND, STEP)
        mass = np.exp(-x) * -np.expm1(-STEP)
        shares = [_shares(x, mass, barrier - bias, scatter) for barrier in barriers]
        failing = mass * ndtr((x + bias - barriers[0]) / scatter)
        of_calls = float((failing * mass / shares[0]).sum() / failing.sum() ** 2)
        ratio = float(np.clip(of_calls / VARIANCE_PER_RATIO, LEAST_RATIO, MOST_RATIO))
        calls = np.max(shares, axis=0) * of_calls / (ratio * of_paths)
        return cls(
            x, calls / mass, float(failing.sum()), float(calls.sum()), (1 + ratio) * of_paths
        )

    def intensity_at(self, rarity: Floats) -> Floats:
        return np.interp(rarity, self.rarities, self.intensity)

    def calls_for(self, cov: float) -> float:
        return self.calls * self.variance / cov**2


def _shares(x: Floats, mass: Floats, barrier: float, scatter: float) -> Floats:
    parts = [mass * np.sqrt(ndtr((x - barrier) / s)) for s in (scatter, scatter + 0.6)]
    parts.append(
        np.where(x < max(barrier, 0.0) + 1, 1.0, mass / mass[x < max(barrier, 0.0) + 1][-1])
    )
    shares: Floats = np.array(SHARES) @ [part / part.sum() for part in parts]
    return shares
