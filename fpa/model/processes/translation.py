"""A non-Gaussian process: a marginal distribution applied to a Gaussian one at each time."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.marginals import Marginal, Normal, slope
from fpa.model.nataf import Nataf
from fpa.model.processes.covariance import (
    Correlations,
    correlations_of,
    embeddings,
    stationary_process,
)
from fpa.model.processes.sampled import Process
from fpa.spec.errors import InputError

CLOSE_ENOUGH = 1e-4  # in a correlation coefficient; a longer embedding costs more variables


@dataclass(frozen=True, eq=False)
class Translation:
    underlying: Process
    marginal: Marginal

    @property
    def size(self) -> int:
        return self.underlying.size

    @property
    def gaussian(self) -> bool:
        return isinstance(self.marginal, Normal)

    def values(self, u: Floats) -> Floats:
        return self.marginal.value(self.underlying.values(u))

    def pullback(self, u: Floats, gradient: Floats) -> Floats:
        slopes = slope(self.marginal, self.underlying.values(u))
        return self.underlying.pullback(u, gradient * slopes)


def underlying_process(target: Correlations, nataf: Nataf, points: int) -> tuple[Process, float]:
    """The Gaussian process whose translation has the target correlation, and the largest misfit.

    Often none exists; then the negative part of its spectrum is left out.
    """
    wanted = target(points)
    normal = cache(lambda count: nataf.normal(target(count)))

    def with_misfit(process: Process) -> tuple[Process, float]:
        reached = nataf.physical(correlations_of(process, points))
        return process, float(np.abs(reached - wanted).max())

    with suppress(InputError):
        return with_misfit(stationary_process(normal, points))
    attempts = [with_misfit(process) for process, _ in embeddings(normal, points)]
    return min(attempts, key=lambda attempt: max(attempt[1], CLOSE_ENOUGH))
