"""Families of paths that climb the guide, of which a few are put to the model.

Each state of a family is counted at the last level that it passes, so the states of all levels
together stand for the whole space. One that is put to the model with the chance c has its weight
divided by c (Horvitz and Thompson 1952, from memory), which is unbiased whatever the guide.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fpa.engine.guidance import Guide
from fpa.model.arrays import Floats, Ints
from fpa.problem import Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context
from fpa.solvers.guidance.allocation import Allocation
from fpa.solvers.guidance.check import Check, Trial
from fpa.solvers.guidance.survey import Comparison, Rarity, Survey
from fpa.solvers.guidance.verdict import with_verdict
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.levels import Population
from fpa.solvers.sampling.sampler import PortableSampler, Sampler
from fpa.solvers.sampling.scoring import scored
from fpa.solvers.sampling.thresholds import Thresholds, scored_at_thresholds, together
from fpa.solvers.subset import Subset

SURVEY_PATHS = 640  # for levels that keep the families' sizes within a factor of about 1.5
PILOT_FAMILIES, PILOT_EFFECTIVE, MOST_PILOTS = 640, 8, 24  # a tenth or so of a run (rules of thumb)
GENEROSITY = 3.0  # so much is the most by which the chances of a batch are raised
CALLS_PER_BATCH = 64  # enough for many workers, and little past the target (rule of thumb)


@dataclass(frozen=True)
class Guided(PortableSampler):
    guide: Problem
    ladder: Subset
    rarity: Rarity
    allocation: Allocation
    comparison: Comparison
    check: Check | None = None
    thresholds: Thresholds | None = None

    name = "guided"
    is_chained = True
    remedy = "Raise `solver.max_evaluations`, or give a `guide` that is closer to the model."

    @classmethod
    def of(
        cls,
        guide: Problem,
        comparison: Comparison,
        context: Context,
        thresholds: Thresholds | None = None,
    ) -> "Guided | None":
        """None if the guide's paths cannot be led to its barrier."""
        scales, heights = (thresholds.scales, thresholds.heights) if thresholds else (None, [0.0])
        survey = Survey.of(guide, context.rng("survey"), SURVEY_PATHS, scales)
        if not survey.reaches_barrier:
            return None
        rarity, ladder = survey.rarity, Subset.up_to(survey.top)
        barriers = rarity.at(np.array(heights)).tolist()
        allocation = Allocation.of(
            barriers, comparison.error(rarity), _family_variance(ladder, guide, context)
        )
        return cls(guide, ladder, rarity, allocation, comparison, thresholds=thresholds)

    @property
    def trial(self) -> Trial:
        return Trial(self.guide, self.rarity, *self.comparison.error(self.rarity))

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        u, weight, root = self._chosen(rng, count)
        if self.thresholds is None:
            return scored(problem, u, weight).grouped(root, count)
        batch = scored_at_thresholds(problem, u, weight, self.thresholds)
        return together([each.grouped(root, count) for each in (batch, *batch.others)])

    def _chosen(self, rng: np.random.Generator, count: int) -> tuple[Floats, Floats, Ints]:
        """The paths for the model, with their weights and their families.

        The levels are rough, so the families may grow more or less than was planned. Candidates
        are therefore kept too generously, and then thinned to the number of calls that is wanted.
        """
        parts = []
        size = self.ladder.largest_batch(self.guide)
        strata = (
            (first, *stratum)
            for first in range(0, count, size)
            for stratum in self._strata(rng, min(size, count - first))
        )
        for first, states, rows, weight in strata:
            demand = weight * self.allocation.intensity_at(self.rarity.at(states.nearness[rows]))
            luck = rng.random(len(rows))
            kept = luck < GENEROSITY * demand
            parts.append(
                (
                    states.u[rows[kept]],
                    first + states.root[rows[kept]],
                    weight[kept],
                    demand[kept],
                    luck[kept],
                    demand.sum(keepdims=True),
                )
            )
        u, root, weight, demand, luck, total = map(np.concatenate, zip(*parts, strict=True))
        chance = np.minimum(
            min(count * self.allocation.calls / total.sum(), GENEROSITY) * demand, 1.0
        )
        called = luck < chance
        if not called.any():  # a batch must hold a path, but this one counts for nothing
            return np.zeros((1, self.guide.dimension)), np.zeros(1), np.zeros(1, np.int64)
        return u[called], weight[called] / chance[called], root[called]

    def _strata(
        self, rng: np.random.Generator, count: int
    ) -> Iterator[tuple[Population, Ints, Floats]]:
        """For each level, the distinct states that go no farther, and their weights."""
        levels, each = self.ladder.levels, 1.0
        climb = self.ladder.climb(self.guide, rng, self.guide.normals(rng, count))
        for states, following in zip(climb, (*levels, None), strict=True):
            # A chain that stays where it is needs one call for all that time.
            marks = states.root + 1j * states.u[:, :: max(1, self.guide.dimension // 8)].sum(axis=1)
            _, rows, repeats = np.unique(marks, return_index=True, return_counts=True)
            stays = states.nearness[rows] <= (following.height if following else math.inf)
            yield states, rows[stays], each * repeats[stays].astype(float)
            each /= following.length if following else 1

    def first_batch(self, problem: Problem) -> int:
        return max(16, int(CALLS_PER_BATCH / self.allocation.calls))

    def largest_batch(self, problem: Problem) -> int:
        return self.first_batch(problem)

    def cost(self) -> float:
        return self.allocation.calls

    def seen_probability(self) -> float:
        return self.allocation.probability

    def explored(self, problem: Problem) -> Problem:
        assert isinstance(self.guide.engine, Guide)
        return problem.guided_by(self.guide.engine)

    def weights_at(self, u: Floats, problem: Problem, rng: np.random.Generator) -> Floats:
        """Of the guide's failures: whether the levels lead to them."""
        return self.ladder.weights_at(u, self.explored(problem), rng)

    def for_thresholds(
        self, problem: Problem, thresholds: Thresholds, context: Context
    ) -> Sampler | None:
        shared = Guided.of(self.guide, self.comparison, context.within("thresholds"), thresholds)
        return shared and replace(shared, check=self.check)

    def at_threshold(self, height: float) -> Sampler:
        return replace(self, ladder=self.ladder.below(height))

    def annotated(self, problem: Problem, answer: Answer) -> Answer:
        assert self.check is not None
        return with_verdict(answer, self.guide, self.comparison, self.rarity, self.check)

    def annotated_lower(self, answer: Answer) -> Answer:
        return self.annotated(self.guide, answer)


def _family_variance(ladder: Subset, guide: Problem, context: Context) -> float:
    """Of a family's failures on the guide, over their squared mean. It sets only the cost."""
    rng, sizes = context.rng("families"), np.zeros(0)
    for _ in range(MOST_PILOTS):
        top = deque(ladder.climb(guide, rng, guide.normals(rng, PILOT_FAMILIES)), maxlen=1).pop()
        sizes = np.append(sizes, np.bincount(top.root[top.nearness > 0], minlength=PILOT_FAMILIES))
        effective = sizes.sum() ** 2 / max(float(sizes @ sizes), 1.0)
        if effective >= PILOT_EFFECTIVE:
            break
    return float(len(sizes) / max(effective - 1, 1.0))
