"""The responses that a Python model has given, so that no call is paid for twice."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fpa.model.arrays import Floats, Ints

KEY_BYTES = 16
# The same load comes out a few last bits apart in batches of different sizes, so keys leave out
# this many of a number's 52.
IGNORED_BITS = 20

Response = Floats | str  # (outputs, steps + 1), or else the cause of a fault


def call_key(model: bytes, loads: Floats, parameters: Mapping[str, float]) -> bytes:
    """A digest of all that the function is given. Barriers and goals are no part of it."""
    bits = (loads + 0.0).view(np.uint64)  # adding zero turns -0.0 into 0.0
    rounded = (bits + np.uint64(1 << (IGNORED_BITS - 1))) >> np.uint64(IGNORED_BITS)
    content = model + rounded.tobytes() + repr(parameters).encode()
    return hashlib.sha256(content).digest()[:KEY_BYTES]


@dataclass(frozen=True)
class PackedResponses:
    """A store in a few arrays, as a checkpoint holds it."""

    keys: NDArray[np.uint8]
    shapes: Ints
    values: Floats
    faults: dict[str, str]


@dataclass
class ResponseStore:
    """It takes no more once it is full. `on_growth` is told of each new response."""

    room: float = 0.0  # bytes
    on_growth: Callable[[], None] = lambda: None
    _known: dict[bytes, Response] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self._known)

    def get(self, key: bytes) -> Response | None:
        return self._known.get(key)

    def put(self, key: bytes, response: Response) -> None:
        size = len(response) if isinstance(response, str) else response.nbytes
        if size <= self.room:
            self.room -= size
            self._known[key] = response
            self.on_growth()

    def packed(self) -> PackedResponses | None:
        known = self._known.copy()  # calls that end meanwhile add to it
        if not known:
            return None
        sound = {key: each for key, each in known.items() if not isinstance(each, str)}
        return PackedResponses(
            np.frombuffer(b"".join(sound), np.uint8).reshape(-1, KEY_BYTES),
            np.array([each.shape for each in sound.values()], np.int64).reshape(-1, 2),
            np.concatenate([np.zeros(0), *(each.ravel() for each in sound.values())]),
            {key.hex(): each for key, each in known.items() if isinstance(each, str)},
        )

    def restore(self, packed: PackedResponses) -> None:
        parts = np.split(packed.values, packed.shapes.prod(axis=1).cumsum())
        for key, shape, values in zip(packed.keys, packed.shapes, parts, strict=False):
            self._known[key.tobytes()] = values.reshape(shape)
        self._known |= {bytes.fromhex(key): cause for key, cause in packed.faults.items()}
        self.room -= packed.values.nbytes
