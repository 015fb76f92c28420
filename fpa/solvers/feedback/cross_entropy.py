"""Rubinstein's cross-entropy method on a rising level, for one family of limit states.

A law that suits a low level is often far too strong for a high one, and then every path fails
with a useless weight. So rounds mix weaker copies of the law, and the level rises only as far as
the weights stay even enough to learn from.
"""

import numpy as np

from fpa.engine.steering import Starts
from fpa.model.arrays import Floats
from fpa.solvers.context import Context
from fpa.solvers.feedback.control_law import Law, LawMixture
from fpa.solvers.feedback.training import ENOUGH, MEMORY, STRENGTHS, Rung, Trainer, unsteered
from fpa.solvers.probability import effective_size
from fpa.solvers.sampling.streamed import worth

# Rules of thumb, checked on the calibration.
FIRST_FRACTION = 0.2  # of unsteered paths that pass the first level
RUNGS = 2.0 ** (-np.arange(24)[::-1] / 3)  # candidate levels, as fractions of the way left
ENOUGH_TO_RISE = 0.04  # effective paths, as a fraction of a round
FADING = 0.3  # the power of the fall in probability that lowers the weight of earlier rounds
MIN_FINAL_ROUNDS, MAX_FINAL_ROUNDS = 3, 12
MINOR = 500  # a probability within this factor of the floor is not worth refining
MIN_CROSSINGS = 4
MAX_ROUNDS = 40
PATIENCE = 8  # rounds without a higher level


class CrossEntropy:
    def __init__(self, trainer: Trainer, context: Context) -> None:
        self.trainer, self.problem, self.context = trainer, trainer.problem, context
        self.trail: list[Law] = []  # the laws for the lower levels

    def climb(
        self, survey: Starts, peak: Floats, floor: float, guess: Law | None
    ) -> tuple[tuple[Law, ...], float]:
        """The law and any defensive copy, with their probability; no law if the climb stalls.

        `peak` belongs to the unsteered `survey`. Climbing ends early below the `floor`.
        """
        trainer, plain = self.trainer, unsteered(self.problem)
        level = min(0.0, float(np.quantile(peak, 1 - FIRST_FRACTION, method="lower")))
        passed = np.flatnonzero(peak > level)
        if len(passed) < 2:
            return (), 0.0
        probability = len(passed) / len(peak)
        rung = Rung(plain, survey.take(passed), level, np.ones(len(passed)), probability)
        law, moments = guess, None
        if law is None:
            law, moments = trainer.refitted(plain.laws[0], rung, None, 0.0)
        self.trail.append(law)
        stale, finals = 0, 0
        for number in range(MAX_ROUNDS):
            self.context.report(f"feedback_is: learning, round {number + 1}", None)
            rung = self._round(law, level, number)
            if len(rung.weight) < 2:
                break
            # Earlier rounds still count, the less so the further the level has risen.
            fall = min(1.0, rung.probability / probability) if rung.level > level else 1.0
            law, moments = trainer.refitted(law, rung, moments, MEMORY * fall**FADING)
            if rung.level < 0:
                probability = rung.probability
                self.trail.append(law)
                stale = stale + 1 if rung.level <= level else 0
                if stale == PATIENCE or (probability <= floor and stale == 0):
                    break
            else:
                finals += 1
                probability += (rung.probability - probability) / finals
                suffices = probability < MINOR * floor or moments.effective >= ENOUGH * trainer.size
                if finals >= (MIN_FINAL_ROUNDS if suffices else MAX_FINAL_ROUNDS):
                    break
            level = rung.level
        if not finals or moments is None:
            return (), 0.0
        return trainer.with_defensive_copies(law, moments), probability

    def _round(self, law: Law, level: float, number: int) -> Rung:
        mixture, size = LawMixture((law,), np.ones(1), STRENGTHS), self.trainer.size
        starts = mixture.starts(self.trainer.engine, self.context.rng(number), size)
        levels = np.unique(np.append(level * (1 - RUNGS), level))
        passages = self.problem.stream(starts, self.trainer.watch(levels), mixture.steering)
        weights = mixture.weights(starts.static, passages).T
        effective = np.array([effective_size(weight) for weight in weights])
        fit = np.flatnonzero(effective >= min(ENOUGH_TO_RISE * size, effective.max() / 2))[-1]
        passed = np.flatnonzero(weights[fit])
        crossed = passed[worth(self.problem, passages)[passed, fit] > 0]
        if levels[fit] == 0 and len(crossed) >= MIN_CROSSINGS:
            passed = crossed  # for a rate, paths that were already beyond count for nothing
        weight = weights[fit, passed]
        return Rung(mixture, starts.take(passed), levels[fit], weight, weight.sum() / size)
