"""Directional simulation: each random ray is worth the probability of its failing part.

Distance along a ray is measured as a `position`: the radius has the tail probability of a
standard normal at 3 sinh(position / 3), so equal strides are fine in the bulk and reach far.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainccinv, gammaincinv, ndtr

from fpa.model.arrays import Floats, Ints
from fpa.problem import Problem
from fpa.solvers.method import Method
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.sampler import BATCH_NUMBERS, Sampler
from fpa.solvers.sampling.scoring import scored

ORIGIN, END = -10.0, 10.0  # positions beyond which the tail underflows
STOPS = np.arange(-4.0, 9.0)  # one stride apart
NEGLIGIBLE = 1e-4  # of what a ray has already found
TOLERANCE = 0.003  # strides
HUGE = 1e100


def _tail(position: Floats) -> Floats:
    tail: Floats = ndtr(-3 * np.sinh(position / 3))
    return tail


def _radius(tail: Floats, head: Floats, dimension: int) -> Floats:
    """From whichever of the two complementary probabilities is the more accurate."""
    outer = tail < 0.5
    half_square = np.empty(len(tail))
    half_square[outer] = gammainccinv(dimension / 2, np.maximum(tail[outer], 1e-300))
    half_square[~outer] = gammaincinv(dimension / 2, head[~outer])
    return np.sqrt(2 * half_square)


@dataclass(frozen=True)
class Rays:
    problem: Problem
    directions: Floats

    def excess(self, position: Floats, ray: Ints) -> Floats:
        """The largest over limits and steps."""
        radius = _radius(_tail(position), _tail(-position), self.problem.dimension)
        peaks = self.problem.peaks(self.directions[ray] * radius[:, None])
        return np.clip(peaks.excess.max(axis=1), -HUGE, HUGE)

    def scan(self, offsets: Floats) -> tuple[Floats, Floats]:
        """Positions and excesses, (rays, stops). A ray is left once its remainder is negligible."""
        count = len(offsets)
        position = np.column_stack([np.full(count, ORIGIN), offsets[:, None] + STOPS])
        excess = np.empty_like(position)
        excess[:, 0] = self.excess(position[:1, 0], np.zeros(1, np.int64))
        found = np.zeros(count)
        for stop in range(1, position.shape[1]):
            excess[:, stop] = excess[:, stop - 1]
            ray = np.flatnonzero(_tail(position[:, stop - 1]) > NEGLIGIBLE * found)
            if len(ray):
                excess[ray, stop] = self.excess(position[ray, stop], ray)
                found = np.maximum(found, (excess[:, stop] > 0) * _tail(position[:, stop]))
        return position, excess

    def boundaries(self, ray: Ints, ends: Floats, excess: Floats) -> Floats:
        """For each pair of ends that differ in safety, a safe position next to a root."""
        from scipy.optimize.elementwise import find_root

        def signed(position: Floats, index: Ints) -> Floats:
            value = np.where(position == ends[0, index], excess[0, index], excess[1, index])
            new = (position != ends[:, index]).all(axis=0)
            if new.any():
                value[new] = self.excess(position[new], ray[index[new]])
            return np.where(value > 0, value, np.minimum(value, -1e-100))  # zero is safe

        found = find_root(
            signed, tuple(ends), args=(np.arange(len(ray)),), tolerances={"xatol": TOLERANCE}
        )
        return np.where(found.f_bracket[0] < 0, *found.bracket)

    def failing_stretches(self, offsets: Floats) -> tuple[Ints, Floats, Floats]:
        """The ray, start and end of each stretch that holds a stop."""
        position, excess = self.scan(offsets)
        fails = np.pad(excess > 0, ((0, 0), (1, 1)))
        ray, stop = np.nonzero(fails[:, 1:] != fails[:, :-1])
        edge = np.where(stop == 0, ORIGIN, END)
        inner = (stop > 0) & (stop < position.shape[1])
        if inner.any():
            pair = ray[inner], np.array([stop[inner] - 1, stop[inner]])
            edge[inner] = self.boundaries(ray[inner], position[pair], excess[pair])
        return ray[::2], edge[::2], edge[1::2]


class Directional(Sampler):
    name = "directional"
    remedy = "Rays gain little with many random variables; try `method: auto`."

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        directions = problem.normals(rng, count)
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        ray, start, end = Rays(problem, directions).failing_stretches(rng.random(count))
        if not len(ray):
            return scored(problem, directions[:1], np.zeros(1)).grouped(np.zeros(1, int), count)
        mass = _tail(start) - _tail(end)
        # The stops are placed at random, so a stretch shorter than a stride is found that seldom.
        found = np.where((start > ORIGIN) & (end < END), np.minimum(end - start, 1.0), 1.0)
        # One path drawn within the stretch tells when it fails, and corrects for any safe gap.
        tail = _tail(start) - mass * rng.random(len(ray))
        u = directions[ray] * _radius(tail, 1 - tail, problem.dimension)[:, None]
        return scored(problem, u, mass / found).grouped(ray, count)

    def largest_batch(self, problem: Problem) -> int:
        return max(16, min(2048, BATCH_NUMBERS // 2 // problem.dimension))

    def cost(self) -> float:
        return 20.0


METHOD = Method(
    name=Directional.name,
    summary="integrates along random rays; needs no gradients, and suits few random variables",
    prepare=lambda problem, context: Directional(),
)
