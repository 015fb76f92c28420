"""Markov chains that climb the levels of an output, each level placed by the one before.

Source: Au and Beck (2001), with the adaptive moves of Papaioannou, Betz, Zwirglmaier and Straub
(2015).
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from fpa.engine.base import Peaks
from fpa.model.arrays import Bools, Floats, Ints
from fpa.problem import Problem
from fpa.solvers.sampling.moves import crank_nicolson, tuned_stride
from fpa.solvers.sampling.nearness import limit_scales, nearness

IDEAL_ACCEPTANCE = 0.4  # within the usual 0.3 to 0.5
STALLED_ACCEPTANCE = 0.03  # a rule of thumb
SMALLEST_PROBABILITY = 1e-40  # forty levels; it only ends a climb that has no top


@dataclass(frozen=True)
class Level:
    """Each path beyond `height` seeds a chain of `length` states, itself the first."""

    height: float
    length: int
    spread: Floats
    moves: int = 1  # from one state to the next


@dataclass(frozen=True)
class Population:
    u: Floats
    nearness: Floats
    step: Ints
    limit: Ints
    root: Ints

    @classmethod
    def of(cls, u: Floats, peaks: Peaks, scales: Floats, root: Ints) -> "Population":
        return cls(u, nearness(peaks.excess, scales), peaks.step, peaks.limit, root)

    @classmethod
    def joined(cls, parts: list["Population"]) -> "Population":
        return cls(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))

    def beyond(self, height: float) -> "Population":
        return Population(*(values[self.nearness > height] for values in vars(self).values()))

    def moved_to(self, other: "Population", accepted: Bools) -> "Population":
        pairs = zip(vars(other).values(), vars(self).values(), strict=True)
        return Population(*(np.where(accepted, new.T, old.T).T for new, old in pairs))


def move(
    problem: Problem, rng: np.random.Generator, state: Population, level: Level, scales: Floats
) -> tuple[Population, float]:
    """One step of every chain. The proposal keeps the normal law, so only the level can reject."""
    acceptance = 0.0
    for _ in range(level.moves):
        u = crank_nicolson(state.u, problem.normals(rng, len(state.u)), level.spread)
        proposed = Population.of(u, problem.peaks(u), scales, state.root)
        accepted = proposed.nearness > level.height
        state = state.moved_to(proposed, accepted)
        acceptance += float(accepted.mean()) / level.moves
    return state, acceptance


@dataclass(frozen=True)
class Rung:
    """Paths beyond the last of `levels`, chain after chain for each move, and their probability."""

    population: Population
    levels: tuple[Level, ...]
    probability: float
    scales: Floats
    is_stalled: bool = False

    @property
    def failing_share(self) -> float:
        return float((self.population.nearness > 0).mean())


def ascent(
    problem: Problem,
    rng: np.random.Generator,
    size: int,
    share: float,
    scales: Floats | None = None,
    next_size: Callable[[Rung], int] | None = None,
    moves: Callable[[float, float], int] | None = None,
) -> Iterator[Rung]:
    """Plain paths, then a rung for each level that `share` pass, until so many fail or none do."""
    u = problem.normals(rng, size)
    peaks = problem.peaks(u)
    scales = limit_scales(problem, peaks.excess) if scales is None else scales
    rung, stride = Rung(Population.of(u, peaks, scales, np.arange(size)), (), 1.0, scales), 0.6
    yield rung
    while rung.failing_share < share and not rung.is_stalled:
        ranked = np.sort(rung.population.nearness)
        height = min(0.0, float(ranked[-int(len(ranked) * share) - 1]))
        seeds = rung.population.beyond(height)
        if not len(seeds.u) or rung.probability < SMALLEST_PROBABILITY:
            return
        length = round((next_size(rung) if next_size else size) / len(seeds.u))
        level = Level(
            height,
            max(2, length),
            _spread(seeds.u),
            moves(rung.probability, stride) if moves else 1,
        )
        population, level, stride, acceptance = _adapted(problem, rng, seeds, level, scales, stride)
        probability = rung.probability * len(seeds.u) / len(ranked)
        levels, is_stalled = (*rung.levels, level), acceptance < STALLED_ACCEPTANCE
        yield (rung := Rung(population, levels, probability, scales, is_stalled))


def _spread(seeds: Floats) -> Floats:
    """Variables that the level confines take shorter steps; the rest is sampling noise."""
    spread: Floats = seeds.std(axis=0)
    return (
        np.where(spread < 0.5, np.maximum(spread, 0.2), 1.0) if len(seeds) >= 50 else spread * 0 + 1
    )


def _adapted(
    problem: Problem,
    rng: np.random.Generator,
    seeds: Population,
    shape: Level,
    scales: Floats,
    stride: float,
) -> tuple[Population, Level, float, float]:
    """Grow the pilot's chains, tuning their stride; also the stride and the mean acceptance."""
    chain, rates = [seeds], []
    for number in range(1, shape.length):
        level = replace(shape, spread=np.minimum(stride * shape.spread, 1.0))
        state, rate = move(problem, rng, chain[-1], level, scales)
        stride = min(2.0, tuned_stride(stride, rate, IDEAL_ACCEPTANCE, 1 / math.sqrt(number)))
        chain.append(state)
        rates.append(rate)
    level = replace(shape, spread=np.minimum(stride * shape.spread, 1.0))
    return Population.joined(chain), level, stride, float(np.mean(rates))
