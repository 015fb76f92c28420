"""What resuming needs, and its bytes: a zip of JSON and NumPy arrays, with no pickles."""

import io
import json
import zipfile
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from fpa.engine.external.store import PackedResponses
from fpa.engine.external.supervision import Fault, Faults
from fpa.results.types import Answer, Curve, OrdinaryPath, Realisation, SweepPoint, Trace
from fpa.solvers.context import Goal
from fpa.solvers.sampling.batch import Failures, Witness
from fpa.solvers.sampling.tally import Progress, Tally
from fpa.version import __version__

Work = TypeVar("Work", Progress, SweepPoint)


@dataclass(frozen=True)
class Entry(Generic[Work]):
    work: Work
    faults: tuple[Faults, ...]  # of a Python model, during that work


@dataclass(frozen=True)
class State:
    parts: dict[str, str]  # a fingerprint of each thing that may not change, by its description
    origin: str  # a fingerprint of the problem file's path
    seed: int
    goal: Goal
    budget: float
    replaces: bool = False  # whether the run may replace an existing output
    seconds: float = 0.0
    stages: dict[str, Entry[Progress]] = field(default_factory=dict)
    points: dict[str, Entry[SweepPoint]] = field(default_factory=dict)
    responses: PackedResponses | None = None  # of a Python model

    @property
    def holds_work(self) -> bool:
        return bool(self.stages or self.points or self.responses)


class Unreadable(Exception):
    """Why some bytes are not a state that this fpa can carry on."""


_SAMPLING = (State, Goal, Entry, Progress, Tally, Failures, Witness, Faults, Fault, PackedResponses)
_ANSWERS = (SweepPoint, Answer, Trace, Curve, Realisation, OrdinaryPath)
_RECORDS = {kind.__name__: kind for kind in (*_SAMPLING, *_ANSWERS)}


def encode(state: State) -> bytes:
    arrays: dict[str, Any] = {}

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            name = str(len(arrays))
            arrays[name] = value
            return {"array": name}
        if is_dataclass(value):
            content = {f.name: plain(getattr(value, f.name)) for f in fields(value)}
            return {type(value).__name__: content}
        if isinstance(value, dict):
            return {"dict": {key: plain(item) for key, item in value.items()}}
        if isinstance(value, list):
            return {"list": plain(tuple(value))}
        if isinstance(value, tuple):
            return [plain(item) for item in value]
        return value.item() if isinstance(value, np.generic) else value

    outline = json.dumps({"fpa": __version__, "state": plain(state)}).encode()
    stream = io.BytesIO()
    np.savez(stream, outline=np.frombuffer(outline, np.uint8), **arrays)
    return stream.getvalue()


def decode(data: bytes) -> State:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            outline = json.loads(_array(archive, "outline").tobytes())
            if outline["fpa"] != __version__:
                raise Unreadable(f"fpa {outline['fpa']} wrote it, and this is fpa {__version__}")
            state = _rebuilt(outline["state"], archive)
    # zipfile reports damage as any of these, depending on where it meets it.
    except (
        zipfile.BadZipFile,
        EOFError,
        LookupError,
        OSError,
        RuntimeError,
        TypeError,
        ValueError,
    ):
        raise Unreadable("it is damaged") from None
    assert isinstance(state, State)
    return state


def _rebuilt(value: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(value, list):
        return tuple(_rebuilt(item, archive) for item in value)
    if not isinstance(value, dict):
        return value
    ((kind, content),) = value.items()
    if kind == "array":
        return _array(archive, content)
    if kind == "list":
        return list(_rebuilt(content, archive))
    items = {key: _rebuilt(item, archive) for key, item in content.items()}
    return items if kind == "dict" else _RECORDS[kind](**items)


def _array(archive: zipfile.ZipFile, name: str) -> Any:
    # Reading a member whole checks its CRC before NumPy parses any of it.
    return np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)
