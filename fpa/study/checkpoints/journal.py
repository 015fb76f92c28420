"""The journal that keeps a job's progress, and from time to time writes it to a file."""

import pickle
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from fpa.engine.external.store import ResponseStore
from fpa.engine.external.supervision import Faults, current
from fpa.problem import AMPLE_BUDGET, Problem
from fpa.results.atomic import write_bytes
from fpa.results.errors import ResultFileError
from fpa.results.types import SweepPoint
from fpa.solvers.context import Journal
from fpa.solvers.sampling.tally import Progress
from fpa.study.checkpoints.fingerprint import fingerprint
from fpa.study.checkpoints.state import Entry, State, encode

INTERVAL = 1.0  # seconds between writes, at least (rule of thumb)
WORK_PER_WRITE = 50  # so that writing takes 2% of the time at most, however slow the disk
# Bytes of a Python model's responses. An ample budget marks a model whose calls are cheap.
ROOM, ROOM_IF_CHEAP = 2e9, 1e8


def response_room(budget: float) -> float:
    return ROOM if budget < AMPLE_BUDGET else ROOM_IF_CHEAP


class Checkpoint(Journal):
    """Work is filed under the contents of its sampler and its problem as well as its stage.

    A tighter goal can change what the set-up chooses, and such a stage must start afresh.
    """

    def __init__(self, path: Path, start: State, notify: Callable[[str], None]) -> None:
        self.path, self._start, self._notify = path, replace(start, responses=None), notify
        self.responses = ResponseStore(response_room(start.budget), self._write_if_due)
        if start.responses is not None:
            self.responses.restore(start.responses)
        self._stages, self._points = dict(start.stages), dict(start.points)
        self._visits: Counter[str] = Counter()
        self._open: dict[str, tuple[str, _FaultWatch]] = {}
        self._used: set[str] = set()
        self._began = time.monotonic()
        self._due = self._began + INTERVAL
        self._has_warned = False
        self.so_far: tuple[float | None, tuple[float, float]] | None = None
        self.holds_work = start.holds_work and path.exists()

    def load(self, stage: str, sampler: object, problem: Problem) -> Progress | None:
        self._open.pop(stage, None)
        if (key := self._key(stage, (sampler, problem))) is None:
            return None
        self._used.add(key)
        self._open[stage] = key, _FaultWatch()
        known = self._stages.get(key)
        if known is None or known.work.evaluations > problem.meter.left:
            return None
        _FaultWatch.restore(known.faults)
        return known.work

    def save(self, stage: str, progress: Progress) -> None:
        if stage in self._open:
            key, watch = self._open[stage]
            self._stages[key] = Entry(progress, watch.seen())
            self._write_if_due()

    def interim(self, estimate: float | None, interval: tuple[float, float]) -> None:
        self.so_far = estimate, interval

    def announce(self, forecast: str) -> None:
        self._notify(forecast)

    def point(self, stage: str, inputs: object, solve: Callable[[], SweepPoint]) -> SweepPoint:
        if (key := self._key(stage, inputs)) is None:
            return solve()
        if known := self._points.get(key):
            self._used.update(name for name in self._stages if name.startswith(f"{stage}/"))
            _FaultWatch.restore(known.faults)
            return known.work
        watch = _FaultWatch()
        self._points[key] = entry = Entry(solve(), watch.seen())
        self._write_if_due()
        return entry.work

    def write(self) -> bool:
        """A checkpoint that cannot be written is no reason to stop the run."""
        began = time.monotonic()
        state = replace(self._present(), stages=self._stages, points=self._points)
        try:
            write_bytes(encode(state), self.path, replace=True)
        except ResultFileError as error:
            self._warn(f"{self.path}: {error.cause}. The run carries on without a checkpoint.")
            return False
        finally:
            ended = time.monotonic()
            self._due = ended + max(INTERVAL, WORK_PER_WRITE * (ended - began))
        self.holds_work = state.holds_work
        return True

    def finished(self) -> State:
        """The state for the result: only what a tighter goal could carry on."""
        stages = {key: entry for key, entry in self._stages.items() if key in self._used}
        state = replace(self._present(), stages=stages, points={})
        return state if state.budget < AMPLE_BUDGET else replace(state, responses=None)

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def _key(self, stage: str, inputs: object) -> str | None:
        try:
            name = f"{stage} {fingerprint(inputs)}"
        except (pickle.PickleError, TypeError, ValueError, RecursionError) as error:
            self._warn(f"{stage} keeps no checkpoint, as it cannot be pickled ({error}).")
            return None
        self._visits[name] += 1
        return f"{name} {self._visits[name]}"

    def _write_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.write()

    def _present(self) -> State:
        seconds = self._start.seconds + time.monotonic() - self._began
        return replace(self._start, seconds=seconds, responses=self.responses.packed())

    def _warn(self, message: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            self._notify(f"warning: {message}")


class _FaultWatch:
    """The samples that a Python model fails on from now on. Resuming must not forget them."""

    def __init__(self) -> None:
        self._before = [(faults.count, len(faults.first)) for faults in _logs()]

    def seen(self) -> tuple[Faults, ...]:
        # Once a log is full it takes no more examples, but a count always needs one.
        return tuple(
            Faults(log.count - count, log.first[kept:] or log.first[-1:])
            for log, (count, kept) in zip(_logs(), self._before, strict=True)
        )

    @staticmethod
    def restore(seen: tuple[Faults, ...]) -> None:
        for log, faults in zip(_logs(), seen, strict=True):
            if faults.count:
                log.add(faults)


def _logs() -> tuple[Faults, Faults]:
    return current().early, current().late
