"""What the samplers built on design points share: their weights, their audit and their report."""

from dataclasses import asdict, dataclass, replace
from typing import Self

import numpy as np

from fpa.problem import Problem
from fpa.results.types import Answer
from fpa.solvers.design.failures import Coverage
from fpa.solvers.design.groundwork import Groundwork
from fpa.solvers.design.mixture import Mixture
from fpa.solvers.design.point import DesignPoint
from fpa.solvers.design.showing import leading, realisations
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.sampler import BATCH_NUMBERS, Sampler
from fpa.solvers.sampling.scoring import scored
from fpa.solvers.sampling.tally import Tally
from fpa.spec.fields import Block


class TuningOptions(Block):
    tune: bool = True


@dataclass(frozen=True)
class CentredSampler(Sampler):
    mixture: Mixture
    shown: tuple[DesignPoint, ...]
    overlooked: tuple[str, ...]
    coverage: Coverage | None

    @classmethod
    def on(cls, work: Groundwork, mixture: Mixture) -> Self:
        coverage = work.known and Coverage.of(work.known, mixture.weights(work.known.u))
        return cls(mixture, leading(work.survey.points), work.survey.overlooked, coverage)

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        u = self.mixture.draw(problem, rng, count)
        return scored(problem, u, self.mixture.weights(u))

    def first_batch(self, problem: Problem) -> int:
        return 128

    def largest_batch(self, problem: Problem) -> int:
        stored = max(16, BATCH_NUMBERS // 4 // len(self.mixture.share))
        return min(super().largest_batch(problem), stored)

    def plain_share(self) -> float:
        return self.mixture.shape.plain_share

    def blind_spot(self, tally: Tally) -> str | None:
        if self.coverage is None:
            return "no trial run failed, so there is no telling which failures the sampler misses"
        return self.coverage.complaint(tally.samples, tally.cov)

    def annotated(self, problem: Problem, answer: Answer) -> Answer:
        details = {
            "components": len(self.mixture.share),
            "nearest_beta": self.shown[0].beta if self.shown else None,
            "density": asdict(self.mixture.shape),
        }
        if self.coverage is not None:
            details["unseen_share"] = self.coverage.unseen(answer.samples)
        return replace(
            answer,
            converged=answer.converged and not self.overlooked,
            warnings=(*self.overlooked, *answer.warnings),
            realisations=(*realisations(problem, self.shown), *answer.realisations),
            details=answer.details | details,
        )
