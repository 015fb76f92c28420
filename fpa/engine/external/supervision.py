"""What the caller of a Python model grants it, and learns from it, besides the responses."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

from fpa.engine.external.callers import Caller, LocalCaller
from fpa.engine.external.store import ResponseStore
from fpa.model.arrays import Floats

KEPT = 16


@dataclass(frozen=True)
class Fault:
    """A sample on which the model raised, overran, crashed or returned NaN."""

    cause: str
    u: Floats
    parameters: dict[str, float]  # the random ones


@dataclass
class Faults:
    count: int = 0
    first: list[Fault] = field(default_factory=list)

    def add(self, other: "Faults") -> None:
        self.count += other.count
        self.first = [*self.first, *other.first][:KEPT]


@dataclass
class Pace:
    seconds: float | None = None  # on the clock for a call, with all workers busy, of late


@dataclass(frozen=True)
class Supervision:
    """`late` faults are NaN after a barrier was passed, as when a structure has collapsed."""

    caller: Caller = field(default_factory=LocalCaller)
    store: ResponseStore = field(default_factory=ResponseStore)
    pace: Pace = field(default_factory=Pace)
    early: Faults = field(default_factory=Faults)
    late: Faults = field(default_factory=Faults)

    def with_own_faults(self) -> "Supervision":
        return replace(self, early=Faults(), late=Faults())


_current: ContextVar[Supervision | None] = ContextVar("supervision", default=None)


def current() -> Supervision:
    return _current.get() or Supervision()


@contextmanager
def supervised(supervision: Supervision) -> Iterator[Supervision]:
    token = _current.set(supervision)
    try:
        yield supervision
    finally:
        _current.reset(token)
