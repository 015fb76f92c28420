"""What the samplers built on design points share: finding the points, a pilot, and an audit."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Self

import numpy as np
from scipy.special import log_ndtr, softmax

from fpa.model.arrays import Ints
from fpa.problem import Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context
from fpa.solvers.design.failures import Coverage, KnownFailures
from fpa.solvers.design.half_spaces import HalfSpaces
from fpa.solvers.design.mixture import Mixture, Shape
from fpa.solvers.design.point import DesignPoint, Effort
from fpa.solvers.design.showing import leading, realisations
from fpa.solvers.design.survey import Survey, design_points
from fpa.solvers.design.tuning import with_family_shares, with_offset
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.sampler import BATCH_NUMBERS, Sampler
from fpa.solvers.sampling.scoring import scored
from fpa.solvers.sampling.tally import Tally
from fpa.spec.fields import Block

# Rough points serve, but far ones are kept: FORM may understate their probability a millionfold.
ROUGH = Effort(tolerance=2e-3, iterations=80, negligible=1e-12)
SEARCH_EVALUATIONS = 1600
PER_FURTHER_LIMIT = 400
PILOT = 640
CHAINS = 128
MOVES = 12
PLAIN_SHARE = 0.02
EVEN_SHARE = 0.1  # goes to the ways of failing, or along time to the steps, in equal parts
TEMPERED_SHARE = 0.1
HELD_NUMBERS = 40_000_000


class TuningOptions(Block):
    tune: bool = True


@dataclass(frozen=True)
class Groundwork:
    """`known` is None if the pilot saw no failure, or if there was no budget for one."""

    survey: Survey
    mixture: Mixture
    known: KnownFailures | None

    @classmethod
    def of(cls, problem: Problem, context: Context) -> "Groundwork":
        context.report("design points", None)
        allowed = SEARCH_EVALUATIONS + PER_FURTHER_LIMIT * (problem.limits - 1)
        effort = replace(ROUGH, evaluations=min(allowed, problem.meter.left / 3))
        survey = design_points(problem, effort)
        mixture, family = _first_mixture(problem, survey)
        context.report("pilot", None)
        rng = context.rng("pilot")
        room = min(problem.meter.left / 3 / (PILOT + CHAINS * MOVES), 1.0)
        room = min(room, HELD_NUMBERS / (PILOT * problem.dimension))
        known = KnownFailures.drawn(problem, mixture, rng, max(int(room * PILOT), 1))
        if known is None:
            return cls(survey, mixture, None)
        if (chains := int(room * CHAINS)) > 0:
            known = known.joined(known.wandered(problem, rng, chains, MOVES))
        return cls(survey, with_offset(with_family_shares(mixture, family, known), known), known)

    def textbook(self, points: Sequence[DesignPoint]) -> Mixture:
        """Unit normals at the points, in proportion to FORM's probabilities."""
        if not points:
            return self.mixture
        spaces = HalfSpaces.of(points)
        share = np.maximum(softmax(log_ndtr(-spaces.beta)), 1e-300)
        return Mixture(spaces.alpha, spaces.beta, share, Shape())


def _first_mixture(problem: Problem, survey: Survey) -> tuple[Mixture, Ints]:
    """With each component's way of failing."""
    points = [point for point in survey.points if point.found]
    if not points:  # failure is certain
        axis = np.eye(1, problem.dimension)
        return Mixture(axis, np.zeros(1), np.ones(1), Shape(PLAIN_SHARE)), np.zeros(1, np.int64)
    spaces = HalfSpaces.of(points)
    logs, family = spaces.log_contributions(), np.array([point.family for point in points])
    even = np.ones(len(points))
    if not problem.question.follows_time:
        for member in family == np.unique(family)[:, None]:
            even[member] = softmax(logs[member])
    even_share = 0.4 if problem.question.along_time else EVEN_SHARE
    share = (1 - even_share - TEMPERED_SHARE) * softmax(logs) + TEMPERED_SHARE * softmax(logs / 2)
    share += even_share * even / even.sum()
    plain = 0.5 if survey.nearest.beta < 0 else PLAIN_SHARE
    return Mixture(spaces.alpha, spaces.beta, share / share.sum(), Shape(plain)), family


@dataclass(frozen=True)
class CentredSampler(Sampler):
    mixture: Mixture
    shown: tuple[DesignPoint, ...]
    overlooked: tuple[str, ...]
    coverage: Coverage | None

    @classmethod
    def on(cls, work: Groundwork, mixture: Mixture) -> Self:
        with np.errstate(over="ignore"):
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
            "design_points": len(self.mixture.share),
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
