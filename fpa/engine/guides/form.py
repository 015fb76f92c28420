"""What a fit needs of a family of cheap equations, and the calls that it is fitted to."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fpa.model.arrays import Bools, Floats, Ints, Singles


@dataclass(frozen=True)
class Paths:
    """All that drives some paths."""

    u: Floats
    loads: Floats | Singles  # (paths, inputs, steps + 1), as the model is given them
    normals: Floats  # (paths, stated random parameters)

    def __len__(self) -> int:
        return len(self.u)

    def take(self, rows: Ints | slice) -> "Paths":
        return Paths(self.u[rows], self.loads[rows], self.normals[rows])

    @property
    def regressors(self) -> Floats:
        return np.column_stack([np.ones(len(self)), self.normals])


@dataclass(frozen=True)
class Calls:
    paths: Paths
    responses: Floats  # (paths, outputs, steps + 1), with NaN where a fit should not look

    def __len__(self) -> int:
        return len(self.paths)

    def take(self, rows: Ints | slice) -> "Calls":
        return Calls(self.paths.take(rows), self.responses[rows])

    @property
    def are_signed(self) -> Bools:
        """For each output, whether it ever falls below its start."""
        return np.asarray((self.responses < self.responses[..., :1]).any(axis=(0, 2)))

    @property
    def has_sizes(self) -> bool:
        """Whether some output only ever lies above its start, as |x| or a damage does."""
        rises = (self.responses > self.responses[..., :1]).any(axis=(0, 2))
        return bool((rises & ~self.are_signed).any())


@dataclass(frozen=True)
class Directions:
    """The ways in which a form's values may move, each scaled to one standard deviation."""

    vectors: Floats  # (directions, values)
    stages: Ints  # from which each is fitted
    effects: Floats  # of a random parameter's standard deviation along each, at a guess


class Form(Protocol):
    @property
    def description(self) -> str: ...

    @property
    def start(self) -> Floats: ...

    @property
    def directions(self) -> Directions: ...

    def named(self, values: Floats) -> dict[str, float]:
        """Those of the values that the user has named."""

    def run(self, values: Floats, paths: Paths, readout: Floats | None) -> Floats:
        """(sets, paths, outputs, steps + 1) from (sets, paths, values).

        The outputs are `readout` times the form's own responses, or else those themselves.
        """
