"""How far the integrator's error moves the probability, judged on real failing paths.

Markov chains wander over the paths that fail with the present substeps or with more. The ratio of
their visits to the two sets is the ratio of the two probabilities. It needs only pass or fail, and
sees failures that coarse steps miss as well as those that they invent. But chains are slow
to reach failures that coarse steps miss by far, so the paths' peaks give a second measure: a rise
of d, where the mean overshoot of the barrier is m, raises the probability by about d / m.
"""

import math
from typing import NamedTuple

import numpy as np

from fpa.engine.base import Peaks, fail_alike
from fpa.model.arrays import Floats
from fpa.problem import Problem
from fpa.solvers.sampling.failing_paths import FailingPaths
from fpa.solvers.search.particles import Event, Particles

FINER = 4  # times the substeps: even a first-order error is then mostly gone
CHAINS = 192
VISITS = 3  # of each chain, two moves apart; together they resolve about 0.5%
WILD = 10.0  # times the way from rest to the barrier; a rule of thumb for an explosion
EXAMINED = 16  # paths, for explosions and chatter


class Verdict(NamedTuple):
    error: float  # relative, of the probability; infinite where the integration is unstable
    are_real: bool  # whether most of the paths are real failures, and not just the integrator's
    objection: str | None = None  # if more substeps would not help


def integration_error(problem: Problem, paths: FailingPaths, rng: np.random.Generator) -> Verdict:
    chains = int(min(CHAINS, problem.meter.left / 200))
    if not len(paths) or chains < 4 or all(rate.is_number() for rate in problem.model.rates):
        return Verdict(0.0, True)
    u = paths.resampled(chains, rng).u
    examined = u[:: 1 + chains // EXAMINED]
    chatters, objection = problem.instability(examined)
    if chatters or objection:
        return Verdict(math.inf, False, objection)
    finer = problem.with_substeps(FINER * problem.substeps_in_use)

    def either(u: Floats) -> Peaks:
        coarse, fine = problem.peaks(u), finer.peaks(u)
        fails = np.column_stack([coarse.failed, fine.failed])
        return Peaks(np.where(fails, 1.0, -1.0), coarse.step, coarse.limit)

    particles = Particles.of(u, either(u), 1.0)
    are_real = bool((particles.excess[:, 1] > 0).sum() > chains / 2)
    if not len(particles) or _explodes(problem, finer, particles.u[:: 1 + chains // EXAMINED]):
        return Verdict(math.inf, are_real)
    error = max(_by_peaks(problem, finer, u), _by_visits(problem, either, particles, rng))
    return Verdict(error, are_real)


def _by_peaks(problem: Problem, finer: Problem, u: Floats) -> float:
    """A path that explodes once it has failed has no peak to compare."""
    peaks, way = problem.peaks(u), _way(problem)
    own = np.arange(len(u)), peaks.limit
    coarse, fine = peaks.excess[own], finer.peaks(u).excess[own]
    is_tame = (coarse > 0) & (np.maximum(coarse, np.abs(fine)) < WILD * way[peaks.limit])
    total = 0.0
    for limit in np.unique(peaks.limit[is_tame]):
        rows = is_tame & (peaks.limit == limit)
        if 2 * rows.sum() > (peaks.limit == limit).sum():
            total += float(np.clip((fine[rows] - coarse[rows]) / coarse[rows].mean(), -3, 3).sum())
    return abs(total) / len(u)


def _by_visits(
    problem: Problem, either: Event, particles: Particles, rng: np.random.Generator
) -> float:
    visits = np.zeros((len(particles), 2))
    for visit in range(VISITS):
        particles = particles.moved(problem, either, rng, 2)
        visits += particles.excess > 0
        if not visit and visits.all():
            return 0.0
    coarse, fine = visits.sum(axis=0)
    if not (coarse and fine):
        return math.inf
    noise = math.sqrt((np.diff(visits) ** 2).sum()) / min(coarse, fine)
    return math.hypot(math.log(fine / coarse), noise)


def _explodes(problem: Problem, finer: Problem, u: Floats) -> bool:
    """Very stiff equations explode with more substeps too, but never in the same way."""
    wild = u[(problem.peaks(u).excess > WILD * _way(problem)).any(axis=1)]
    if not len(wild):
        return False
    alike = fail_alike(problem.excess(wild), finer.excess(wild), problem.steps)
    return bool(alike.mean() < 0.5 and len(wild) > len(u) / 8)


def _way(problem: Problem) -> Floats:
    """From rest to each barrier."""
    way: Floats = np.abs(problem.peaks(np.zeros((1, problem.dimension))).excess[0])
    return way
