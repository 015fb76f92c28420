"""The journal that keeps each stage's progress, and from time to time writes it to a file."""

import pickle
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from fpa.problem import Problem
from fpa.results.atomic import write_bytes
from fpa.results.errors import ResultFileError
from fpa.solvers.context import Journal
from fpa.solvers.sampling.tally import Progress
from fpa.study.fingerprint import fingerprint
from fpa.study.state import State, encode

INTERVAL = 1.0  # seconds between writes, at least
WORK_PER_WRITE = 50  # so that writing takes 2% of the time at most, however slow the disk


class Checkpoint(Journal):
    """Progress is filed under the sampler's and the problem's contents as well as the stage.

    A tighter goal can change what the set-up chooses, and such a stage must start afresh.
    """

    def __init__(self, path: Path, start: State, notify: Callable[[str], None]) -> None:
        self.path, self._start, self._notify = path, start, notify
        self._stages = dict(start.stages)
        self._visits: Counter[str] = Counter()
        self._keys: dict[str, str] = {}
        self._visited: list[str] = []
        self._began = time.monotonic()
        self._due = self._began + INTERVAL
        self._has_warned = False
        self.holds_work = bool(start.stages) and path.exists()

    def load(self, stage: str, sampler: object, problem: Problem) -> Progress | None:
        self._keys.pop(stage, None)
        try:
            name = f"{stage} {fingerprint((sampler, problem))}"
        except (pickle.PickleError, TypeError, ValueError, RecursionError):
            self._warn(f"{type(sampler).__name__} cannot be pickled, so it keeps no checkpoint.")
            return None
        self._visits[name] += 1
        key = self._keys[stage] = f"{name} {self._visits[name]}"
        self._visited.append(key)
        known = self._stages.get(key)
        return known if known and known.evaluations <= problem.meter.left else None

    def save(self, stage: str, progress: Progress) -> None:
        if stage in self._keys:
            self._stages[self._keys[stage]] = progress
            if time.monotonic() >= self._due:
                self.write()

    def write(self) -> bool:
        """A checkpoint that cannot be written is no reason to stop the run."""
        began = time.monotonic()
        try:
            write_bytes(encode(self._state(self._stages)), self.path, replace=True)
        except ResultFileError as error:
            self._warn(f"{self.path}: {error.cause}. The run carries on without a checkpoint.")
            return False
        finally:
            ended = time.monotonic()
            self._due = ended + max(INTERVAL, WORK_PER_WRITE * (ended - began))
        self.holds_work = bool(self._stages)
        return True

    def finished(self) -> State:
        """The state for the result, without stages that only an earlier goal called for."""
        used = {key: self._stages[key] for key in self._visited if key in self._stages}
        return self._state(used)

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def _state(self, stages: dict[str, Progress]) -> State:
        seconds = self._start.seconds + time.monotonic() - self._began
        return replace(self._start, seconds=seconds, stages=stages)

    def _warn(self, message: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            self._notify(f"warning: {message}")
