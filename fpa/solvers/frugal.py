"""How `auto` chooses for a costly model, where no pilot or search on the model can be afforded."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fpa.problem import BudgetSpent, Problem
from fpa.results.types import Answer
from fpa.solvers import guided, short_subset, subset
from fpa.solvers.context import Context
from fpa.solvers.method import Choice
from fpa.solvers.monte_carlo import MonteCarlo
from fpa.solvers.sampling.forecast import announce
from fpa.solvers.search.audit import UNAUDITED

# Rules of thumb.
PLAIN_PILOT, COMMON = 24, 3  # calls, and failures among them
COUNTING_IS_WORTH = 3.0  # times a guide's calls, as it has no blind spot
COUNTING_MARGIN = 1.3


@dataclass(frozen=True)
class Unguided:
    reason: str


def applies(problem: Problem, context: Context) -> bool:
    return problem.is_costly and problem.question.is_union and context.goal.samples is None


def has_room(problem: Problem) -> bool:
    return problem.meter.left >= short_subset.ROOM_FOR_A_SEARCH


def choose(problem: Problem, context: Context, may_guide: bool = True) -> Choice | Unguided:
    """Counting if it can be afforded, or else a guide if one helps."""
    count = int(min(PLAIN_PILOT, problem.meter.left / 4))
    rng = replace(context, stage="auto").rng("plain")
    hits = int(problem.peaks(problem.normals(rng, count)).failed.sum()) if count else 0
    if hits >= COMMON and _counting_calls(hits / count, context) <= problem.meter.left:
        return _counting(
            problem, context, hits / count, f"failure is common ({hits} of {count} pilot paths)"
        )
    if not may_guide:
        return Unguided("a guide was ruled out")
    try:
        return _after_training(problem, context)
    except BudgetSpent:
        return Unguided("the budget is too small to fit a guide")


def _after_training(problem: Problem, context: Context) -> Choice | Unguided:
    preparation = guided.Preparation(problem, context)
    if (sampler := preparation.sampler) is None:
        return Unguided("no guide could be fitted that reaches the barrier")
    poor = Unguided(
        f"the best guide, {sampler.guide.engine.summary}, predicts too poorly to help. Return the "
        "deformation of each part that yields as an output, or give a `guide` of your own"
    )
    # Where the guide fails often, even a useless one cannot be wrong by much in rarity.
    if math.hypot(*sampler.comparison.error(sampler.rarity)) > min(
        guided.LARGEST_ERROR, 0.5 + sampler.rarity.barrier / 5
    ):
        return poor
    probability = sampler.seen_probability()
    calls, counting = preparation.calls_needed(), _counting_calls(probability, context)
    if counting <= min(problem.meter.left, COUNTING_IS_WORTH * calls):
        return _counting(
            problem, context, probability, f"a fitted guide fails often ({probability:.1g})"
        )
    unguided = short_subset.calls_needed(probability, min(context.goal.target_cov, 0.15))
    if calls > unguided / 2:
        return poor
    reason = "the budget is short, and a fitted guide predicts the model"
    return preparation.choice(reason)


def _counting_calls(probability: float, context: Context) -> float:
    return COUNTING_MARGIN * max(1 - probability, 0.1) / probability / context.goal.target_cov**2


def _counting(problem: Problem, context: Context, probability: float, reason: str) -> Choice:
    announce(problem, context, MonteCarlo.name, _counting_calls(probability, context))
    return Choice(MonteCarlo(), problem, None, reason)


def unguided(problem: Problem, context: Context, why: Unguided) -> Answer | Choice:
    """Subset simulation, unless its first level shows that counting will do, or must."""
    stage = context.within("subset")
    rungs = short_subset.climb(problem, stage)
    first = next(rungs)
    share = first.failing_share
    if share >= short_subset.SHARE or (
        share and _counting_calls(share, context) <= 2 * problem.meter.left
    ):
        return _counting(problem, context, share, f"failure is common, and {why.reason}")
    if len(np.unique(first.population.nearness[first.population.nearness <= 0])) == 1:
        reason = f"the output is flat, which leaves no levels to climb, and {why.reason}"
        return Choice(MonteCarlo(), problem, None, reason)
    answer = short_subset.finished(problem, stage, first, rungs)
    return replace(answer, notes=(f"auto chose subset: {why.reason}.", *answer.notes))


def unguided_choice(problem: Problem, context: Context, why: Unguided) -> Choice:
    """For a study that needs a sampler: fixed levels, from a pilot."""
    sampler = subset.prepare(problem, context.within("subset"))
    return Choice(sampler, replace(problem, objections=(UNAUDITED,)), None, why.reason)
