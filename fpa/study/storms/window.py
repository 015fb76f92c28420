"""The short run that stands for a long one, as a problem file of its own."""

import math
from dataclasses import dataclass

from fpa.spec.document import Document
from fpa.study.storms.memory import Memory
from fpa.study.storms.storm import Storm

# In memories. The variance of a linear response is short by exp(-2 n) after n of them, which moves
# a probability of index 6 by 0.2% at the end of the lead-in.
LEAD_IN = 4.5
# An escape lingers on a saddle, and its rate settles half as fast: in a double well it was 10%
# short after 4.5 memories.
LEAD_IN_TO_ESCAPE = 9.0
SETTLING = 1.5  # lets a cluster of failures that is under way at t = 0 end
PLATEAU = 4.0
RESIDUAL_JOLT = 0.002  # standard deviations; it moves a probability of index 5 by 1%
SHORTEST_MEMORY = 8  # steps


@dataclass(frozen=True)
class Window:
    """In steps: a `lead` before t = 0, then `settling`, then a `plateau` of steady failures.

    The `rest` of the run is not simulated.
    """

    lead: int
    settling: int
    plateau: int
    rest: int
    memory: float
    stationary: bool

    @classmethod
    def of(cls, storm: Storm, memory: Memory) -> "Window":
        steps = max(memory.steps, SHORTEST_MEMORY)
        least = LEAD_IN if memory.recovers else LEAD_IN_TO_ESCAPE
        folds = max(least, math.log(max(memory.jolt / RESIDUAL_JOLT, 1.0)))
        lead = math.ceil(folds * steps)
        if not storm.has_rate:
            return cls(lead, storm.checked[-1] - storm.checked[0], 0, 0, steps, storm.stationary)
        total, stride = storm.checked[-1], storm.checked[1]
        settling = SETTLING * steps + (0 if storm.stationary else lead)
        settling = min(total, stride * math.ceil(settling / stride))
        plateau = 2 * stride * math.ceil(PLATEAU * steps / (2 * stride))
        if not storm.may_extend or settling + 2 * plateau > total:
            plateau = total - settling
        rest = total - settling - plateau
        return cls(lead * storm.stationary, settling, plateau, rest, steps, storm.stationary)

    @property
    def steps(self) -> int:
        return self.lead + self.settling + self.plateau

    @property
    def opening(self) -> int:
        """The last step before the plateau."""
        return self.lead + self.settling

    @property
    def stretches(self) -> float:
        """Of the plateau's length, from its opening to the end of the run."""
        return 1 + self.rest / max(self.plateau, 1)

    @property
    def middle(self) -> int:
        return self.opening + self.plateau // 2


def from_rest(document: Document, steps: int, dt: float, *settings: str) -> Document:
    """The same system and loads for so many steps, all of them to be simulated."""
    duration = repr(steps * dt)
    whole = (f"time.duration={duration}", "time.start=rest", f"time.memory={duration}")
    return document.with_overrides(*whole, *settings)


def window_document(document: Document, storm: Storm, window: Window) -> Document:
    dt = storm.grid.dt
    if isinstance(storm.checked, range):
        setting = f"analysis.window={[window.lead * dt, window.steps * dt]}"
    else:
        times = [(step - storm.checked[0] + window.lead) * dt for step in storm.checked]
        setting = f"analysis.at={times}"
    return from_rest(document, window.steps, dt, setting)
