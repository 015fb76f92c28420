"""Paths on which every way of failing that is as likely as the guide's own becomes common."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from fpa.model.arrays import Floats
from fpa.problem import Problem

# Rules of thumb.
FACTORS = 1.12 ** np.arange(17)  # up to 6
TRIAL_PATHS, COMMON = 128, 0.25
NEAREST, FARTHEST = 0.4, 1.08  # of the reliability index, for a parameter that is put far out


@dataclass(frozen=True)
class Inflation:
    """Every other path has one parameter far out, and a load that is raised so much the less.

    Extremes of both at once would be far rarer than failure, and no test of the guide.
    """

    factor: float  # on the loads' variables, at which a quarter of the guide's paths fail
    index: float  # the guide's reliability index
    parameters: int
    dimension: int

    @classmethod
    def of(cls, guide: Problem, rarity: float, rng: np.random.Generator) -> "Inflation":
        u, count = guide.normals(rng, TRIAL_PATHS), len(guide.model.parameters.stated)
        is_load = np.arange(guide.dimension) >= count
        failing = (x for x in FACTORS if guide.peaks(u * x**is_load).failed.mean() >= COMMON)
        index = float(-ndtri(np.exp(-max(rarity, 2.0))))
        return cls(float(next(failing, FACTORS[-1])), index, count, guide.dimension)

    def paths(self, rng: np.random.Generator, count: int) -> Floats:
        u, reach = rng.standard_normal((count, self.dimension)), np.zeros(count)
        if self.parameters:
            turn = np.arange(count // 2) + rng.integers(2 * self.parameters)
            reach[1::2] = rng.uniform(NEAREST, FARTHEST, len(turn))
            far = (-1.0) ** turn * self.index * reach[1::2]
            u[np.arange(1, count, 2), turn // 2 % self.parameters] = far
        factors = 1 + (self.factor - 1) * np.sqrt(1 - (reach / FARTHEST) ** 2)
        u[:, self.parameters :] *= factors[:, None]
        return u
