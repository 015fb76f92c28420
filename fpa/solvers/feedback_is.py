"""Importance sampling that steers the noise by the state, with a learned feedback law.

A fixed design-point force loses its phase when the frequency depends on the amplitude; a force
that follows the state does not. Any law gives an unbiased estimate, and a good one a cheap one.

The weight is Girsanov's likelihood ratio, as in Bucher and Macke, summed over all onsets: with a
shift s_k and an onset probability pi_k, L <- (L + pi_k) exp(s_k Z_k - s_k^2 / 2). The law is
learned by Rubinstein's cross-entropy method.
"""

from dataclasses import dataclass, replace

import numpy as np

from fpa.engine.steering import Passages, Starts, Watch
from fpa.model.arrays import Floats, Ints
from fpa.problem import Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context
from fpa.solvers.feedback.control_law import Law, LawMixture
from fpa.solvers.feedback.families import families_of
from fpa.solvers.feedback.learning import Learned, learn_by_levels, learn_from_paths
from fpa.solvers.feedback.long_run import learn_on_window
from fpa.solvers.feedback.training import unsteered
from fpa.solvers.method import Method, Need
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.defensive import mixture_shares
from fpa.solvers.sampling.failing_paths import FailingPaths
from fpa.solvers.sampling.instants import AtInstants, at_instant
from fpa.solvers.sampling.sampler import PortableSampler, Sampler
from fpa.solvers.sampling.short_window import short_window
from fpa.solvers.sampling.streamed import (
    failure_watch,
    largest_streamed,
    streamed_batch,
    streamed_levels,
    watched_steps,
    worth,
)
from fpa.solvers.sampling.thresholds import Thresholds, together
from fpa.solvers.search.findings import search

# Rules of thumb, checked on the calibration.
MOST_INSTANTS = 50  # each gets a law; closer times share their failures, so other samplers do well
SPARE_SHARE = 0.35  # in a sweep, for the laws of lower levels
WITH_DEFENSIVE_COPY = np.array([0.8, 0.2])
# Paths that fail with less of a push than the law gives carry the largest weights.
STRENGTHS = {1.0: 0.75, 0.7: 0.25}
# For a limit state that one law did not cover. These halved the cost of a forced Duffing
# oscillator, but doubled that of a plain one.
CAUTIOUS_STRENGTHS = {1.0: 0.3, 0.7: 0.4, 0.4: 0.3}


@dataclass(frozen=True)
class Feedback(PortableSampler):
    mixture: LawMixture
    learned: tuple[Learned, ...]
    spare: tuple[Law, ...]  # learned on the way up; they suit lower barriers

    name = "feedback_is"

    @classmethod
    def of(
        cls, problem: Problem, learned: tuple[Learned, ...], spare: tuple[Law, ...]
    ) -> "Feedback":
        if not learned:
            return cls(unsteered(problem), learned, spare)
        shares = mixture_shares([each.probability for each in learned])
        splits = (WITH_DEFENSIVE_COPY if len(each.laws) > 1 else np.ones(1) for each in learned)
        shares = np.concatenate(
            [share * split for share, split in zip(shares, splits, strict=True)]
        )
        laws = tuple(law for each in learned for law in each.laws)
        is_hard = len({each.family for each in learned}) < len(learned)
        return cls(
            LawMixture(laws, shares, CAUTIOUS_STRENGTHS if is_hard else STRENGTHS), learned, spare
        )

    @property
    def is_repairable(self) -> bool:
        return True

    def families(self, problem: Problem) -> Ints:
        return families_of(problem.model)

    def weights_at(self, u: Floats, problem: Problem, rng: np.random.Generator) -> Floats:
        assert problem.streaming is not None
        passages = problem.replay(u, failure_watch(problem), self.mixture.steering)
        weights = self.mixture.weights(u[:, ~problem.streaming.white_variables], passages)
        return np.where(worth(problem, passages) > 0, weights, 0.0)[:, 0]

    def seen_probability(self) -> float:
        return sum(each.probability for each in self.learned)

    def discounted(self, factor: float) -> Sampler:
        learned = (replace(each, probability=factor * each.probability) for each in self.learned)
        return replace(self, learned=tuple(learned))

    def extended(self, problem: Problem, way: FailingPaths, context: Context) -> Sampler:
        new = learn_from_paths(problem, way, self.learned, context)
        return self.of(problem, (*self.learned, new), self.spare)

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        starts, passages, weights = self._paths(problem, rng, count, failure_watch(problem))
        return streamed_batch(problem, starts, passages, weights[:, 0], self.mixture.steering)

    def given(self, problem: Problem, rng: np.random.Generator, parameters: Floats) -> Batch:
        assert problem.streaming is not None
        starts, shares = self.mixture.starts_given(problem.streaming, rng, parameters)
        passages = problem.stream(starts, failure_watch(problem), self.mixture.steering)
        weights = self.mixture.weights_given(shares, passages)
        return Batch.of_paths(weights[:, 0], passages.step[:, 0], passages.limit[:, 0])

    def draw_levels(
        self, problem: Problem, rng: np.random.Generator, count: int, scales: Floats, levels: Floats
    ) -> list[Batch]:
        """From the same paths, a batch for each ascending level of the largest excess * scale."""
        starts, passages, weights = self._paths(
            problem, rng, count, Watch(watched_steps(problem), scales, levels)
        )
        return streamed_levels(problem, starts, passages, weights, self.mixture.steering)

    def _paths(
        self, problem: Problem, rng: np.random.Generator, count: int, watch: Watch
    ) -> tuple[Starts, Passages, Floats]:
        assert problem.streaming is not None
        starts = self.mixture.starts(problem.streaming, rng, count)
        passages = problem.stream(starts, watch, self.mixture.steering)
        return (
            starts,
            passages,
            self.mixture.weights(starts.static, passages) * worth(problem, passages),
        )

    def largest_batch(self, problem: Problem) -> int:
        return largest_streamed(problem) or super().largest_batch(problem)

    def plain_share(self) -> float:
        return self.mixture.plain_share if self.learned else 1.0

    def for_thresholds(self, problem: Problem, thresholds: Thresholds, context: Context) -> Sampler:
        return FeedbackAtThresholds(_widened(self), self.learned, (), thresholds)

    def annotated(self, problem: Problem, answer: Answer) -> Answer:
        assert problem.streaming is not None
        law = {
            "feedback_gains": self.mixture.steering.gains,
            "feedback_onsets": self.mixture.steering.onsets,
            "feedback_strengths": np.array([*self.mixture.strengths.items()]),
            "feedback_shares": self.mixture.shares,
            "feedback_parameter_shifts": np.array(
                [law.static.mean[: len(problem.model.parameters)] for law in self.mixture.laws]
            ),
        }
        features = {"feedback_features": [*problem.streaming.feature_names, "1"]}
        return replace(answer, arrays=answer.arrays | law).with_details(**features)


