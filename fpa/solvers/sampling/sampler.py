"""What a sampling method gives the driver."""

from abc import ABC, abstractmethod
from typing import ClassVar, Literal

import numpy as np

from fpa.model.arrays import Floats, Ints
from fpa.problem import Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.failing_paths import FailingPaths
from fpa.solvers.sampling.thresholds import Thresholds

BATCH_NUMBERS = 4_000_000  # 32 MB


class Sampler(ABC):
    """Immutable and picklable: `draw` runs in many threads or on other machines.

    `weights` says what a failing sample is worth: always the same ("equal"), at most a known
    amount ("bounded"), or a likelihood ratio whose tail the driver must watch ("unbounded").
    """

    name: ClassVar[str]
    weights: ClassVar[Literal["equal", "bounded", "unbounded"]] = "unbounded"
    remedy: ClassVar[str] = "Try `method: auto`."
    is_exhaustive: ClassVar[bool] = False  # whether no failure can have a weight above the others
    is_chained: ClassVar[bool] = False  # whether a sample is a family of Markov chains
    fits_paths: ClassVar[bool] = False  # whether `extended` gives each path a component

    @property
    def is_repairable(self) -> bool:
        return False

    @abstractmethod
    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch: ...

    def first_batch(self, problem: Problem) -> int:
        return 512 if self.weights == "unbounded" else 100

    def largest_batch(self, problem: Problem) -> int:
        return max(16, min(8192, BATCH_NUMBERS // problem.dimension))

    def cost(self) -> float:
        """Evaluations per sample, at a guess."""
        return 1.0

    def plain_share(self) -> float:
        """The share of samples drawn from the problem's own distribution."""
        return 0.0

    def weights_at(self, u: Floats, problem: Problem, rng: np.random.Generator) -> Floats | None:
        """What a sample would be worth if it held each of these failing paths.

        The audit rests on this. With None it can only compare the estimate with the search's.
        """
        return None

    def given(self, problem: Problem, rng: np.random.Generator, parameters: Floats) -> Batch | None:
        """A sample of the failure probability for each row of the parameters' standard normals."""
        return None

    def explored(self, problem: Problem) -> Problem:
        """What a search for the audit runs on: the problem itself, or a cheap guide to it."""
        return problem

    def seen_probability(self) -> float:
        """What the set-up has seen of the probability."""
        return 0.0

    def discounted(self, factor: float) -> "Sampler":
        """The same samples, but what it has seen counts for so much less in later repairs."""
        return self

    def families(self, problem: Problem) -> Ints:
        """For each limit state, the first of those that one further component would cover."""
        return np.arange(problem.limits)

    def extended(self, problem: Problem, way: FailingPaths, context: Context) -> "Sampler":
        """With a further component for this way of failing, if the sampler `is_repairable`."""
        return self

    def closed_form(self, problem: Problem) -> Answer | None:
        """The mean curves along time, if they need no samples."""
        return None

    def alone(self, instant: int) -> "Sampler | None":
        """For a curve: a sampler of this one of its values, if that is any cheaper."""
        return None

    def for_neighbour(self, problem: Problem) -> "Sampler | None":
        """The sampler for a slightly different problem. With None, one is prepared afresh."""
        return None

    def for_thresholds(
        self, problem: Problem, thresholds: Thresholds, context: Context
    ) -> "Sampler | None":
        """A sampler whose batches also hold, as `others`, their worth at the lower thresholds."""
        return None

    def at_threshold(self, height: float) -> "Sampler":
        """As the audit sees it on the problem whose threshold lies at this height."""
        return self

    def annotated_lower(self, answer: Answer) -> Answer:
        """The answer at a lower threshold, as far as these samples tell it."""
        return answer

    def annotated(self, problem: Problem, answer: Answer) -> Answer:
        """The answer with the method's own findings, such as its design points."""
        return answer


class PortableSampler(Sampler):
    """Its proposal is unbiased for any problem with the same variables, however it was fitted."""

    def for_neighbour(self, problem: Problem) -> Sampler:
        return self
