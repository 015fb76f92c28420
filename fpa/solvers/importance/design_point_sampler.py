"""What the samplers built on design points share: their weights, their repair and their report."""

from dataclasses import asdict, dataclass, replace
from typing import Self

import numpy as np

from fpa.model.arrays import Floats
from fpa.problem import Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context
from fpa.solvers.design_points.leading import leading, realisations
from fpa.solvers.design_points.point import DesignPoint
from fpa.solvers.importance.adaptation import Adaptation, with_planes
from fpa.solvers.importance.density import Mixture
from fpa.solvers.importance.tangents import planes_of_way
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.failing_paths import FailingPaths
from fpa.solvers.sampling.sampler import BATCH_NUMBERS, PortableSampler, Sampler
from fpa.solvers.sampling.scoring import scored
from fpa.spec.fields import Block

NEW_SHARES = (0.1, 0.8)  # the least and most that a repair takes of the mixture; a rule of thumb


class TuningOptions(Block):
    tune: bool = True


@dataclass(frozen=True)
class DesignPointSampler(PortableSampler):
    mixture: Mixture
    shown: tuple[DesignPoint, ...]
    scales: Floats  # of the limit states' excesses
    probability: float  # as the trial runs found it
    may_grow: bool  # the textbook's densities stay as they are printed

    fits_paths = True

    @classmethod
    def on(cls, work: Adaptation, mixture: Mixture, may_grow: bool) -> Self:
        probability = work.known.estimate if work.known else 0.0
        return cls(
            mixture,
            leading(work.survey.points),
            work.survey.scales,
            probability,
            may_grow and not work.is_ridged,
        )

    @property
    def is_repairable(self) -> bool:
        return self.may_grow

    def weights_at(self, u: Floats, problem: Problem, rng: np.random.Generator) -> Floats:
        return self.mixture.weights(u)

    def seen_probability(self) -> float:
        return self.probability

    def discounted(self, factor: float) -> Sampler:
        return replace(self, probability=factor * self.probability)

    def extended(self, problem: Problem, way: FailingPaths, context: Context) -> Sampler:
        planes = planes_of_way(problem, way, context.rng())
        share = float(np.clip(way.total / (way.total + self.probability), *NEW_SHARES))
        (mixture,) = with_planes(problem.model, self.mixture, planes, (share,))
        return replace(self, mixture=mixture, probability=self.probability + way.total)

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        u = self.mixture.draw(problem, rng, count)
        return scored(problem, u, self.mixture.weights(u))

    def given(self, problem: Problem, rng: np.random.Generator, parameters: Floats) -> Batch:
        return scored(problem, *self.mixture.draw_given(problem, rng, parameters))

    def first_batch(self, problem: Problem) -> int:
        return 128

    def largest_batch(self, problem: Problem) -> int:
        stored = max(16, BATCH_NUMBERS // 4 // len(self.mixture.share))
        return min(super().largest_batch(problem), stored)

    def plain_share(self) -> float:
        return self.mixture.shape.plain_share

    def annotated(self, problem: Problem, answer: Answer) -> Answer:
        shown = (*realisations(problem, self.shown), *answer.realisations)
        return replace(answer, realisations=shown).with_details(
            components=len(self.mixture.share),
            nearest_beta=self.shown[0].beta if self.shown else None,
            density=asdict(self.mixture.shape),
        )