@dataclass(frozen=True)
class FeedbackAtThresholds(Feedback):
    thresholds: Thresholds

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        scales, heights = self.thresholds.scales, self.thresholds.heights[::-1]
        return together(self.draw_levels(problem, rng, count, scales, heights)[::-1])


def _widened(sampler: Feedback) -> LawMixture:
    """Lower barriers are passed in more ways, some of them negligible at the rarest."""
    mixture, spare = sampler.mixture, sampler.spare
    if not spare:
        return mixture
    extra = np.full(len(spare), SPARE_SHARE * mixture.shares.sum() / len(spare))
    shares = np.append((1 - SPARE_SHARE) * mixture.shares, extra)
    return replace(mixture, laws=(*mixture.laws, *spare), shares=shares)


def prepare(problem: Problem, context: Context) -> Sampler:
    """`problem` is on the compiled engine."""
    if problem.question.is_curve:
        return _at_each_instant(problem, context)
    if (window := short_window(problem)) is not None:
        stage = context.within("short window")
        paths = search(window, stage).paths
        if learned := learn_on_window(problem, window, paths, stage):
            return Feedback.of(problem, tuple(learned), ())
    learned, spare = learn_by_levels(problem, context.within("learning"))
    return Feedback.of(problem, tuple(learned), tuple(spare))


def _at_each_instant(problem: Problem, context: Context) -> Sampler:
    """From the last time back, as each law is a good first guess for an earlier time."""
    steps, parts = problem.steps.tolist(), list[Feedback]()
    for instant in reversed(range(len(steps))):
        later = parts[0].learned if parts else ()
        similar = [each.advanced(steps[instant + 1] - steps[instant]) for each in later]
        own = at_instant(problem, instant)
        learned, _ = learn_by_levels(own, context.within(f"instant {instant}"), similar)
        parts.insert(0, Feedback.of(own, tuple(learned), ()))
    return AtInstants(tuple(parts))


def _steerable(problem: Problem) -> Problem:
    """A linear problem has to move to the compiled engine."""
    return problem if problem.streaming else problem.compiled()


def _has_white_noise(problem: Problem) -> bool:
    model = problem.model
    return model.external is None and any(c.white for c in model.channels)


def _has_few_instants(problem: Problem) -> bool:
    return not problem.question.is_curve or len(problem.steps) <= MOST_INSTANTS


METHOD = Method(
    name=Feedback.name,
    summary="steers white noise by a learned feedback law; for rare nonlinear failures",
    prepare=prepare,
    shaping_filters="always",
    adapt=_steerable,
    shares_paths=True,
    analyses=("first_passage", "exceedance", "crossing_rate"),
    needs=(
        Need("equations of motion and a white-noise input", _has_white_noise),
        Need("equations that are small enough to compile", lambda problem: problem.can_be_compiled),
        Need(f"a curve of at most {MOST_INSTANTS} times", _has_few_instants),
    ),
)
