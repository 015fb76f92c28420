"""How a method declares itself: what it solves, what it needs, and its options."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from fpa.problem import Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context
from fpa.solvers.sampling.sampler import Sampler
from fpa.spec.fields import Block

if TYPE_CHECKING:
    from fpa.solvers.search.findings import Findings

LOWEST_BOUND = 1e-7  # a search that finds nothing may have lost its way, and claims no less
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


def _unchanged(problem: Problem) -> Problem:
    return problem


class NoOptions(Block):
    pass


class ApproximationOptions(Block):
    spot_check: bool = True


class NoAnswer(Exception):
    """A method has given up. The message gives the cause and a remedy."""

    def __init__(self, message: str, upper_bound: float | None = None) -> None:
        super().__init__(message)
        self.upper_bound = upper_bound


@dataclass(frozen=True)
class Choice:
    """A prepared sampler, and the problem on the engine that it needs."""

    sampler: Sampler
    problem: Problem
    findings: "Findings | None" = None  # what it must be audited against
    reason: str = ""  # why it was picked, if there was a choice
    allowance: float = math.inf  # evaluations, after which another sampler should get its turn


@dataclass(frozen=True, kw_only=True)
class Method:
    """Give `prepare` for a sampling method, which the driver then runs; otherwise `solve`.

    With both, `solve` is run, and sweeps and sensitivities may use `prepare`. The fields after
    `goals` are abilities. Studies ask for them and never for a name, and the defaults are safe.
    """

    name: str
    summary: str
    prepare: Callable[[Problem, Context], Sampler] | None = None
    solve: Callable[[Problem, Context], Answer] | None = None
    analyses: tuple[str, ...] = ALL_ANALYSES
    needs: tuple[Need, ...] = ()
    options: type[Block] = NoOptions
    goals: tuple[str, ...] = ("target_cov", "samples")  # the ones that it heeds
    adapt: Callable[[Problem], Problem] = _unchanged  # moves the problem to another engine
    is_audited: bool = True  # False if its samplers can miss nothing, or it audits them itself
    shares_paths: bool = False  # whether its samplers have `for_thresholds`
    # One sampler for linear problems that differ in their thresholds alone.
    for_linear_thresholds: Callable[[Sequence[Problem]], Sampler] | None = None
    choose: Callable[[Problem, Context], Choice] | None = None  # picks among other methods
    # Solves a costly problem whose budget is too short for `prepare`, or else returns None.
    within_budget: Callable[[Problem, Context], Answer | None] | None = None
    stand_in: Callable[[Problem], str] | None = None  # the method to name before it has picked
    shaping_filters: Literal["always", "if nonlinear", "never"] = "never"  # for spectra
    counts: bool = False  # whether its cost goes as 1 / probability, so that no window helps it
    differentiates_beta: bool = False  # whether sensitivities follow from its design point

    def obstacle(self, problem: Problem) -> str | None:
        """Why the method does not apply, or None if it does."""
        if problem.question.kind not in self.analyses:
            return f"it answers {', '.join(self.analyses)} only"
        unmet = [need.description for need in self.needs if not need.is_met(problem)]
        return f"it needs {unmet[0]}" if unmet else None
