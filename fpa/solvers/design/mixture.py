"""A sampling density with one component at each design point.

A component differs from the standard normal density only along its point's direction. There it
is the textbook's shifted normal, mixed with a normal tail whose edge is blurred. The tail wastes
fewer samples on the safe side; the shifted part bounds the weights where the edge is misplaced.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr, ndtr

from fpa.model.arrays import Floats, Ints
from fpa.problem import Problem
from fpa.solvers.elementary import tail_normals

PLAIN = -1  # the component of a sample from the problem's own distribution


@dataclass(frozen=True)
class Shape:
    """The same for all components. Offsets are from beta, in standard deviations."""

    plain_share: float = 0.0
    offset: float = 0.0
    tail_share: float = 0.0
    tail_offset: float = 0.0
    blur: float = 0.3  # the standard deviation of the tail's edge, below 1


@dataclass(frozen=True)
class Mixture:
    alpha: Floats
    beta: Floats
    share: Floats
    shape: Shape

    def shaped(self, **changes: float) -> "Mixture":
        return replace(self, shape=replace(self.shape, **changes))

    @property
    def centre(self) -> Floats:
        return np.maximum(self.beta + self.shape.offset, 0.0)

    def components(self, rng: np.random.Generator, count: int) -> Ints:
        chosen = rng.choice(len(self.share), count, p=self.share)
        return np.where(rng.random(count) < self.shape.plain_share, PLAIN, chosen)

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Floats:
        chosen, u = self.components(rng, count), problem.normals(rng, count)
        alpha, (sharp, edge) = self.alpha[chosen], self._tail
        along = np.vecdot(u, alpha)
        in_tail = sharp * tail_normals(rng, edge[chosen]) + self.shape.blur * along
        is_tail = rng.random(count) < self.shape.tail_share
        move = np.where(is_tail, in_tail - along, self.centre[chosen])
        u += np.where(chosen == PLAIN, 0.0, move)[:, None] * alpha
        return u

    def weights(self, u: Floats) -> Floats:
        """The likelihood ratio of the standard normal density to this one."""
        return np.exp(-self.log_ratio(u @ self.alpha.T))

    def log_ratio(self, along: Floats) -> Floats:
        """From the (paths, components) projections of the paths on the directions."""
        tail = self.log_tails(along) if self.shape.tail_share else np.full(len(along), -np.inf)
        return self.blended(log_sum(self.log_terms(along)), tail)

    def log_terms(self, along: Floats) -> Floats:
        """What each shifted normal adds to the ratio."""
        centre = self.centre
        return along * centre + (np.log(self.share) - centre**2 / 2)

    def log_tails(self, along: Floats) -> Floats:
        sharp, edge = self._tail
        height = np.log(self.share) - log_ndtr(-edge)
        inside = ndtr((sharp * along - edge) / self.shape.blur)
        with np.errstate(divide="ignore"):
            result: Floats = np.log(inside @ np.exp(height - height.max())) + height.max()
        return result

    def blended(self, shifted: Floats, tail: Floats) -> Floats:
        plain, in_tail = self.shape.plain_share, self.shape.tail_share
        with np.errstate(divide="ignore"):
            centred = np.logaddexp(np.log1p(-in_tail) + shifted, np.log(in_tail) + tail)
            result: Floats = np.logaddexp(np.log(plain), np.log1p(-plain) + centred)
        return result

    @property
    def _tail(self) -> tuple[float, Floats]:
        """A draw is sharp * (a standard normal beyond the edge) + blur * (another)."""
        sharp = float(np.sqrt(1 - self.shape.blur**2))
        return sharp, (self.beta + self.shape.tail_offset) / sharp


def log_sum(logs: Floats) -> Floats:
    """Over the last axis."""
    top = logs.max(axis=-1)
    result: Floats = top + np.log(np.exp(logs - top[..., None]).sum(axis=-1))
    return result
