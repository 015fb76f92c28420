"""The one sampling loop: batch sizes, stopping, budget, checkpoints and parallel work.

Batch i has the same size and random stream whoever runs it, and batches are counted in order,
so neither the number of workers nor an interruption changes the result.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import count

import numpy as np

from fpa.problem import BudgetSpent, Meter, Problem
from fpa.solvers.context import Context, Goal
from fpa.solvers.sampling.diagnostics import complaint
from fpa.solvers.sampling.sampler import Sampler
from fpa.solvers.sampling.tally import Progress, Tally

# Rules of thumb, checked on the calibration.
GROWTH = 0.15  # of the samples so far, which bounds the overshoot
PATIENCE = 16  # give up on unhealthy weights once the c.o.v. is this far past its target, squared
HOPELESS = (50_000, 10)  # samples, and effective ones among them: 5% would take two million

Task = tuple[np.random.SeedSequence, int, float]
WantsMore = Callable[[Progress], bool]


def never(progress: Progress) -> bool:
    return False


def sample(
    sampler: Sampler,
    problem: Problem,
    context: Context,
    wants_more: WantsMore = never,
    noted: Callable[[Progress], None] = lambda progress: None,
) -> Progress:
    """Sample until the goal is met and the caller wants no more, or the budget is spent."""
    meter, goal = problem.meter, context.goal
    allowance = meter.left
    progress = context.journal.load(context.stage, sampler, problem) or Progress()
    meter.charge(progress.evaluations)
    if is_over(progress, sampler, goal) and not wants_more(progress):
        return progress
    sizes = _batch_sizes(sampler, problem, goal, progress, allowance)
    # A black box's batches run in turn, and must not start calls that the budget cannot pay for.
    tasks = (
        (context.seeds(i), n, meter.left if problem.is_black_box else allowance)
        for i, n in enumerate(sizes, progress.batches)
    )
    with closing(context.pool.map(_run_batch, (sampler, problem), tasks)) as outcomes:
        for tallies, evaluations in outcomes:
            if not tallies or evaluations > meter.left:
                meter.charge(int(min(evaluations, meter.left)))
                break
            meter.charge(evaluations)
            progress = progress.after(tallies[0], evaluations, *tallies[1:])
            context.journal.save(context.stage, progress)
            noted(progress)
            context.report(sampler.name, _fraction_done(progress, goal, allowance))
            if is_over(progress, sampler, goal) and not wants_more(progress):
                break
    if progress.tally is None:
        raise BudgetSpent
    return progress


def is_precise(tally: Tally, goal: Goal) -> bool:
    """A c.o.v. that is itself uncertain must be that much lower: no stopping on a lucky streak."""
    if goal.samples is not None:
        return tally.samples >= goal.samples
    return tally.hits > 0 and tally.cov * (1 + tally.cov_uncertainty) <= goal.target_cov


def is_hopeless(tally: Tally, sampler: Sampler, goal: Goal) -> bool:
    """Chains are exempt: a sample of theirs is cheap at first, and seldom fails."""
    is_watched = sampler.weights == "unbounded" and not sampler.is_chained and not goal.samples
    return is_watched and tally.samples >= HOPELESS[0] and tally.effective_samples < HOPELESS[1]


def is_over(progress: Progress, sampler: Sampler, goal: Goal) -> bool:
    tally = progress.tally
    if tally is None or not is_precise(tally, goal):
        return tally is not None and is_hopeless(tally, sampler, goal)
    if goal.samples is not None or complaint(tally, sampler.weights) is None:
        return True
    return PATIENCE * tally.cov**2 <= min(goal.target_cov, 0.05) ** 2


def _batch_sizes(
    sampler: Sampler, problem: Problem, goal: Goal, progress: Progress, allowance: float
) -> Iterator[int]:
    largest = sampler.largest_batch(problem)
    smallest = min(sampler.first_batch(problem), largest)
    planned = progress.tally.samples if progress.tally else 0
    affordable = allowance / sampler.cost()
    most = min(goal.samples or math.inf, affordable)
    for _ in count():
        size = min(max(smallest, int(GROWTH * planned)), largest)
        size = int(min(size - size % 128 or size, most - planned))
        if size < 1:
            return
        planned += size
        yield size


def _run_batch(shared: tuple[Sampler, Problem], task: Task) -> tuple[list[Tally], int]:
    (sampler, problem), (seeds, size, allowance) = shared, task
    meter = Meter(allowance)
    try:
        batch = sampler.draw(
            problem.metered(meter), np.random.Generator(np.random.SFC64(seeds)), size
        )
    except BudgetSpent:
        return [], meter.spent
    batches = (batch, *batch.others)
    return [Tally.of(each, problem.grid.steps, problem.limits) for each in batches], meter.spent


def _fraction_done(progress: Progress, goal: Goal, allowance: float) -> float:
    assert progress.tally is not None
    if goal.samples is not None:
        return progress.tally.samples / goal.samples
    return min(
        1.0, max((goal.target_cov / progress.tally.cov) ** 2, progress.evaluations / allowance)
    )
