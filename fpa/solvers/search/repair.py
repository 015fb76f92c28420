"""Give a sampler a further component for each way of failing that it does not cover."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fpa.engine.base import Peaks
from fpa.model.arrays import Floats, Ints
from fpa.problem import BudgetSpent, Problem
from fpa.solvers.context import Context
from fpa.solvers.sampling.failing_paths import FailingPaths
from fpa.solvers.sampling.sampler import Sampler
from fpa.solvers.search.audit import HEAVY, Coverage
from fpa.solvers.search.clusters import ways_of_failing
from fpa.solvers.search.findings import Findings, search
from fpa.solvers.search.particles import Particles
from fpa.solvers.search.variables import SKEWED, roles_of, switches_of

# Rules of thumb. A repair costs a few thousand evaluations. It is for failures that as many samples
# would leave uncovered, or for a trace of failures that no run would cover: a search can underrate
# one way of failing thirtyfold. After several, a trace is just the tail of the weights.
FEW_SAMPLES, ANY_RUN = 2500, 200_000
WORTH_REPAIR, TRACE, MORE_THAN_A_TRACE = 0.03, 0.0003, 0.01  # of the probability
PROGRESS = 0.7  # a repair must leave no more than this of its way uncovered
MOST_IN_VAIN = 3
SEVERAL, MOST_SEARCHES = 4, 4  # components for one limit state; and the searches that follow
MOST_REPAIRS = 48
PATHS, MOVES = 96, 8  # a component is fitted to so many paths, after so many moves
LEEWAY = 10  # those moves may lighten a weight by this factor below the heavy ones
DOMINANT = 2.5  # deviations of one pulse's variable, from which that pulse names the way


def repaired(
    sampler: Sampler, problem: Problem, findings: Findings, context: Context
) -> tuple[Sampler, Findings]:
    """A sampler cannot be audited on the paths that it was fitted to, so the findings move on.

    Where one limit state fails in several ways, there may be more that no particle stands for.
    Then new searches follow until one needs no repair, and the last is left for the audit.
    A sampler that `fits_paths` still covers them once they have moved, so it always gets one.
    """
    if not (sampler.is_repairable and len(findings.paths)):
        return sampler, findings
    for number in range(1, MOST_SEARCHES + 1):
        stage = context.within(f"repairs {number}")
        before, (sampler, new_ways) = sampler, _covering(sampler, problem, findings, stage)
        if sampler is before:
            break
        with suppress(BudgetSpent):
            findings = findings.moved(problem, stage.rng("moves"))
        are_many = max(new_ways.values(), default=0) >= (SEVERAL if number == 1 else 1)
        if not (are_many or sampler.fits_paths):
            break
        fresh = search(problem, stage)
        findings = findings.joined(fresh)
        if sampler.fits_paths:
            return sampler, replace(
                findings, is_thorough=findings.is_thorough and fresh.is_thorough
            )
    return sampler, findings


def _covering(
    sampler: Sampler, problem: Problem, findings: Findings, context: Context
) -> tuple[Sampler, Counter[int]]:
    """The sampler with further components; and for each limit state, the ways that were new."""
    rng, in_vain, repairs, new_ways = context.rng(), 0, Counter[int](), Counter[int]()
    families = sampler.families(problem)
    with suppress(BudgetSpent):
        coverage = _coverage(sampler, problem, findings, rng)
        while repairs.total() < MOST_REPAIRS and in_vain < MOST_IN_VAIN:
            probability = sampler.seen_probability() or findings.estimate
            probability += coverage.uncovered(ANY_RUN, probability).total
            samples, uncovered = ANY_RUN, coverage.uncovered(ANY_RUN, probability)
            is_tail = np.array([repairs[i] >= SEVERAL - 1 for i in families[uncovered.limit]], bool)
            if uncovered.take(is_tail).total < MORE_THAN_A_TRACE * probability:
                uncovered = uncovered.take(~is_tail)
            if uncovered.total <= TRACE * probability:
                samples, uncovered = FEW_SAMPLES, coverage.uncovered(FEW_SAMPLES, probability)
                if uncovered.total <= WORTH_REPAIR * probability:
                    break
            way, number = _largest_way(problem, uncovered, families), repairs.total() + 1
            context.report(f"{sampler.name}: covering way of failing {number}", None)
            paths = _multiplied(sampler, problem, way, HEAVY * FEW_SAMPLES * probability, rng)
            sampler = sampler.extended(problem, paths, context.within(str(number)))
            before = coverage.uncovered(samples, probability).total
            coverage = _coverage(sampler, problem, findings, rng)
            gain = before - coverage.uncovered(samples, probability).total
            is_gain, limit = gain >= (1 - PROGRESS) * way.total, int(families[way.limit[0]])
            in_vain, repairs[limit] = in_vain + (not is_gain), repairs[limit] + 1
            new_ways[limit] += (
                is_gain and samples == ANY_RUN and gain > MORE_THAN_A_TRACE * probability
            )
    return sampler, new_ways


def _coverage(
    sampler: Sampler, problem: Problem, findings: Findings, rng: np.random.Generator
) -> Coverage:
    coverage = Coverage.of(sampler, problem, findings.paths, rng)
    assert coverage is not None  # a sampler that can be repaired knows its weights
    return coverage


def _largest_way(problem: Problem, paths: FailingPaths, families: Ints) -> FailingPaths:
    """Paths are told apart by limit state, by region of the parameters, and by their one pulse."""
    kind, pulses = families[paths.limit], np.abs(paths.u[:, roles_of(problem) == SKEWED])
    if pulses.size:
        largest = np.where(pulses.max(axis=1) > DOMINANT, 1 + pulses.argmax(axis=1), 0)
        kind = kind + problem.limits * largest
    labels = ways_of_failing(kind, paths.u[:, switches_of(problem)], paths.mass, fewest=1)
    return paths.take(labels == np.bincount(labels, paths.mass).argmax())


def _multiplied(
    sampler: Sampler, problem: Problem, way: FailingPaths, heavy: float, rng: np.random.Generator
) -> FailingPaths:
    """Enough paths to fit to, of which a way of failing may have only one.

    They stay where the sampler is poor, and do not drift to the failures that it covers.
    """
    families, chosen = sampler.families(problem), way.resampled(PATHS, rng)
    related = np.flatnonzero(families == families[way.limit[0]])

    def event(u: Floats) -> Peaks:
        peaks, weights = problem.peaks(u), sampler.weights_at(u, problem, rng)
        assert weights is not None
        inside = np.isin(peaks.limit, related) & (weights > heavy / LEEWAY)
        return replace(peaks, excess=np.where(inside[:, None], peaks.excess, -1.0))

    particles = Particles.of(chosen.u, event(chosen.u), chosen.mass)
    if not len(particles):
        return chosen
    return particles.spread_in_time(problem, event, rng).moved(problem, event, rng, MOVES).paths
