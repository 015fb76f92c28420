"""The time grid, on which the noise is defined and failure is checked."""

from dataclasses import dataclass

import numpy as np

from fpa.model.arrays import Floats
from fpa.spec.errors import InputError

MAX_STEPS = 1_000_000
ROUNDING = 1e-6  # of one step


@dataclass(frozen=True)
class Grid:
    dt: float
    steps: int

    @classmethod
    def spanning(cls, duration: float, dt: float) -> "Grid":
        if duration / dt > MAX_STEPS + 0.5:
            raise InputError(
                f"{duration / dt:.3g} steps are more than the limit of {MAX_STEPS:,}",
                "Use a larger dt or a shorter duration.",
            )
        return cls(dt, cls(dt, MAX_STEPS).interval(duration))

    @property
    def duration(self) -> float:
        return self.steps * self.dt

    @property
    def times(self) -> Floats:
        return np.arange(self.steps + 1, dtype=np.float64) * self.dt

    def interval(self, length: float) -> int:
        """A positive length of time as a whole number of steps."""
        count = round(min(length / self.dt, 2.0**53))
        if count < 1 or abs(length / self.dt - count) > ROUNDING * max(1, count * 1e-6):
            raise InputError(
                f"{length:g} is not a multiple of dt = {self.dt:g}",
                f"Use {max(count, 1) * self.dt:g}, or change dt.",
            )
        return count

    def step_at(self, time: float) -> int:
        if not 0 <= time / self.dt <= self.steps + ROUNDING:
            raise InputError(
                f"the time {time:g} is outside the run", f"Use 0 to {self.duration:g}."
            )
        return self.interval(time) if time else 0
