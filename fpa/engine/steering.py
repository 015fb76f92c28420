"""Feedback laws, and paths whose white noise they shift."""

from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from fpa.model.arrays import Bools, Floats, Ints, Singles

MAX_SHIFT = 6.0  # of the noise in one step, in standard deviations


@dataclass(frozen=True)
class Steering:
    """From its onset on, a path's noise is shifted by strength * gains . (features, 1).

    Each law at each strength is a component, numbered law by law.
    """

    gains: Floats  # (steps, laws, channels, features + 1); zero for channels that are not white
    onsets: Floats  # (laws, steps): the probability that steering begins at each step
    strengths: tuple[float, ...]


@dataclass(frozen=True)
class Starts:
    """All that is random about a batch of streamed paths; a subset repeats those paths exactly."""

    static: Floats  # (paths, dimension) without the white noise, which is drawn on the way
    generators: NDArray[np.uint64]  # (4, paths)
    component: Ints  # -1 for a path that is not steered
    onset: Ints

    def __len__(self) -> int:
        return len(self.component)

    def take(self, paths: Ints) -> "Starts":
        return replace(
            self,
            static=self.static[paths],
            generators=self.generators[:, paths],
            component=self.component[paths],
            onset=self.onset[paths],
        )


@dataclass(frozen=True)
class Watch:
    """When paths are checked, and the ascending levels of excess * scale to look out for."""

    steps: Ints
    scales: Floats  # (limits,); zero leaves a limit out
    levels: Floats


@dataclass(frozen=True)
class Passages:
    """When each path first passed each level; (paths, levels), with SAFE and DIVERGED marks.

    `ratio` is (paths, levels, components): the likelihood ratio of the onsets so far.
    """

    step: Ints
    limit: Ints
    ratio: Floats
    peaks: Floats  # (paths, limits) for the limits watched, until the path is dropped


@dataclass(frozen=True)
class Wanted:
    """The part of the noise, and of the features, that a law may use."""

    channels: Bools
    features: Bools


@dataclass(frozen=True)
class Trace:
    """Paths up to their passages. Single precision is ample for a proposal, and twice as fast."""

    noise: Singles  # (steps, channels, paths)
    features: Singles  # (steps, features + 1, paths), at each step's start; 0 from `end` on
    sizes: Floats  # by which the features were divided
    end: Ints  # the step at which each path passed the level; 0 if it never did


@runtime_checkable
class Streaming(Protocol):
    """An engine that draws white noise as it goes; `CompiledEngine` documents the methods."""

    @property
    def substeps(self) -> int: ...

    @property
    def feature_names(self) -> tuple[str, ...]: ...

    @property
    def even_features(self) -> Bools: ...

    @property
    def feature_arguments(self) -> tuple[frozenset[str], ...]: ...

    @property
    def white_variables(self) -> Bools: ...

    @property
    def white_channels(self) -> Bools: ...

    def states(self, u: Floats, initial: Floats | None = None) -> Floats: ...

    def starts(self, rng: np.random.Generator, paths: int) -> Starts: ...

    def stream(
        self, starts: Starts, watch: Watch, steering: Steering | None = None
    ) -> Passages: ...

    def replay(self, u: Floats, watch: Watch, steering: Steering) -> Passages: ...

    def trace(
        self, paths: Starts | Floats, watch: Watch, steering: Steering, wanted: Wanted
    ) -> Trace: ...

    def variables(
        self, starts: Starts, watch: Watch, steering: Steering | None = None
    ) -> Floats: ...
