"""Short trial runs that predict what a sampler would cost. Their samples enter no estimate."""

import math
from dataclasses import dataclass

from fpa.problem import Problem
from fpa.solvers.context import Context, Goal
from fpa.solvers.sampling.curves import headline_cov
from fpa.solvers.sampling.driver import sample
from fpa.solvers.sampling.sampler import Sampler
from fpa.solvers.sampling.tally import Tally

# Rules of thumb: the least that a pilot can predict from, and the most that its tail adds.
MIN_EFFECTIVE = 12
MIN_FAILURES = 3
TAIL_CAP = 1.3


@dataclass(frozen=True)
class Pilot:
    """`cost` is the evaluations predicted for the goal; infinite if the pilot cannot tell."""

    sampler: Sampler
    problem: Problem  # on the engine that the sampler needs
    tally: Tally
    cost: float


def pilot(sampler: Sampler, problem: Problem, context: Context, samples: int) -> Pilot:
    samples = max(samples, 4 * sampler.first_batch(problem)) if sampler.alone(0) else samples
    samples = int(max(2, min(samples, problem.meter.left / 10 / sampler.cost())))
    stage = context.within(f"{sampler.name}/pilot").aiming_at(Goal(samples=samples))
    progress = sample(sampler, problem, stage)
    tally = progress.tally
    assert tally is not None
    if not _is_informative(tally, sampler):
        return Pilot(sampler, problem, tally, math.inf)
    # So small a sample often overrates its tail, so the allowance for that is capped.
    scatter = math.sqrt(tally.cov**2 - tally.unseen_share**2)
    cov = headline_cov(tally, problem) * min(1.0, TAIL_CAP * scatter / tally.cov)
    cautious = cov * (1 + tally.cov_uncertainty)
    return Pilot(
        sampler, problem, tally, progress.evaluations * (cautious / context.goal.target_cov) ** 2
    )


def _is_informative(tally: Tally, sampler: Sampler) -> bool:
    if sampler.weights != "unbounded":
        return tally.hits >= MIN_FAILURES
    return tally.effective_samples >= MIN_EFFECTIVE
