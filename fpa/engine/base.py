"""What every engine offers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from fpa.model.arrays import Bools, Floats, Ints
from fpa.model.histories import Histories

CHUNK_NUMBERS = 8_000_000
CLEARLY_SAFE = 0.03  # of the way from rest to the barrier
SAFE = -1  # the step of a path that never fails
DIVERGED = -1  # the limit of a path that blew up or turned NaN before it failed


@dataclass(frozen=True)
class Peaks:
    """Each path's largest excess per limit over the checked steps, and its first failure.

    A path that diverges is never safe: it fails there, with an infinite excess.
    """

    excess: Floats  # (paths, limits)
    step: Ints
    limit: Ints

    @property
    def failed(self) -> Bools:
        return np.not_equal(self.step, SAFE)

    @property
    def diverged(self) -> Bools:
        return self.failed & np.equal(self.limit, DIVERGED)

    @classmethod
    def of(cls, excess: Floats, steps: Ints) -> "Peaks":
        """From (paths, limits, steps + 1) histories, which hold NaN after a divergence."""
        checked = excess if len(steps) == excess.shape[2] else excess[:, :, steps]
        worst = checked.max(axis=1)
        unsafe: Bools = np.logical_not(worst <= 0)
        paths, first = np.arange(len(excess)), unsafe.argmax(axis=1)
        at_first = checked[paths, :, first]
        diverged = np.asarray(np.isnan(at_first).any(axis=1))
        peak = np.where(diverged[:, None], np.inf, np.fmax.reduce(checked, axis=2))
        step = np.where(unsafe[paths, first], steps[first], SAFE)
        return cls(peak, step, np.where(diverged, DIVERGED, at_first.argmax(axis=1)))

    @classmethod
    def joined(cls, parts: list["Peaks"]) -> "Peaks":
        return cls(
            np.concatenate([part.excess for part in parts]),
            np.concatenate([part.step for part in parts]),
            np.concatenate([part.limit for part in parts]),
        )


def fail_alike(coarse: Floats, fine: Floats, steps: Ints) -> Bools:
    """Whether two integrations of each failing path agree where it first fails.

    Both may explode afterwards. An unstable integration has no value to agree on.
    """
    first = steps[(~(coarse[:, :, steps].max(axis=1) <= 0)).argmax(axis=1)]
    rough, close = (excess[np.arange(len(excess)), :, first] for excess in (coarse, fine))
    size = np.abs(fine[:, :, 0]) + np.minimum(np.abs(rough), np.abs(close))
    with np.errstate(invalid="ignore", over="ignore"):
        alike: Bools = (np.abs(rough - close) <= 0.25 * size).all(axis=1)
    return alike


class Engine(Protocol):
    """Each `u` is (paths, dimension)."""

    @property
    def summary(self) -> str:
        """How the model is run, for the user."""

    def normals(self, rng: np.random.Generator, paths: int, size: int) -> Floats: ...

    def excess(self, u: Floats) -> Floats:
        """(paths, limits, steps + 1); positive means failure, NaN that the path has diverged."""

    def peaks(self, u: Floats, steps: Ints) -> Peaks: ...

    def histories(self, u: Floats) -> Histories: ...


@runtime_checkable
class Differentiable(Protocol):
    def gradient(self, u: Floats, limit: Ints, step: Ints) -> tuple[Floats, Floats]:
        """Each path's excess at its own limit and step, and the gradient of that in u."""


def chunks(paths: int, numbers_per_path: int) -> Iterator[slice]:
    """Slices of a batch that keep working arrays to a bounded size."""
    size = max(1, CHUNK_NUMBERS // max(1, numbers_per_path))
    for start in range(0, paths, size):
        yield slice(start, min(start + size, paths))
