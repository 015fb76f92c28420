"""One update of the law for a family of limit states, from weighted paths that reached a level."""

from dataclasses import dataclass, replace

import numpy as np

from fpa.engine.steering import Starts, Steering, Wanted, Watch
from fpa.model.arrays import Bools, Floats, Ints
from fpa.model.dependence import influences
from fpa.problem import Problem
from fpa.solvers.feedback.control_law import Law, LawMixture
from fpa.solvers.feedback.fitting import Elite, Moments, even_onsets
from fpa.solvers.probability import tempered
from fpa.solvers.sampling.gaussian import Gaussian
from fpa.solvers.sampling.streamed import watched_steps

# Rules of thumb, checked on the calibration.
STRENGTHS = {1.25: 0.2, 1.0: 0.4, 0.7: 0.25, 0.4: 0.15}  # of a law in training, with their shares
ITERATIONS = 2  # of expectation and maximisation in each round
FIRST_ITERATIONS = 5  # the same, for a law that is fitted from nothing
ENOUGH = 0.35  # effective paths at the barrier, pooled over the rounds, as a fraction of one
MEMORY = 0.7  # the weight of earlier rounds at the same level
MAX_ELITE_NUMBERS = 20_000_000  # 80 MB in single precision


@dataclass(frozen=True)
class Rung:
    """The paths of one round that passed a level."""

    mixture: LawMixture
    starts: Starts
    level: float
    weight: Floats
    probability: float


class Trainer:
    """The law uses only the noise and the states that can reach the `watched` limit states."""

    def __init__(
        self,
        problem: Problem,
        watched: Bools,
        scales: Floats | float = 1.0,
        is_steady: bool = False,
    ) -> None:
        assert problem.streaming is not None
        self.problem, self.engine, model = problem, problem.streaming, problem.model
        self._is_steady = is_steady  # whether the gains are the same at every step
        self._scales = scales * watched.astype(float)
        felt = influences(model, *(model.limits[i].excess for i in np.flatnonzero(watched)))
        self._white = self.engine.white_channels & [c.name in felt for c in model.channels]
        self._used = np.array([*(names <= felt for names in self.engine.feature_arguments), True])
        self._states = int(self._used[: len(model.states)].sum())
        unknowns = int(self._used.sum() * self._white.sum())
        self.size = int(max(128, min(2048, 640 + 128 * (unknowns // 20), problem.meter.left / 25)))

    def watch(self, levels: Floats) -> Watch:
        return Watch(watched_steps(self.problem), self._scales, levels)

    def refitted(
        self, law: Law, rung: Rung, earlier: Moments | None, relevance: float
    ) -> tuple[Law, Moments]:
        """The kernel keeps no histories, so the paths that matter are run again."""
        kept, weight = _thinned(tempered(rung.weight), self.room(self.size // 3))
        elite = self.elite(rung.starts.take(kept), weight, rung.level, rung.mixture.steering)
        own = self._narrowed(law)
        for _ in range(ITERATIONS):
            moments = Moments.of(elite, own, self._white).pooled(earlier, relevance)
            own = moments.law(own, self._white, self._states, self.problem.steps, self._is_steady)
        return self._widened(own), moments

    def room(self, paths: int) -> int:
        numbers = len(self._used) * self.problem.grid.steps
        return max(32, min(MAX_ELITE_NUMBERS // numbers, paths))

    def elite(
        self, paths: Starts | Floats, weight: Floats, level: float, steering: Steering
    ) -> Elite:
        wanted = Wanted(self._white, self._used[:-1])
        trace = self.problem.trace(paths, self.watch(np.array([level])), steering, wanted)
        variables = paths.static if isinstance(paths, Starts) else paths
        return Elite(trace, weight, variables[:, : len(self.problem.model.parameters)])

    def first_law(self, elite: Elite) -> Law:
        """Steady, with onsets at all times, unless failure is asked at one instant.

        The paths are relatives that fail at a few times, and a law like them would stay there.
        """
        steps, idle = self.problem.steps, self._narrowed(unsteered(self.problem).laws[0])
        moments = Moments.before_the_end(elite, self.problem.grid.steps)
        for _ in range(FIRST_ITERATIONS):
            law = moments.law(idle, self._white, self._states, steps, is_steady=len(steps) > 1)
            law = replace(law, onsets=(law.onsets + idle.onsets) / 2)
            moments = Moments.of(elite, law, self._white)
        return self._widened(law)

    def with_defensive_copies(self, law: Law, moments: Moments | None) -> tuple[Law, ...]:
        if (
            moments is None or len(self.problem.steps) == 1
        ):  # at one instant there are no early failures
            return (law,)
        return (law, *map(self._widened, moments.defensive_copies(self._narrowed(law))))

    def _narrowed(self, law: Law) -> Law:
        return replace(law, gains=law.gains[..., self._used])

    def _widened(self, law: Law) -> Law:
        gains = np.zeros((*law.gains.shape[:2], len(self._used)))
        gains[..., self._used] = law.gains
        return replace(law, gains=gains)


def unsteered(problem: Problem) -> LawMixture:
    """One law that does nothing."""
    assert problem.streaming is not None
    model, steps = problem.model, problem.grid.steps
    gains = np.zeros((steps, len(model.channels), len(problem.streaming.feature_names) + 1))
    onsets = even_onsets(steps, max(int(problem.steps[-1]), 1))
    idle = Law(gains, onsets, Gaussian.at(np.zeros(len(model.parameters))))
    return LawMixture((idle,), np.ones(1), {1.0: 1.0})


def _thinned(weight: Floats, room: int) -> tuple[Ints, Floats]:
    """At most `room` paths: the heavy ones as they are, the light ones standing in for several."""
    unit = weight.sum() / room
    for _ in range(5):
        heavy = weight > unit
        unit = min(unit, weight[~heavy].sum() / max(room - int(heavy.sum()), 1)) or unit
    chance = np.minimum(weight / unit, 1.0)
    kept = np.flatnonzero(np.diff(np.floor(chance.cumsum() + 0.5), prepend=0))
    return kept, weight[kept] / chance[kept]
