"""Random parameters count as severe if they fail under one of a few fixed loads."""

import math
from dataclasses import dataclass, field, fields, replace

import numpy as np

from fpa.engine.base import SAFE, Peaks, chunks
from fpa.engine.steering import Passages, Starts, Steering, Watch
from fpa.model.arrays import Bools, Floats
from fpa.problem import Problem
from fpa.study.storms.discount import stated_values

# Rules of thumb.
PEELED = 0.9  # of a layer's failures are left out of the next
LOADS = 4  # the largest of so many peaks varies by about an eighth, and a single one by twice that
GAINS, BISECTIONS = (1 / 8, 16.0), 8


def peeling_gain(problem: Problem, loads: Floats, parameters: Floats, least: float) -> float | None:
    """The gain on the loads at which most of these parameters fail, if there is one."""

    def peels(gain: float) -> bool:
        return bool(_are_severe(problem, gain * loads, parameters).mean() >= PEELED)

    low, high = least, GAINS[1]
    for _ in range(BISECTIONS):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if peels(middle) else (middle, high)
    return high if high < GAINS[1] else None


def _are_severe(problem: Problem, loads: Floats, parameters: Floats) -> Bools:
    severe = np.zeros(len(parameters), bool)
    for load in loads:
        untested = np.flatnonzero(~severe)
        for part in chunks(len(untested), problem.dimension):
            u = np.tile(load, (part.stop - part.start, 1))
            u[:, : parameters.shape[1]] = parameters[untested[part]]
            severe[untested[part]] = Problem.peaks(problem, u).failed
    return severe


@dataclass(frozen=True, kw_only=True)
class Survivors(Problem):
    """A search sees no failure for parameters that fail under one of the `loads`."""

    loads: Floats
    _verdicts: dict[bytes, bool] = field(default_factory=dict)  # a move of the load keeps them

    @classmethod
    def among(cls, problem: Problem, loads: Floats) -> "Survivors":
        return cls(
            **{each.name: getattr(problem, each.name) for each in fields(problem)}, loads=loads
        )

    def peaks(self, u: Floats) -> Peaks:
        peaks = super().peaks(u)
        severe = self._left_out(u, peaks.failed)
        excess = np.where(severe[:, None], -np.abs(peaks.excess), peaks.excess)
        return Peaks(excess, np.where(severe, SAFE, peaks.step), peaks.limit)

    def stream(self, starts: Starts, watch: Watch, steering: Steering | None = None) -> Passages:
        passages = super().stream(starts, watch, steering)
        severe = self._left_out(starts.static, passages.step[:, 0] != SAFE)
        return replace(passages, step=np.where(severe[:, None], SAFE, passages.step))

    def _left_out(self, u: Floats, failed: Bools) -> Bools:
        parameters = u[failed, : len(self.model.parameters.stated)]
        keys = [row.tobytes() for row in stated_values(self, parameters)]
        new = {key: row for row, key in enumerate(keys) if key not in self._verdicts}
        verdicts = _are_severe(self, self.loads, parameters[list(new.values())])
        self._verdicts.update(zip(new, verdicts.tolist(), strict=True))
        severe = np.zeros(len(u), bool)
        severe[failed] = [self._verdicts[key] for key in keys]
        return severe
