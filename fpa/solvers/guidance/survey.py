"""Climb a guide to its barrier, and measure paths by their rarity on it.

A path's rarity is -ln of the probability that the guide comes nearer to failure than it does. On
that scale a guide's error is what it costs, whatever the outputs' units and however steep the tail.
"""

import math
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy.special import ndtri

from fpa.model.arrays import Floats
from fpa.problem import Problem
from fpa.solvers.sampling.levels import Rung, ascent
from fpa.solvers.sampling.nearness import nearness
from fpa.solvers.subset import PILOT_NUMBERS

LEVEL_SHARE = 0.2  # the variance for a given cost is flat from 0.1 to 0.3
MOST_LEVELS = 24  # down to 1e-17
FORGETTING, MOST_MOVES = 2.0, 10  # two moves for a yielding building, five for a hardening spring
FEWEST_BEYOND = 8  # paths, for a rarity to be known
LEAST_SCATTER = 0.2  # a rule of thumb: some dozen calls cannot vouch for less
LEAST_SLOPE = 6.0  # of rarity in the peak, as a share of the barrier; 15 to 25 is usual at 1e-6


@dataclass(frozen=True)
class Rarity:
    scales: Floats
    heights: Floats  # of nearness, ascending
    rarities: Floats

    def at(self, height: Floats | float) -> Floats:
        return np.asarray(np.interp(height, self.heights, self.rarities))

    def of(self, peak_excess: Floats) -> Floats:
        return self.at(nearness(peak_excess, self.scales))

    @property
    def barrier(self) -> float:
        return float(self.at(0.0))


@dataclass(frozen=True)
class Survey:
    top: Rung
    rarity: Rarity
    u: Floats  # the paths of the top few rungs
    nearness: Floats

    @classmethod
    def of(
        cls,
        guide: Problem,
        rng: np.random.Generator,
        size: int,
        scales: Floats | None = None,
        *,
        is_rough: bool = False,
    ) -> "Survey":
        size = int(max(100, min(size, PILOT_NUMBERS / 4 / guide.dimension)))
        heights, rarities, last = list[Floats](), list[Floats](), list[Rung]()
        rungs = ascent(guide, rng, size, LEVEL_SHARE, scales, moves=None if is_rough else _moves)
        for rung in islice(rungs, MOST_LEVELS):
            ranked = np.sort(np.clip(rung.population.nearness, -1e300, 1e300))
            if rung.levels:
                below = heights[-1] <= rung.levels[-1].height
                heights[-1], rarities[-1] = heights[-1][below], rarities[-1][below]
            heights.append(ranked[:-FEWEST_BEYOND])
            beyond = np.arange(len(ranked), FEWEST_BEYOND, -1) / len(ranked)
            rarities.append(-np.log(rung.probability * beyond))
            last = [*last[-2:], rung]
        rarity = Rarity(last[-1].scales, np.concatenate(heights), np.concatenate(rarities))
        u = np.concatenate([rung.population.u for rung in last])
        return cls(last[-1], rarity, u, np.concatenate([r.population.nearness for r in last]))

    @property
    def reaches_barrier(self) -> bool:
        return self.top.failing_share >= LEVEL_SHARE and not self.top.is_stalled

    def near_failure(self, rng: np.random.Generator, count: int) -> Floats:
        """Different paths, spread evenly over the rarities at which the model may start to fail."""
        distinct = np.unique(self.nearness, return_index=True)[1]
        rarities, chosen = self.rarity.at(self.nearness[distinct]), list[int]()
        for wanted in self.rarity.barrier + rng.uniform(-3.0, 0.7, count):
            chosen.append(int(np.abs(rarities - wanted).argmin()))
            rarities[chosen[-1]] = math.inf
        return self.u[distinct[chosen]]


def _moves(probability: float, stride: float) -> int:
    """Enough for a chain to forget where in its level it stood, which takes about 1 / stride^2.

    With fewer, the rare family that jumps far ahead passes every later level and swamps the rest.
    """
    index = -ndtri(probability * LEVEL_SHARE)
    return int(np.clip(round((FORGETTING / (max(index, 2.5) * stride)) ** 2), 1, MOST_MOVES))


@dataclass(frozen=True)
class Comparison:
    """Peak excesses, (paths, limits), on paths that the guide was not fitted to."""

    guide: Floats
    model: Floats
    way: Floats  # from the start to each limit's barrier

    @classmethod
    def of(cls, guide: Problem, u: Floats, model: Floats) -> "Comparison":
        rest = guide.excess(np.zeros((1, guide.dimension)))[0, :, 0]
        predicted = guide.peaks(u).excess if len(u) else model
        return cls(predicted, model, np.where(rest < 0, -rest, np.inf))

    @property
    def peaks(self) -> Floats:
        """(paths, 2): the guide's and the model's, as shares of the way."""
        with np.errstate(invalid="ignore"):
            shares = 1 + np.stack([self.guide, self.model], axis=1) / self.way
        found: Floats = np.where(np.isfinite(self.way), shares, 0.0).max(axis=2)
        return found

    def error(self, rarity: Rarity) -> tuple[float, float]:
        """The mean and the scatter of the model's rarity less the guide's."""
        errors = rarity.of(self.model) - rarity.of(self.guide)
        # A guide that runs away by itself has a flat tail, on which any error would look small.
        short = LEAST_SLOPE * np.diff(np.clip(self.peaks, 0.0, 1.0))[:, 0]
        errors = np.where(short < 0, np.minimum(errors, short), errors)
        return float(errors.mean()), max(float(errors.std(ddof=1)), LEAST_SCATTER)
