"""What a method is handed besides the problem."""

import hashlib
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Protocol, TypeVar

import numpy as np

from fpa.problem import Problem
from fpa.results.types import SweepPoint
from fpa.spec.fields import Block

if TYPE_CHECKING:
    from fpa.solvers.sampling.tally import Progress
    from fpa.solvers.search.findings import Findings

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
Options = TypeVar("Options", bound=Block)

DEFAULT_TARGET_COV = 0.05


class Pool(Protocol):
    def map(
        self, function: Callable[[Shared, Task], Outcome], shared: Shared, tasks: Iterable[Task]
    ) -> Generator[Outcome, None, None]:
        """Results in order. It may work a few tasks ahead; closing it drops them."""


class SerialPool:
    def map(
        self, function: Callable[[Shared, Task], Outcome], shared: Shared, tasks: Iterable[Task]
    ) -> Generator[Outcome, None, None]:
        for task in tasks:
            yield function(shared, task)


class Journal:
    """Where the driver leaves its progress after each batch. This one keeps nothing."""

    def load(self, stage: str, sampler: object, problem: Problem) -> "Progress | None":
        return None

    def save(self, stage: str, progress: "Progress") -> None:
        pass

    def interim(self, estimate: float | None, interval: tuple[float, float]) -> None:
        """The best that could be said if the run were interrupted now."""

    def announce(self, forecast: str) -> None:
        """What the user should know before the run ends."""

    def point(self, stage: str, inputs: object, solve: Callable[[], SweepPoint]) -> SweepPoint:
        """A point of a sweep. One that has been finished from the same inputs may be recalled."""
        return solve()


@dataclass(frozen=True)
class Goal:
    """Sample until the c.o.v. meets `target_cov`, or else exactly `samples` times."""

    target_cov: float = DEFAULT_TARGET_COV
    samples: int | None = None


def _stay_quiet(activity: str, done: float | None) -> None:
    pass


@dataclass(frozen=True)
class Context:
    """Random streams follow from the seed and the names of the stages, never from timing."""

    seed: int
    goal: Goal = field(default_factory=Goal)
    options: Block | None = None
    pool: Pool = field(default_factory=SerialPool)
    journal: Journal = field(default_factory=Journal)
    report: Callable[[str, float | None], None] = _stay_quiet  # an activity, the fraction done
    stage: str = ""
    is_headline: bool = False  # whether the work is on a run's own answer
    findings: "Findings | None" = None  # of a search on this problem, if there has been one

    def within(self, name: str) -> "Context":
        """A sub-stage, with random streams of its own."""
        return replace(self, stage=f"{self.stage}/{name}")

    def tell(self, estimate: float | None, interval: tuple[float, float]) -> None:
        if self.is_headline:
            self.journal.interim(estimate, interval)

    def aiming_at(self, goal: Goal) -> "Context":
        return replace(self, goal=goal)

    def options_of(self, kind: type[Options]) -> Options:
        """The user's options if they are of this kind, and else the defaults."""
        return self.options if isinstance(self.options, kind) else kind()

    def rng(self, *labels: str | int) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64(self.seeds(*labels)))

    def seeds(self, *labels: str | int) -> np.random.SeedSequence:
        digest = hashlib.sha256("/".join((self.stage, *map(str, labels))).encode()).digest()
        return np.random.SeedSequence([self.seed, int.from_bytes(digest[:16])])
