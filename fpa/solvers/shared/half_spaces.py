"""One set of paths for any number of barriers of a linear problem.

A point inside a half-space is noise across its direction plus a push along it, and only the push
depends on the barrier. So two simulated paths, of the noise and of the direction, give a sample
for every barrier. The reversed noise gives a second one, and the two are averaged.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, log_ndtr, ndtr, ndtri_exp

from fpa.engine.base import CHUNK_NUMBERS
from fpa.model.arrays import Bools, Floats, Ints
from fpa.problem import Problem
from fpa.solvers.au_beck import AuBeck
from fpa.solvers.directional_is import DirectionalIS, along_rays, negligible_distance
from fpa.solvers.elementary import SMALLEST, HalfSpaceSampler
from fpa.solvers.sampling.batch import Batch, Failures
from fpa.solvers.sampling.sampler import Sampler


def can_share(problem: Problem) -> bool:
    """Barriers that are certain to be passed, or out of all reach, need no sampling."""
    assert problem.linear is not None
    beta = problem.linear.beta[:, problem.steps]
    finite = np.isfinite(problem.linear.std[:, problem.steps]).all() and (beta > -np.inf).all()
    return bool(finite and ndtr(-beta.min()) >= SMALLEST)


@dataclass(frozen=True)
class _Near:
    """The boundaries that a batch comes near, in order of sample and then of time."""

    sample: Ints
    boundary: Ints
    noise: Floats  # the response to the noise across the sample's direction
    push: Floats  # the response to a unit push along it
    own: Bools  # whether this is the half-space that the sample was drawn in
    squared_noise: Floats  # the squared length of the noise, for each sample


@dataclass(frozen=True)
class SharedHalfSpaces(Sampler):
    """Arrays are (barriers, boundaries). The barriers lie in order on one straight line."""

    margin: Floats
    beta: Floats
    probability: Floats

    name = AuBeck.name
    weights = "bounded"
    remedy = HalfSpaceSampler.remedy

    @classmethod
    def of(cls, problems: Sequence[Problem]) -> "SharedHalfSpaces":
        forms = [problem.linear for problem in problems if problem.linear is not None]
        steps = problems[0].steps
        margin = np.array([-form.mean[:, steps].T.ravel() for form in forms])
        beta = np.array([form.beta[:, steps].T.ravel() for form in forms])
        return cls(margin, beta, ndtr(-beta))

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        shares = (self.probability / self.probability.sum(axis=1, keepdims=True)).mean(axis=0)
        chosen = rng.choice(len(shares), count, p=shares)
        beta, uniform = self.beta[:, chosen], rng.uniform(1e-16, 1, count)
        tails = log_ndtr(-beta)
        pushes = -ndtri_exp(np.array([tails + np.log(uniform), tails + np.log1p(-uniform)]))
        near = self._near(problem, rng, chosen, (pushes - beta).max(axis=(0, 1)))
        batches = []
        for index, weight in enumerate(self.probability[:, chosen] / shares[chosen] / 2):
            twins = [
                self._scored(problem, near, self.margin[index], sign, push[index], weight)
                for sign, push in zip((1, -1), pushes, strict=True)
            ]
            batches.append(Batch.joined(twins).grouped(np.tile(np.arange(count), 2), count))
        return replace(batches[0], others=tuple(batches[1:]))

    def _near(
        self, problem: Problem, rng: np.random.Generator, chosen: Ints, overshoot: Floats
    ) -> _Near:
        linear, count = problem.linear, len(chosen)
        assert linear is not None
        problem.meter.charge(2 * count)
        index, limit = np.divmod(chosen, problem.limits)
        direction = linear.direction(limit, problem.steps[index])
        u = problem.normals(rng, count)
        u -= np.einsum("pd,pd->p", u, direction)[:, None] * direction
        responses = linear.deviation(np.concatenate([u, direction]))[:, :, problem.steps]
        noise, push = responses.transpose(0, 2, 1).reshape(2, count, -1)
        squared = np.einsum("pd,pd->p", u, u)
        # The excess is linear in the barrier, so it is largest at the first or at the last.
        reach, within = np.abs(noise) + np.maximum(push, 0) * overshoot[:, None], False
        for end in (0, -1):
            needed = self._fraction(problem, squared) * self.margin[end]
            within = within | (reach + push * self.beta[end, chosen, None] > needed)
        marked = np.asarray(within)
        marked[np.arange(count), chosen] = True
        at = sample, boundary = np.nonzero(marked)
        return _Near(sample, boundary, noise[at], push[at], boundary == chosen[sample], squared)

    def _fraction(self, problem: Problem, squared_noise: Floats) -> Floats | float:
        """How much of the way to a boundary a response must come to count."""
        return 1.0

    def _scored(
        self, problem: Problem, near: _Near, margin: Floats, sign: int, push: Floats, weight: Floats
    ) -> Batch:
        response = sign * near.noise + near.push * push[near.sample]
        passed = np.flatnonzero((response > margin[near.boundary]) | near.own)
        overlapping = np.bincount(near.sample[passed])
        first = passed[overlapping.cumsum() - overlapping]
        index, limit = np.divmod(near.boundary[first], problem.limits)
        values = weight / overlapping
        return Batch(values, Failures(near.sample[first], problem.steps[index], limit, values))

    def largest_batch(self, problem: Problem) -> int:
        per_path = problem.limits * problem.grid.steps + problem.dimension
        return max(4, min(1024, CHUNK_NUMBERS // (4 * per_path)))

    def cost(self) -> float:
        return 2.0


class SharedRays(SharedHalfSpaces):
    """The same samples, each integrated along its ray. Every margin is positive."""

    name = DirectionalIS.name

    def _fraction(self, problem: Problem, squared_noise: Floats) -> Floats:
        far = negligible_distance(squared_noise, problem.dimension)
        return np.sqrt(squared_noise / far)[:, None]

    def _scored(
        self, problem: Problem, near: _Near, margin: Floats, sign: int, push: Floats, weight: Floats
    ) -> Batch:
        squared = near.squared_noise + push**2
        response = sign * near.noise + near.push * push[near.sample]
        closeness = response / (margin[near.boundary] * np.sqrt(squared)[near.sample])
        far = negligible_distance(squared, problem.dimension)
        kept = (closeness > (far**-0.5)[near.sample]) | near.own
        index, limit = np.divmod(near.boundary[kept], problem.limits)
        tail = chdtrc(problem.dimension, closeness[kept] ** -2.0)
        return along_rays(problem, weight, near.sample[kept], limit, index, tail)
