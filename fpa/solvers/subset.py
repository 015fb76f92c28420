"""Subset simulation with adaptive conditional sampling.

Source: Au and Beck (2001) on subset simulation, with the adaptive moves of Papaioannou, Betz,
Zwirglmaier and Straub (2015). P is the product of the levels' conditional probabilities.

A pilot run adapts the levels and the chains' step sizes, and is then discarded. With those fixed,
each starting path and its descendants form an independent, unbiased run, so the c.o.v. needs no
assumption about how chains are correlated.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from fpa.engine.base import DIVERGED, SAFE
from fpa.model.arrays import Floats
from fpa.problem import Problem
from fpa.results.types import Answer
from fpa.solvers import short_subset
from fpa.solvers.context import Context
from fpa.solvers.method import LOWEST_BOUND, Method, NoAnswer
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.levels import Level, Population, Rung, ascent, move
from fpa.solvers.sampling.sampler import BATCH_NUMBERS, PortableSampler, Sampler
from fpa.solvers.sampling.scoring import scored
from fpa.solvers.sampling.thresholds import Thresholds, together
from fpa.spec.fields import Block

RELATIVES = 3  # followed from each level in the audit, which needs only an order of magnitude
PILOT_NUMBERS = 20_000_000  # 160 MB


class SubsetOptions(Block):
    level_probability: Annotated[float, Field(ge=0.02, le=0.5)] = 0.1
    pilot_samples: Annotated[int, Field(ge=100, le=100_000)] = 1000


def _thinned(
    family: Population, count: Floats, height: float, rng: np.random.Generator
) -> tuple[Population, Floats]:
    """Those beyond the height, with a few of each root standing for `count` of them."""
    passed = family.nearness > height
    chance = np.minimum(RELATIVES / np.maximum(np.bincount(family.root, passed), 1), 1.0)[
        family.root
    ]
    kept = passed & (rng.random(len(passed)) < chance)
    return Population(*(values[kept] for values in vars(family).values())), (count / chance)[kept]


@dataclass(frozen=True)
class Subset(PortableSampler):
    levels: tuple[Level, ...]
    scales: Floats
    growth: float  # evaluations per starting path, in the pilot

    name = "subset"
    is_chained = True
    remedy = "Try `method: auto`."

    @classmethod
    def up_to(cls, top: Rung) -> "Subset":
        return cls(
            top.levels, top.scales, 1 + sum(x.moves * (1 - 1 / x.length) for x in top.levels)
        )

    def below(self, height: float) -> "Subset":
        """The ladder for the problem whose threshold lies at this height."""
        levels = (replace(x, height=x.height - height) for x in self.levels if x.height <= height)
        return Subset(tuple(levels), self.scales, self.growth)

    def climb(self, problem: Problem, rng: np.random.Generator, u: Floats) -> Iterator[Population]:
        """The starting paths, then their descendants beyond each level."""
        population = Population.of(u, problem.peaks(u), self.scales, np.arange(len(u)))
        yield population
        for level in self.levels:
            population = self._chains(problem, rng, population.beyond(level.height), level)
            yield population

    def _chains(
        self, problem: Problem, rng: np.random.Generator, seeds: Population, level: Level
    ) -> Population:
        chain = [seeds]
        while len(chain) < level.length and len(seeds.u):
            chain.append(move(problem, rng, chain[-1], level, self.scales)[0])
        return Population.joined(chain)

    def weights_at(self, u: Floats, problem: Problem, rng: np.random.Generator) -> Floats:
        """The chains are reversible, so a failing path's family can be grown from it backwards.

        Where the levels do not lead to a failure, all its relatives fail too.
        """
        ancestor = Population.of(u, problem.peaks(u), self.scales, np.arange(len(u)))
        cousins = []
        for level in reversed(self.levels):
            place, start, state = rng.integers(level.length, size=len(u)), ancestor, ancestor
            chain = []
            for number in range(1, level.length):  # back to the seed, then on from the start
                state = state.moved_to(start, place == number - 1)
                state = move(problem, rng, state, level, self.scales)[0]
                ancestor = ancestor.moved_to(state, place == number)
                chain.append(state)
            cousins.append(Population.joined(chain))
        family, count = ancestor.beyond(np.inf), np.zeros(0)
        for level, born in zip(self.levels, reversed(cousins), strict=True):
            seeds, count = _thinned(family, count, level.height, rng)
            family = Population.joined([self._chains(problem, rng, seeds, level), born])
            count = np.append(np.tile(count, level.length), np.ones(len(born.u)))
        fails = np.bincount(family.root, count * (family.nearness > 0), len(u))
        return (1 + fails) / math.prod(float(level.length) for level in self.levels)

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        u = problem.normals(rng, count)
        failed = deque(self.climb(problem, rng, u), maxlen=1).pop().beyond(0.0)
        weight = np.full(len(failed.u), 1 / math.prod(float(level.length) for level in self.levels))
        if problem.question.is_union:
            batch = Batch.of_paths(weight, failed.step, failed.limit, failed.u)
            batch = batch.with_parameters(failed.u[:, : len(problem.model.parameters)])
        elif len(weight):
            batch = scored(problem, failed.u, weight)
        else:
            return scored(problem, u[:1], np.zeros(1)).grouped(np.zeros(1, np.int64), count)
        return batch.grouped(failed.root, count)

    def first_batch(self, problem: Problem) -> int:
        """A black box's budget may pay for no more than a few hundred families."""
        affordable = problem.meter.limit / self.growth / 16 if problem.is_black_box else math.inf
        return int(max(16, min(1024, affordable)))

    def largest_batch(self, problem: Problem) -> int:
        return max(64, min(4096, BATCH_NUMBERS // 2 // problem.dimension))

    def cost(self) -> float:
        return self.growth

    def plain_share(self) -> float:
        return 1.0

    def for_thresholds(
        self, problem: Problem, thresholds: Thresholds, context: Context
    ) -> Sampler | None:
        if not problem.question.is_union:
            return None
        ladder = self
        if not np.array_equal(self.scales, thresholds.scales):
            ladder = prepare(problem, context.within("ladder"), thresholds.scales)
        return SubsetAtThresholds(**vars(ladder), heights=thresholds.heights)

    def annotated(self, problem: Problem, answer: Answer) -> Answer:
        return replace(answer, details=answer.details | {"levels": len(self.levels)})


@dataclass(frozen=True)
class SubsetAtThresholds(Subset):
    """Each barrier is counted on the last rung below it. When paths pass it is not known."""

    heights: Floats

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        rungs = np.searchsorted([level.height for level in self.levels], self.heights, "right")
        weights = 1 / np.cumprod([1.0, *(level.length for level in self.levels)])
        found: dict[int, Batch] = {}
        for rung, population in enumerate(self.climb(problem, rng, problem.normals(rng, count))):
            for index in np.flatnonzero(rungs == rung).tolist():
                found[index] = _counted(population, self.heights[index], weights[rung], count)
        return together([found[index] for index in range(len(found))])

    def at_threshold(self, height: float) -> Sampler:
        return self.below(height)

    def annotated_lower(self, answer: Answer) -> Answer:
        return replace(answer, curves={}, shares={})


def _counted(population: Population, height: float, weight: float, roots: int) -> Batch:
    beyond = population.beyond(height)
    step, limit = beyond.step, beyond.limit
    if height < 0:
        limit = np.where((step != SAFE) & (limit == DIVERGED), DIVERGED, 0)
        step = np.ones_like(step)
    batch = Batch.of_paths(np.full(len(step), weight), step, limit, beyond.u)
    return batch.grouped(beyond.root, roots)


def prepare(problem: Problem, context: Context, scales: Floats | None = None) -> Subset:
    options, rng = context.options_of(SubsetOptions), context.rng("pilot")
    size = options.pilot_samples
    if "pilot_samples" not in options.model_fields_set:
        size = int(max(100, min(size, problem.meter.left / 40, PILOT_NUMBERS / problem.dimension)))
    for rung in ascent(problem, rng, size, options.level_probability, scales):
        context.report(f"subset: level {len(rung.levels) + 1}", None)
    if rung.is_stalled or rung.failing_share < options.level_probability:
        raise stalled(rung.probability, len(rung.levels), size)
    return Subset.up_to(rung)


def stalled(probability: float, levels: int, size: int) -> NoAnswer:
    # Allow a factor of two for each level. Higher up, the chains may have lost the way instead.
    bound = min(1.0, max(probability * 2.0**levels, LOWEST_BOUND)) if levels else 3.7 / size
    return NoAnswer(
        f"No failure found: the chains stalled short of the barrier after {levels} levels, so the "
        f"probability is below about {bound:.1g}. Check that the barrier can be reached, or raise "
        "`pilot_samples`.",
        bound,
    )


def _within_budget(problem: Problem, context: Context) -> Answer | None:
    """Options that the user has set, and a fixed number of samples, ask for the usual scheme."""
    is_free = not context.options_of(SubsetOptions).model_fields_set and not context.goal.samples
    return (
        short_subset.short_run(problem, context)
        if is_free and short_subset.applies(problem)
        else None
    )


METHOD = Method(
    name=Subset.name,
    summary="Markov chains climb a ladder of levels; needs nothing of the model",
    prepare=prepare,
    within_budget=_within_budget,
    shares_paths=True,
    options=SubsetOptions,
)
