"""How a method declares itself: what it solves, what it needs, and its options."""

from collections.abc import Callable
from dataclasses import dataclass

from fpa.problem import Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context
from fpa.solvers.sampling.sampler import Sampler
from fpa.spec.fields import Block

ALL_ANALYSES = ("first_passage", "exceedance", "crossing_rate", "excursions")


@dataclass(frozen=True)
class Need:
    description: str
    is_met: Callable[[Problem], bool]


LINEAR = Need(
    "a linear system under Gaussian load, with no random parameters",
    lambda problem: problem.linear is not None,
)
GRADIENT = Need("a model with gradients", lambda problem: problem.differentiable)


class NoOptions(Block):
    pass


class NoAnswer(Exception):
    """A method has given up. The message gives the cause and a remedy."""

    def __init__(self, message: str, upper_bound: float | None = None) -> None:
        super().__init__(message)
        self.upper_bound = upper_bound


@dataclass(frozen=True, kw_only=True)
class Method:
    """Give `prepare` for a sampling method, which the driver then runs; otherwise `solve`.

    With both, `solve` is run, and sweeps, sensitivities and `auto` may use `prepare`.
    """

    name: str
    summary: str
    prepare: Callable[[Problem, Context], Sampler] | None = None
    solve: Callable[[Problem, Context], Answer] | None = None
    analyses: tuple[str, ...] = ALL_ANALYSES
    needs: tuple[Need, ...] = ()
    options: type[Block] = NoOptions
    goals: tuple[str, ...] = ("target_cov", "samples")  # the ones that it heeds

    def obstacle(self, problem: Problem) -> str | None:
        """Why the method does not apply, or None if it does."""
        if problem.question.kind not in self.analyses:
            return f"it answers {', '.join(self.analyses)} only"
        unmet = [need.description for need in self.needs if not need.is_met(problem)]
        return f"it needs {unmet[0]}" if unmet else None
