"""Learn one law for each way to fail, by cross-entropy on a rising level."""

from dataclasses import dataclass

import numpy as np

from fpa.engine.base import SAFE
from fpa.engine.steering import Starts, Streaming, Watch
from fpa.model.arrays import Floats
from fpa.problem import Problem
from fpa.solvers.context import Context
from fpa.solvers.feedback.fitting import Elite, even_onsets, fitted
from fpa.solvers.feedback.mixture import Law, Mixture
from fpa.solvers.levels import limit_scales
from fpa.solvers.method import NoAnswer

ELITE_FRACTION = 0.2
MAX_ROUNDS = 40
PATIENCE = 6  # rounds without a higher level
FINAL_ROUNDS = 3
MAX_ELITE_NUMBERS = 20_000_000
OWN_LAWS = 4  # further limits share a law for each sign
NEGLIGIBLE = 1e-4  # of the likeliest way to fail


@dataclass(frozen=True)
class Learned:
    law: Law
    probability: float
    limits: tuple[int, ...]


@dataclass(frozen=True)
class Round:
    """Paths from one law, and the peak of each over the limits that are watched."""

    law: Law
    starts: Starts
    peak: Floats


def learn(problem: Problem, context: Context) -> tuple[list[Learned], list[tuple[int, ...]]]:
    """The laws, and the groups of limits that learning neither reached nor ruled out."""
    learner = _Learner(problem, context)
    idle = learner.idle_law()
    starts = _only(idle).starts(learner.engine, context.rng("survey"), learner.size)
    problem.meter.charge(len(starts))
    never = Watch(problem.steps, np.ones(problem.limits), np.array([np.inf]))
    peaks = learner.engine.stream(starts, never).peaks
    scales = limit_scales(problem, peaks)
    learned: list[Learned] = []
    stalled: list[tuple[int, ...]] = []
    for group in _groups(problem, peaks):
        watched = np.where(np.isin(np.arange(problem.limits), group), scales, 0.0)
        twin = next((known for known in learned if _are_twins(problem, known.limits, group)), None)
        if twin is None:
            first = Round(idle, starts, _highest(peaks, watched))
        else:
            first = learner.explore(twin.law.mirrored(), watched, group, 0)
        floor = NEGLIGIBLE * max((known.probability for known in learned), default=0.0)
        law, probability = learner.climb(first, watched, group, floor)
        if law is not None:
            learned.append(Learned(law, probability, group))
        elif probability > floor:
            stalled.append(group)
    if not learned:
        raise NoAnswer(
            "No feedback law led to failure. Check that the barrier can be reached, or use "
            "`method: subset`."
        )
    return learned, stalled


def _groups(problem: Problem, peaks: Floats) -> list[tuple[int, ...]]:
    """Limits in order of how near ordinary paths come, in units of their own spread."""
    middle, high = np.quantile(np.clip(peaks, -1e100, 1e100), [0.5, 0.98], axis=0)
    order = np.argsort(-high / (high - middle + 1e-100), kind="stable").tolist()
    rest = [
        tuple(i for i in order[OWN_LAWS:] if problem.model.limits[i].sign == sign)
        for sign in (1, -1)
    ]
    return [*((i,) for i in order[:OWN_LAWS]), *(group for group in rest if group)]


def _are_twins(problem: Problem, some: tuple[int, ...], others: tuple[int, ...]) -> bool:
    limits = problem.model.limits
    opposite = {(limits[i].response, -limits[i].sign) for i in some}
    return opposite == {(limits[i].response, limits[i].sign) for i in others}


def _only(law: Law) -> Mixture:
    return Mixture((law,), np.ones(1))


def _highest(peaks: Floats, scales: Floats) -> Floats:
    highest: Floats = (np.clip(peaks[:, scales > 0], -1e100, 1e100) * scales[scales > 0]).max(axis=1)
    return highest


class _Learner:
    def __init__(self, problem: Problem, context: Context) -> None:
        assert problem.streaming is not None
        self.problem, self.context = problem, context
        self.engine: Streaming = problem.streaming
        self.horizon = max(int(problem.steps[-1]), 1)
        self.features = len(self.engine.feature_names) + 1
        unknowns = self.features * int(self.engine.white_channels.sum())
        wanted = min(2048, 512 + 128 * (unknowns // 8))
        self.size = int(max(128, min(wanted, problem.meter.left / 25)))

    def idle_law(self) -> Law:
        model, steps = self.problem.model, self.problem.grid.steps
        gains = np.zeros((steps, len(model.channels), self.features))
        return Law(gains, even_onsets(steps, self.horizon), np.zeros(len(model.parameters)))

    def explore(self, law: Law, scales: Floats, group: tuple[int, ...], number: int) -> Round:
        mixture = _only(law)
        starts = mixture.starts(self.engine, self.context.rng(group[0], number), self.size)
        self.problem.meter.charge(len(starts))
        watch = Watch(self.problem.steps, scales, np.zeros(1))
        passages = self.engine.stream(starts, watch, mixture.steering)
        return Round(law, starts, _highest(passages.peaks, scales))

    def climb(
        self, current: Round, scales: Floats, group: tuple[int, ...], floor: float
    ) -> tuple[Law | None, float]:
        """The law and its probability; or None and the probability of the last level reached."""
        highest, stale, final, probability = -np.inf, 0, 0, 1.0
        for number in range(1, MAX_ROUNDS + 1):
            self.context.report(f"feedback_is: learning, round {number}", None)
            level = _next_level(current.peak)
            if level is None:
                return None, min(probability, floor) if number == 1 else probability
            elite, probability = self._elite(current, scales, level)
            law = fitted(current.law, elite, self.engine.white_channels, self.horizon)
            final += level == 0
            if final == FINAL_ROUNDS:
                return law, probability
            highest, stale = max(highest, level), 0 if level > highest or level == 0 else stale + 1
            if stale == PATIENCE or probability <= floor:
                break
            current = self.explore(law, scales, group, number)
        return None, probability

    def _elite(self, current: Round, scales: Floats, level: float) -> tuple[Elite, float]:
        """The kernel keeps no histories, so the paths that reached the level are run again."""
        reached = np.flatnonzero(current.peak > level)
        room = MAX_ELITE_NUMBERS // (self.features * self.problem.grid.steps)
        starts = current.starts.take(reached[: max(32, room)])
        self.problem.meter.charge(len(starts))
        mixture, watch = _only(current.law), Watch(self.problem.steps, scales, np.array([level]))
        passages, drives, features = self.engine.retrace(starts, watch, mixture.steering)
        weight = mixture.weights(starts, passages)[:, 0]
        end = np.where(passages.step[:, 0] == SAFE, 0, passages.step[:, 0])
        noise = drives[:, self.engine.white_channels]
        parameters = starts.static[:, : len(current.law.shift)]
        elite = Elite.of(noise, features, end, _tempered(weight), parameters)
        return elite, float(weight.mean()) * len(reached) / len(current.peak)


def _next_level(peak: Floats) -> float | None:
    """None when no path stands out from the others."""
    level = min(0.0, float(np.quantile(peak, 1 - ELITE_FRACTION, method="lower")))
    return level if (peak > level).sum() >= 2 else None


def _tempered(weight: Floats) -> Floats:
    """Flatten the weights until enough paths count: a cautious step instead of a wild one."""
    weight = np.maximum(weight / (weight.max() or 1.0), 1e-300)
    for power in np.linspace(1, 0, 21):
        flattened: Floats = weight**power
        if flattened.sum() ** 2 >= 0.2 * len(weight) * (flattened**2).sum():
            break
    return flattened
