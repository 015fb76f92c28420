"""A guess at how much a failure in the window counts in the run, from its random parameters.

Parameters that fail soon can fail only once, so their failures are discounted against those of
parameters that outlast the run.
"""

from dataclasses import dataclass

import numpy as np

from fpa.model.arrays import Floats
from fpa.problem import Problem
from fpa.solvers.method import NoAnswer
from fpa.solvers.sampling.batch import Failures
from fpa.solvers.sampling.sampler import Sampler

NEIGHBOURS = 4  # a rule of thumb: a single life varies by as much as its mean


@dataclass(frozen=True)
class Discount:
    values: Floats  # (followed, stated parameters)
    discounts: Floats

    @classmethod
    def none(cls, problem: Problem) -> "Discount":
        return cls(np.zeros((0, len(problem.model.parameters.stated))), np.zeros(0))

    def knowing(self, problem: Problem, parameters: Floats, discounts: Floats) -> "Discount":
        values = np.vstack([self.values, stated_values(problem, parameters)])
        return Discount(values, np.append(self.discounts, discounts))

    def near(self, problem: Problem, parameters: Floats) -> Floats:
        """(rows, neighbours): those of the nearest parameters that have been followed."""
        if len(self.discounts) <= NEIGHBOURS:
            return np.ones((len(parameters), 1))
        centre, spread = self.values.mean(axis=0), self.values.std(axis=0)
        spread = np.where(spread > 1e-9 * np.abs(centre), spread, np.inf)
        known, asked = (
            (v - centre) / spread for v in (self.values, stated_values(problem, parameters))
        )
        distances = (known**2).sum(axis=1) - 2 * asked @ known.T
        nearest = distances.argpartition(NEIGHBOURS, axis=1)[:, :NEIGHBOURS]
        return np.asarray(self.discounts[nearest])


def stated_values(problem: Problem, parameters: Floats) -> Floats:
    """(rows, stated parameters), from their standard normals."""
    random = problem.model.parameters
    u = np.pad(parameters, ((0, 0), (0, len(random) - parameters.shape[1])))
    return np.column_stack(list(random.values(u).values()))


def failing_parameters(sampler: Sampler, problem: Problem, failures: Failures) -> Floats:
    """The standard normals of the stated parameters."""
    count = len(problem.model.parameters.stated)
    if not len(failures.sample):
        return np.zeros((0, count))
    if failures.parameters is None:
        raise NoAnswer(
            f"{sampler.name} does not tell which random parameters fail, as a stationary start "
            "or a long run needs. Use `method: auto`."
        )
    return failures.parameters[:, :count]
