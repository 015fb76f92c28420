"""Learn a law for each way of failing: by climbing the output's levels, or from failing paths."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fpa.engine.steering import Watch
from fpa.model.arrays import Floats
from fpa.problem import Problem
from fpa.solvers.context import Context
from fpa.solvers.feedback.control_law import Law, LawMixture
from fpa.solvers.feedback.cross_entropy import CrossEntropy
from fpa.solvers.feedback.families import families_of
from fpa.solvers.feedback.training import ENOUGH, MEMORY, STRENGTHS, Rung, Trainer, unsteered
from fpa.solvers.probability import effective_size, tempered
from fpa.solvers.sampling.failing_paths import CHAINED, FailingPaths
from fpa.solvers.sampling.gaussian import Gaussian
from fpa.solvers.sampling.nearness import limit_scales, nearness

# Rules of thumb, checked on the calibration.
CLIMBS = 4  # the other limit states get laws only if the audit shows that they need them
NEGLIGIBLE = 1e-4  # of the likeliest way to fail
WAYPOINTS = 3  # laws kept from each climb, for sweeps to lower barriers
FEWEST_ROUNDS, MOST_ROUNDS = 3, 8
STRENGTHENING, STRENGTHENINGS = 1.4, 3  # of a first law that causes too few failures
FEWEST_FAILURES = 8  # in a round that is learned from


@dataclass(frozen=True)
class Learned:
    laws: tuple[Law, ...]  # the fitted one, and perhaps a defensive copy
    probability: float
    family: int  # the first of the limit states that it is for

    def advanced(self, steps: int) -> "Learned":
        return replace(self, laws=tuple(law.advanced(steps) for law in self.laws))


def learn_by_levels(
    problem: Problem, context: Context, similar: Sequence[Learned] = ()
) -> tuple[list[Learned], list[Law]]:
    """Laws for the limit states that ordinary paths come nearest to, and laws for lower levels.

    The laws of a `similar` problem shorten the climbs.
    """
    engine = problem.streaming
    assert engine is not None
    families, limits = families_of(problem.model), problem.model.limits
    survey = engine.starts(context.rng("survey"), Trainer(problem, families == 0).size)
    never = Watch(problem.steps, np.ones(problem.limits), np.array([np.inf]))
    peaks = np.clip(problem.stream(survey, never).peaks, -1e100, 1e100)
    scales = limit_scales(problem, peaks)
    learned: list[Learned] = []
    trails: dict[int, list[Law]] = {}
    for family in [*dict.fromkeys(families[_nearest(problem, peaks)].tolist())][:CLIMBS]:
        own, watched = limits[family], families == family
        opposite = (k for k in learned if limits[k.family].response is own.response)
        twin = next((k for k in opposite if limits[k.family].sign != own.sign), None)
        floor = NEGLIGIBLE * max((known.probability for known in learned), default=0.0)
        climb = CrossEntropy(Trainer(problem, watched, scales), context.within(str(family)))
        guess = twin.laws[0].mirrored(engine.even_features) if twin else None
        guess = next((k.laws[0] for k in similar if k.family == family), guess)
        peak = nearness(peaks[:, watched], scales[watched])
        laws, probability = climb.climb(survey, peak, floor, guess)
        mirrored = (
            [law.mirrored(engine.even_features) for law in trails[twin.family]] if twin else []
        )
        trails[family] = _spaced([*mirrored, *climb.trail[bool(twin) :]])
        if laws:
            learned.append(Learned(laws, probability, family))
    return learned, [law for trail in trails.values() for law in trail]


def _spaced(laws: list[Law]) -> list[Law]:
    count = min(WAYPOINTS, len(laws))
    return [laws[(2 * i + 1) * len(laws) // (2 * count)] for i in range(count)]


def _nearest(problem: Problem, peaks: Floats) -> list[int]:
    """Limit states in order of how near ordinary paths come, in units of their own spread."""
    middle, high = np.quantile(peaks, [0.5, 0.98], axis=0)
    # The two sides of a response stay together: the second is cheap to learn from the first.
    responses = [limit.response for limit in problem.model.limits]
    ranked = np.argsort(high / (middle - high - 1e-100), kind="stable").tolist()
    rank = {response: n for n, response in enumerate(dict.fromkeys(responses[i] for i in ranked))}
    return sorted(ranked, key=lambda i: rank[responses[i]])


def learn_from_paths(
    problem: Problem,
    way: FailingPaths,
    known: Sequence[Learned],
    context: Context,
    is_steady: bool = False,
) -> Learned:
    """A law fitted to the paths, and refined on its own share of the failures that it causes.

    It works at the real barrier throughout, so the output's levels play no part.
    """
    families, parameters = families_of(problem.model), len(problem.model.parameters)
    family = int(families[way.limit[0]])
    trainer = Trainer(problem, families == family, is_steady=is_steady)
    way = way.resampled(trainer.room(len(way)), context.rng())
    static = way.u[:, ~trainer.engine.white_variables]
    elite = trainer.elite(way.u, way.mass, 0.0, unsteered(problem).steering)
    law, moments = trainer.first_law(replace(elite, worth=CHAINED)), None
    density = Gaussian.fitted(static, way.mass, parameters, CHAINED * len(way))
    rivals, probability = [each for each in known if each.family == family], way.total
    for number in range(MOST_ROUNDS):
        rung = _round(
            trainer, replace(law, static=density), probability, rivals, context.rng(number)
        )
        if len(rung.weight) < FEWEST_FAILURES:
            if moments is not None or number == STRENGTHENINGS:
                break
            law = replace(law, gains=STRENGTHENING * law.gains)
            continue
        law, moments = trainer.refitted(law, rung, moments, MEMORY)
        evened = tempered(rung.weight)
        density = Gaussian.fitted(rung.starts.static, evened, parameters, effective_size(evened))
        probability = (probability + rung.probability) / 2
        if number + 1 >= FEWEST_ROUNDS and moments.effective >= ENOUGH / 2 * trainer.size:
            break
    laws = trainer.with_defensive_copies(replace(law, static=density), moments)
    return Learned(laws, probability, family)


def _round(
    trainer: Trainer,
    law: Law,
    probability: float,
    rivals: Sequence[Learned],
    rng: np.random.Generator,
) -> Rung:
    """The failures that the law causes, weighted by its share of each against the rivals'."""
    alone = LawMixture((law,), np.ones(1), STRENGTHS)
    starts = alone.starts(trainer.engine, rng, trainer.size)
    shares = np.array([probability, *(each.probability for each in rivals)]) + 1e-300
    shares /= shares.sum()
    mixture = LawMixture((law, *(each.laws[0] for each in rivals)), shares, STRENGTHS)
    passages = trainer.problem.stream(starts, trainer.watch(np.zeros(1)), mixture.steering)
    weight = shares[0] * mixture.weights(starts.static, passages)[:, 0] / trainer.size
    passed = np.flatnonzero(weight)
    return Rung(alone, starts.take(passed), 0.0, weight[passed], float(weight.sum()))
