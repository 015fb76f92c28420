"""All that is known of how a problem fails, apart from any sampler's own word."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from fpa.engine.base import DIVERGED, Peaks
from fpa.model.arrays import Bools, Floats
from fpa.problem import BudgetSpent, Problem
from fpa.solvers.context import Context
from fpa.solvers.linear.elementary import ElementarySampler
from fpa.solvers.method import NoAnswer
from fpa.solvers.sampling.failing_paths import FailingPaths
from fpa.solvers.sampling.tally import Tally
from fpa.solvers.search.inflation import Inflation, counted_bound
from fpa.solvers.search.parameter_space import climbed, scattered
from fpa.solvers.search.particles import Event, Particles
from fpa.solvers.search.variables import switches_of

PARTICLES = 256  # a way of failing with 2% of the mass then has five
FEWEST_PARTICLES = 48  # a rule of thumb: a smaller search guides a sampler, but vouches for none
COST_PER_PARTICLE = 130  # evaluations, as measured at probabilities near 1e-7
BUDGET_SHARE = 0.45  # the sampler needs the rest
HELD_NUMBERS = 10_000_000  # in one population: 80 MB
NEGLIGIBLE = 0.005  # of the probability, for a limit state that is not reached
MOST_DESCENTS = 12
HELD_SPREAD = 2.5  # it gives most hits in a narrow band that many deviations out, and many at 5
SCATTERED_PER_PARTICLE = 16
WITNESS_SHARE = 0.25  # a pilot's few witnesses count for less than a search's many paths
SETTLING_MOVES = 6
LINEAR_ERROR = 1.5  # five standard errors of Au and Beck's estimate from so many paths
INFLATION_ERROR = 4.0  # a rule of thumb: a search is seldom too high by this factor


@dataclass(frozen=True)
class Findings:
    paths: FailingPaths  # from every stage, so their masses may overlap
    estimate: float  # rough, and of failure at any checked step
    error: float  # the factor by which it may be too high
    reached: Bools  # for each limit state
    bounds: Floats  # on the probability of each
    ceiling: float  # on their union, however few the particles
    is_thorough: bool  # whether the budget allowed enough particles
    evaluations: int
    counted: float = 1.0  # the bound on any failure that plain paths give
    integration_error: float = 0.0  # relative; see `integration`

    def unknown(self, probability: float) -> Bools:
        """The limit states that are neither reached nor shown to be negligible."""
        return ~self.reached & (self.bounds > NEGLIGIBLE * probability)

    @property
    def bound(self) -> float:
        """On failure of any kind."""
        total = min(1.0, float(self.bounds.sum()))
        return min(total if self.is_thorough else max(total, self.ceiling), self.counted)

    def with_paths(self, paths: FailingPaths) -> "Findings":
        reached = self.reached | np.isin(np.arange(len(self.reached)), paths.limit)
        return replace(self, paths=FailingPaths.joined([self.paths, paths]), reached=reached)

    def with_count(self, plain: Tally) -> "Findings":
        return replace(self, counted=float(counted_bound(np.array(plain.hits), plain.samples)))

    def joined(self, fresh: "Findings") -> "Findings":
        """The old paths still count in full, and so do the fresh ones."""
        both = self.with_paths(fresh.paths)
        return replace(
            both,
            reached=both.reached | fresh.reached,
            evaluations=self.evaluations + fresh.evaluations,
        )

    def with_witnesses(self, tally: Tally, problem: Problem) -> "Findings":
        """With the failures that a sampler has met, whether or not it is used in the end."""
        paths = FailingPaths.of_witnesses(tally, problem.dimension)
        if problem.question.is_union:
            return self.with_paths(paths.scaled(WITNESS_SHARE))
        return self.with_paths(paths.scaled(WITNESS_SHARE * self.estimate / (paths.total or 1.0)))

    def moved(self, problem: Problem, rng: np.random.Generator) -> "Findings":
        """Other paths of the same ways of failing, for a sampler that was fitted to these."""
        u = self.paths.u
        particles = Particles.of(u, problem.peaks(u), self.paths.mass)
        if not len(particles):
            return self
        return replace(
            self, paths=particles.moved(problem, problem.peaks, rng, SETTLING_MOVES).paths
        )


def search(
    problem: Problem, context: Context, most: float = math.inf, particles: int = PARTICLES
) -> Findings:
    """It never raises for want of budget: what it could not settle is left unknown."""
    context.report("searching for failures", None)
    share = problem.rationed(min(most, BUDGET_SHARE * problem.meter.left))
    if problem.linear is not None:
        return _of_linear(share, context.rng("search"))
    with problem.exploring(), np.errstate(all="ignore"):
        return _Search(share, context.rng("search"), particles).findings()


def _of_linear(problem: Problem, rng: np.random.Generator) -> Findings:
    """The elementary events give every failure, so there is nothing to search for."""
    assert problem.linear is not None
    paths, count = FailingPaths.none(problem.dimension), _size(problem, 1)
    bounds = ndtr(-np.nan_to_num(problem.linear.beta[:, problem.steps])).sum(axis=1)
    with suppress(NoAnswer, BudgetSpent):
        paths = ElementarySampler(*ElementarySampler.half_spaces(problem)).failing_paths(
            problem, rng, count
        )
    is_thorough, reached = count >= FEWEST_PARTICLES, bounds > 0
    return Findings(
        paths,
        paths.total,
        LINEAR_ERROR,
        reached,
        bounds,
        min(1.0, bounds.sum()),
        is_thorough,
        problem.meter.spent,
    )


def _size(problem: Problem, cost_per_particle: float) -> int:
    room = max(HELD_NUMBERS / problem.dimension, FEWEST_PARTICLES)
    return int(max(16, min(PARTICLES, room, problem.meter.left / cost_per_particle)))


class _Search:
    """The first descent is for any failure, and each later one for the limit states still open.

    So no limit state can hide behind a commoner one.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator, particles: int) -> None:
        self._problem, self._rng = problem, rng
        self._size = min(particles, _size(problem, COST_PER_PARTICLE))
        self._found = Findings(
            paths=FailingPaths.none(problem.dimension),
            estimate=0.0,
            error=INFLATION_ERROR,
            reached=np.zeros(problem.limits, bool),
            bounds=np.ones(problem.limits),
            ceiling=1.0,
            is_thorough=self._size >= FEWEST_PARTICLES,
            evaluations=0,
        )

    def findings(self) -> Findings:
        problem, watched = self._problem, np.ones(self._problem.limits, bool)
        for number in range(MOST_DESCENTS):
            before = self._found.reached.sum()
            self._descend(watched, self._size if number == 0 else max(16, self._size // 2))
            is_stuck = self._found.reached.sum() == before and (number or not self._found.estimate)
            watched = self._found.unknown(self._found.estimate / INFLATION_ERROR)
            if is_stuck or not watched.any():
                break
        if len(switches_of(problem)) and self._found.estimate < 0.01:
            try:
                self._search_parameters()
            except BudgetSpent:
                self._found = replace(self._found, is_thorough=False)
        return replace(self._found, evaluations=problem.meter.spent)

    def _descend(self, watched: Bools, size: int) -> None:
        event = _any_of(self._problem, watched)
        negligible = NEGLIGIBLE * self._found.estimate / INFLATION_ERROR
        descent = Inflation(self._problem, event, self._rng, size).descend(negligible)
        bounds = np.where(
            watched, np.minimum(self._found.bounds, descent.bounds), self._found.bounds
        )
        ceiling = descent.ceiling if watched.all() else self._found.ceiling
        self._found = replace(self._found, bounds=bounds, ceiling=ceiling)
        self._add(descent.particles, watched)

    def _search_parameters(self) -> None:
        problem, rng, size = self._problem, self._rng, self._size
        known = self._found.estimate
        everywhere = scattered(problem, rng, SCATTERED_PER_PARTICLE * size)
        everywhere = everywhere.take(everywhere.mass > 1e-3 * NEGLIGIBLE * known / size)
        if len(everywhere) > size // 2:
            everywhere = everywhere.resampled(problem, size // 2, rng)
        self._found = replace(
            self._found.with_paths(everywhere.paths), estimate=known or everywhere.total
        )
        if len(switches_of(problem)) < problem.dimension:
            event = _any_of(problem, np.ones(problem.limits, bool))
            load_first = Inflation(problem, event, rng, size, HELD_SPREAD).descend(0.0).particles
            if load_first is not None:
                self._found = self._found.with_paths(load_first.paths)
        for limit in np.flatnonzero(~self._found.reached)[:MOST_DESCENTS]:
            alone = np.arange(problem.limits) == limit
            negligible = max(NEGLIGIBLE * self._found.estimate, 1e-20)
            self._add(climbed(problem, _any_of(problem, alone), rng, size // 2, negligible), alone)

    def _add(self, particles: Particles | None, watched: Bools) -> None:
        """Those that fail first in another limit state have been counted with that one."""
        if particles is None:
            return
        diverged = particles.limit == DIVERGED
        reached = self._found.reached | (particles.excess[~diverged] > 0).any(axis=0)
        own = particles.take(np.where(diverged, watched.all(), watched[particles.limit]))
        found = self._found.with_paths(own.paths)
        self._found = replace(found, estimate=found.estimate + own.total, reached=reached)


def _any_of(problem: Problem, watched: Bools) -> Event:
    def event(u: Floats) -> Peaks:
        peaks = problem.peaks(u)
        return replace(peaks, excess=np.where(watched, peaks.excess, -np.inf))

    return event
