"""Look for failures of the model where its guide is sure that there are none.

At the real level of randomness such a failure is as rare as the answer, and no affordable sample
would meet it. So the check raises the randomness until the guide's own failures are common, as
then are other ways of failing of a like probability. It calls the model on those of the inflated
paths that the guide still takes to be far from failure.
"""

from dataclasses import dataclass, replace

import numpy as np

from fpa.model.arrays import Floats
from fpa.problem import Problem
from fpa.solvers.context import Context
from fpa.solvers.guidance.inflation import Inflation
from fpa.solvers.guidance.survey import Comparison, Rarity
from fpa.solvers.search.inflation import counted_bound

# Rules of thumb, checked on the calibration's black boxes.
BUDGET_SHARE, MOST_CALLS = 0.12, 1000
FEWEST_CALLS = 100  # they meet a way of failing that takes 3% of the paths 19 times in 20
SAFE_MARGIN, SAFE_SCATTERS = 4.6, 4.0  # in rarity: a factor of 100, and so many of the errors
OUTLYING = 2.5  # in rarity; a smaller error on a path in a hundred adds under an eighth
TOLERATED = 0.15  # of the estimate, for outliers: about the c.o.v. at which sampling may stop
MOST_GROWTH = 2.0  # of the errors; good guides show up to 1.6, and more would excuse any outlier
TAUGHT = 16  # paths of a check that has failed
CANDIDATES, MOST_DRAWS = 256, 40


@dataclass(frozen=True)
class Trial:
    """A guide, with its error near failure."""

    guide: Problem
    rarity: Rarity
    bias: float
    scatter: float


@dataclass(frozen=True)
class Check:
    inflation: float
    u: Floats  # the paths on which the model gave a response
    peaks: Comparison
    unanswered: int
    errors: Floats  # in rarity, scaled to the size of those near failure
    outlying_share: float  # of the probability; see `_outlying_share`
    is_needed: bool = True  # it is not where failure is so common that no path is far from it

    @classmethod
    def of(cls, trial: Trial, factor: float, u: Floats, model: Floats, unanswered: int) -> "Check":
        peaks = Comparison.of(trial.guide, u, model)
        errors = _scaled_errors(peaks, trial) if len(u) else np.zeros(0)
        return cls(factor, u, peaks, unanswered, errors, _outlying_share(errors, trial.scatter))

    def against(self, trial: Trial) -> "Check":
        """The same responses, as a check on another guide."""
        return Check.of(trial, self.inflation, self.u, self.peaks.model, self.unanswered)

    @property
    def worst(self) -> Floats:
        return self.u[np.argsort(self.errors)[-TAUGHT:]]

    @property
    def is_passed(self) -> bool:
        return self.outlying_share <= TOLERATED

    @property
    def calls(self) -> int:
        return len(self.peaks.model) + self.unanswered

    @property
    def failures(self) -> int:
        return int((self.peaks.model > 0).any(axis=1).sum())

    @property
    def is_thorough(self) -> bool:
        return not self.is_needed or len(self.peaks.model) >= FEWEST_CALLS

    @property
    def bound(self) -> float:
        """On what the guide misses, if less randomness makes that rarer."""
        return min(
            1.0, float(counted_bound(np.array(self.failures), max(len(self.peaks.model), 1)))
        )


def planned_calls(problem: Problem) -> int:
    wanted = max(min(BUDGET_SHARE * problem.meter.whole, MOST_CALLS), 1.2 * FEWEST_CALLS)
    return int(min(wanted, problem.meter.left / 3))


def checked(problem: Problem, trial: Trial, context: Context) -> Check:
    """A larger budget adds paths to those of a smaller one."""
    context.report("guided: checking the guide", None)
    guide, rarity, rng = trial.guide, trial.rarity, context.rng("check")
    inflation = Inflation.of(guide, rarity.barrier, rng)
    safe = rarity.barrier - max(trial.bias, 0.0) - max(SAFE_MARGIN, SAFE_SCATTERS * trial.scatter)
    is_needed = rarity.barrier > SAFE_MARGIN + 1
    u, wanted = np.zeros((0, guide.dimension)), planned_calls(problem) * is_needed
    for _ in range(MOST_DRAWS):
        if len(u) >= wanted:
            break
        drawn = inflation.paths(rng, CANDIDATES)
        u = np.vstack([u, drawn[rarity.of(guide.peaks(drawn).excess) <= max(safe, 1.0)]])[:wanted]
    if not len(u):
        nothing = Check.of(trial, inflation.factor, u, np.zeros((0, guide.limits)), 0)
        return replace(nothing, is_needed=is_needed)
    with problem.exploring():
        found = problem.peaks(u)
    sound = ~found.diverged
    return Check.of(trial, inflation.factor, u[sound], found.excess[sound], int((~sound).sum()))


def _scaled_errors(peaks: Comparison, trial: Trial) -> Floats:
    """Stronger loads make all errors larger. Their lower half shows how much, outliers or none."""
    errors = trial.rarity.of(peaks.model) - trial.rarity.of(peaks.guide)
    low, middle = np.minimum(np.quantile(errors, [0.16, 0.5]), 1.0)
    growth = np.clip((middle - low) / trial.scatter, 1.0, MOST_GROWTH)
    scaled: Floats = (errors - max(trial.bias, middle)) / growth
    return scaled


def _outlying_share(errors: Floats, scatter: float) -> float:
    """What rare and large errors would add to the probability, if they befall all paths alike.

    A path that the model takes r higher in rarity fails exp(r) times as often as the guide says.
    Sampling is not planned for errors so far beyond those of the test, and would seldom meet one.
    """
    outlying = errors[errors > max(OUTLYING, SAFE_SCATTERS * scatter)]
    return float(np.exp(outlying - scatter**2 / 2).sum() / max(len(errors), 1))
