"""Laws for a long run: the gains from a short window, and the onsets from the whole run."""

from dataclasses import replace

import numpy as np

from fpa.model.arrays import Bools, Floats, Ints
from fpa.problem import Problem
from fpa.solvers.context import Context
from fpa.solvers.feedback.control_law import Law, LawMixture
from fpa.solvers.feedback.families import families_of
from fpa.solvers.feedback.fitting import EVEN_SHARE
from fpa.solvers.feedback.learning import CLIMBS, Learned, learn_from_paths
from fpa.solvers.feedback.training import STRENGTHS, Trainer, unsteered
from fpa.solvers.probability import effective_size, tempered
from fpa.solvers.sampling.failing_paths import FailingPaths

# Rules of thumb.
ROUNDS = 3
USEFUL = 0.02  # effective paths, as a fraction of a round: 5% then takes 20,000 paths
PATHS_PER_BIN, MOST_BINS = 8, 64


def learn_on_window(
    problem: Problem, window: Problem, paths: FailingPaths, context: Context
) -> list[Learned]:
    """From the window's failing paths. No law at all if one of them does not serve the run."""
    assert problem.streaming is not None
    paths = paths.without_diverged()
    if not window.streaming or window.streaming.feature_names != problem.streaming.feature_names:
        return []
    families, idle, learned = families_of(problem.model), unsteered(problem).laws[0], []
    masses = np.bincount(families[paths.limit], paths.mass)
    for family in np.argsort(-masses)[: min(CLIMBS, np.count_nonzero(masses))]:
        stage, watched = context.within(str(family)), families == family
        way = paths.take(watched[paths.limit])
        law = learn_from_paths(window, way, (), stage, is_steady=True).laws[0]
        steady = Law(idle.gains + law.gains[0], idle.onsets, law.static)
        if (timed := _timed(problem, steady, watched, stage.rng("onsets"))) is None:
            return []
        learned.append(timed)
    return learned


def _timed(problem: Problem, law: Law, watched: Bools, rng: np.random.Generator) -> Learned | None:
    """With the onsets of the failures that the law causes: the cross-entropy method, for them."""
    trainer, even, effective = Trainer(problem, watched), law.onsets, 0.0
    for _ in range(ROUNDS):
        mixture = LawMixture((law,), np.ones(1), STRENGTHS)
        starts = mixture.starts(trainer.engine, rng, trainer.size)
        passages = problem.stream(starts, trainer.watch(np.zeros(1)), mixture.steering)
        weight = mixture.weights(starts.static, passages)[:, 0]
        if len(failed := np.flatnonzero(weight)) < 2:
            return None
        onsets = _density(starts.onset[failed], tempered(weight[failed]), even)
        law = replace(law, onsets=(1 - EVEN_SHARE) * onsets + EVEN_SHARE * even)
        effective += effective_size(weight) / ROUNDS
    if effective < USEFUL * trainer.size:
        return None
    return Learned((law,), float(weight.mean()), int(watched.argmax()))


def _density(onsets: Ints, weight: Floats, even: Floats) -> Floats:
    """Over the steps that `even` allows: straight lines between as many bins as the paths fill."""
    horizon = int(np.flatnonzero(even)[-1]) + 1
    bins = int(np.clip(effective_size(weight) / PATHS_PER_BIN, 2, MOST_BINS))
    mass, edges = np.histogram(onsets, bins, (0, horizon), weights=weight)
    density = np.interp(np.arange(len(even)), (edges[1:] + edges[:-1]) / 2, mass) * (even > 0)
    return np.asarray(density / density.sum())
