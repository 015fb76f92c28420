"""Subset simulation planned to fit a budget of some thousand calls.

Source: Au and Beck (2001). There is no room for a pilot, so this is the textbook run, whose levels
follow its own samples. Its bias is of the order of one over the paths of a level, and far below its
scatter. Each level takes an even share of what is left, by a forecast of the levels to come.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np
from scipy.special import log_ndtr, ndtri

from fpa.problem import BudgetSpent, Problem
from fpa.results.types import Z95, Answer, Curve
from fpa.solvers.context import Context
from fpa.solvers.method import LOWEST_BOUND
from fpa.solvers.realisations import typical_failure
from fpa.solvers.sampling.forecast import announce
from fpa.solvers.sampling.levels import Rung, ascent
from fpa.solvers.search.audit import UNAUDITED
from fpa.solvers.search.inflation import counted_bound

ROOM_FOR_A_SEARCH = 20_000  # calls, with which a search on the model can vouch for an answer
SHARE = 0.2  # of a level's paths seed the next; with few paths that is steadier than a tenth
FIRST_SHARE = 0.12  # of the budget, which suits a probability of 1e-6
FEWEST_PATHS = 20
RAREST = 1e-9  # a forecast goes no farther, as one from low levels errs on the rare side
SPARE_LEVELS = 0.7
NEIGHBOURS = 0.5  # the correlation allowed between the errors of successive levels
VARIANCE_PER_DECADE = 30.0  # squared c.o.v. x calls / decades^2: 60% at 1.5e-4 in 1,400 calls


def applies(problem: Problem) -> bool:
    is_short = FEWEST_PATHS <= problem.meter.left < ROOM_FOR_A_SEARCH
    return is_short and problem.is_costly and problem.question.is_union


def calls_needed(probability: float, cov: float) -> float:
    return VARIANCE_PER_DECADE * max(-math.log10(probability), 1.0) ** 2 / cov**2


def short_run(problem: Problem, context: Context) -> Answer:
    rungs = climb(problem, context)
    return finished(problem, context, next(rungs), rungs)


def climb(problem: Problem, context: Context) -> Iterator[Rung]:
    """The first rung is of plain paths, and the caller may stop there."""

    def next_size(rung: Rung) -> int:
        levels = math.log(_forecast(rung) / rung.probability) / math.log(SHARE) - 1
        fair = problem.meter.left / (1 - SHARE) / (max(math.ceil(levels), 1) + SPARE_LEVELS)
        return max(FEWEST_PATHS, int(fair))

    size = max(FEWEST_PATHS, int(FIRST_SHARE * problem.meter.left))
    return ascent(problem, context.rng("levels"), size, SHARE, next_size=next_size)


def finished(problem: Problem, context: Context, first: Rung, rest: Iterator[Rung]) -> Answer:
    announce(problem, context, "subset", calls_needed(_forecast(first), context.goal.target_cov))
    rungs = [first]
    with suppress(BudgetSpent):
        for rung in rest:
            rungs.append(rung)
            context.report(f"subset: level {len(rungs)}", problem.meter.spent / problem.meter.limit)
    return _answer(problem, rungs)


def _forecast(rung: Rung) -> float:
    """Of the probability, with the reliability index taken to be linear in the level."""
    shares = np.array([0.5, 0.1])
    low, high = np.quantile(np.clip(rung.population.nearness, -1e300, 1e300), 1 - shares)
    near, far = -ndtri(rung.probability * shares)
    index = far - high * (far - near) / (high - low) if high > low else math.inf
    return float(
        np.clip(
            np.exp(log_ndtr(-index)), min(RAREST, rung.probability * SHARE**3), rung.probability
        )
    )


def _log_error(rungs: list[Rung]) -> float:
    """The standard error of ln P. Each level's comes from the scatter among its chains."""
    heights, errors = [*(level.height for level in rungs[-1].levels), 0.0], []
    for rung, height in zip(rungs, heights, strict=True):
        passed = rung.population.nearness > height
        by_chain = passed.reshape(rung.levels[-1].length if rung.levels else 1, -1).sum(axis=0)
        errors.append(math.sqrt(by_chain.var() * len(by_chain)) / max(passed.sum(), 1))
    shared = sum(2 * NEIGHBOURS * a * b for a, b in pairwise(errors))
    return math.sqrt(sum(error**2 for error in errors) + shared)


def _answer(problem: Problem, rungs: list[Rung]) -> Answer:
    top, error = rungs[-1], _log_error(rungs)
    failed, paths = top.population.beyond(0.0), len(top.population.u)
    details = {"levels": len(top.levels)}
    if not len(failed.u):
        # Chains that stall may have lost the way, so only the plain paths give a bound.
        seen = rungs[0] if top.is_stalled else top
        bound = seen.probability * float(
            counted_bound(np.zeros(1), len(seen.population.u) // (1 + 4 * bool(seen.levels)))[0]
        )
        bound = min(1.0, max(bound * math.exp(Z95 * error * bool(seen.levels)), LOWEST_BOUND))
        warning = (
            f"No failure was reached in {problem.meter.spent:,} calls: the probability is below "
            f"about {bound:.1g}. Check that the barrier can be reached, or raise "
            "`solver.max_evaluations`."
        )
        return Answer(
            method="subset",
            estimate=None,
            ci95=(0.0, bound),
            converged=False,
            warnings=(warning,),
            details=details,
        )
    estimate, model = top.probability * top.failing_share, problem.model
    curve = (
        np.bincount(failed.step, minlength=problem.grid.steps + 1).cumsum()
        * top.probability
        / paths
    )
    sound = np.flatnonzero(failed.limit >= 0)
    criteria = np.array([limit.criterion for limit in model.limits])[failed.limit[sound]]
    shares = np.bincount(criteria, minlength=len(model.criteria)) / len(failed.u)
    return Answer(
        method="subset",
        estimate=estimate,
        cov=math.sqrt(math.expm1(min(error, 10.0) ** 2)),
        # An estimate that is right on average is more often below the truth than above it.
        ci95=(
            estimate / math.exp(Z95 * error),
            min(1.0, estimate * math.exp(Z95 * error + error**2 / 2)),
        ),
        converged=False,
        samples=sum(len(rung.population.u) for rung in rungs),
        warnings=(UNAUDITED,),
        curves={"first_passage": Curve(problem.grid.times, curve)}
        if problem.question.kind == "first_passage"
        else {},
        shares={c.name: float(share) for c, share in zip(model.criteria, shares, strict=True)},
        realisations=tuple(
            typical_failure(problem, failed.u[i], failed.limit[i], failed.step[i])
            for i in sound[:1]
        ),
        details=details,
    )
