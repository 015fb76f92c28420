"""A sampling density with one component at each design point.

A component is the textbook's shifted normal, mixed with up to two variants. The *tail* is the
normal density beyond a blurred edge, and wastes fewer samples on the safe side. The *wide* one
gives large skewed pulses the variance that they have in real failures.

Sources: the mixture of shifted normals is eq. 2.26 of Bucher and Macke, and eq. 24 of Au and Beck
(2001). The share of the problem's own distribution makes it a defensive mixture (Hesterberg 1995).
The two variants are fpa's own.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr, ndtr, softmax

from fpa.engine.cores import in_parts
from fpa.model.arrays import Floats, Ints
from fpa.problem import Problem
from fpa.solvers.probability import log_sum, tail_normals
from fpa.solvers.sampling.defensive import EVEN_SHARE

PLAIN, WIDE, TAIL, SHIFTED = range(4)
SHORTEST_CUT, FARTHEST = 1e-6, 12.0  # for a plane that the parameters alone all but decide
BLOCK = 128  # paths; always the same, so that the number of cores cannot change the rounding


@dataclass(frozen=True)
class Shape:
    """Each share is of what those above it leave. Offsets are from beta."""

    plain_share: float = 0.0  # the problem's own distribution
    wide_share: float = 0.0
    tail_share: float = 0.0
    offset: float = 0.0
    wide_offset: float = 0.0
    widening: float = 1.0
    tail_offset: float = 0.0
    blur: float = 0.3  # the standard deviation of the tail's edge, below 1; a rule of thumb

    @property
    def shares(self) -> Floats:
        taken = np.array([self.plain_share, self.wide_share, self.tail_share, 1.0])
        result: Floats = taken * np.append(1.0, np.cumprod(1 - taken[:-1]))
        return result


@dataclass(frozen=True)
class Mixture:
    alpha: Floats
    beta: Floats
    share: Floats
    shape: Shape
    stretch: Floats | None = None  # what a widening of one adds to each variable's variance

    def shaped(self, **changes: float) -> "Mixture":
        return replace(self, shape=replace(self.shape, **changes))

    @property
    def centre(self) -> Floats:
        return np.maximum(self.beta + self.shape.offset, 0.0)

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Floats:
        return self.labelled_draw(problem, rng, count)[0]

    def labelled_draw(
        self, problem: Problem, rng: np.random.Generator, count: int
    ) -> tuple[Floats, Ints, Ints]:
        """The paths, with the component and the variant that each came from."""
        chosen = rng.choice(len(self.share), count, p=self.share)
        variant = rng.choice(4, count, p=self.shape.shares)
        u, alpha, (sharp, edge) = problem.normals(rng, count), self.alpha[chosen], self._tail
        along = np.vecdot(u, alpha)
        to_tail = sharp * tail_normals(rng, edge[chosen]) + (self.shape.blur - 1) * along
        move = np.choose(variant, [0.0, self._wide_centre[chosen], to_tail, self.centre[chosen]])
        if self.shape.wide_share:
            u[variant == WIDE] *= np.sqrt(self._variance[chosen[variant == WIDE]])
        u += move[:, None] * alpha
        return u, chosen, variant

    def draw_given(
        self, problem: Problem, rng: np.random.Generator, parameters: Floats
    ) -> tuple[Floats, Floats]:
        """Paths with these leading variables, and their weights: each plane is cut at them."""
        count, u = parameters.shape[1], problem.normals(rng, len(parameters))
        length = np.maximum(np.linalg.norm(self.alpha[:, count:], axis=1), SHORTEST_CUT)
        alpha = self.alpha[:, count:] / length[:, None]
        beta = (self.centre - parameters @ self.alpha[:, :count].T) / length
        suited = softmax(np.log(self.share) + log_ndtr(-beta) - log_ndtr(-self.centre), axis=1)
        share, centre = (1 - EVEN_SHARE) * suited + EVEN_SHARE * self.share, beta.clip(0, FARTHEST)
        chosen = (share.cumsum(axis=1)[:, :-1] <= rng.random((len(u), 1))).sum(axis=1)
        u[:, :count] = parameters
        u[:, count:] += centre[np.arange(len(u)), chosen, None] * alpha[chosen]
        squares = centre**2 * (alpha**2).sum(axis=1)
        return u, np.exp(-log_sum(u[:, count:] @ alpha.T * centre - squares / 2 + np.log(share)))

    def weights(self, u: Floats) -> Floats:
        """The likelihood ratio of the standard normal density to this one."""
        with np.errstate(over="ignore"):
            return np.exp(-self.blended(self.log_ratios(u)))

    def log_ratios(self, u: Floats) -> Floats:
        """(paths, variants): the density of each variant in use, over the standard normal one."""
        logs = np.zeros((len(u), 4))

        def fill(part: slice) -> None:
            for first in range(part.start, part.stop, BLOCK):
                rows = slice(first, first + BLOCK)
                along = u[rows] @ self.alpha.T
                for variant in np.flatnonzero(self.shape.shares).tolist():
                    logs[rows, variant] = self.log_ratio(variant, u[rows], along)

        in_parts(fill, len(u), self.alpha.size / 16, BLOCK)  # products of matrices are that quick
        return logs

    def blended(self, log_ratios: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return log_sum(log_ratios + np.log(self.shape.shares))

    def log_ratio(self, variant: int, u: Floats, along: Floats) -> Floats:
        """`along` holds the (paths, components) projections of the paths on the directions."""
        if variant == PLAIN:
            return np.zeros(len(u))
        if variant == SHIFTED:
            return log_sum(self.log_terms(along))
        if variant == TAIL:
            sharp, edge = self._tail
            height = np.log(self.share) - log_ndtr(-edge)
            inside = ndtr((sharp * along - edge) / self.shape.blur)
            with np.errstate(divide="ignore"):
                result: Floats = np.log(inside @ np.exp(height - height.max())) + height.max()
            return result
        mean, precision = self._wide_centre[:, None] * self.alpha, 1 / self._variance
        constant = np.log(self.share) + (np.log(precision) - precision * mean**2).sum(axis=1) / 2
        return log_sum(u**2 @ (1 - precision).T / 2 + u @ (precision * mean).T + constant)

    def log_terms(self, along: Floats) -> Floats:
        """What each shifted normal adds to their ratio."""
        centre = self.centre
        return along * centre + (np.log(self.share) - centre**2 / 2)

    @property
    def _tail(self) -> tuple[float, Floats]:
        """A draw is sharp * (a standard normal beyond the edge) + blur * (another)."""
        sharp = float(np.sqrt(1 - self.shape.blur**2))
        return sharp, (self.beta + self.shape.tail_offset) / sharp

    @property
    def _wide_centre(self) -> Floats:
        return np.maximum(self.beta + self.shape.wide_offset, 0.0)

    @property
    def _variance(self) -> Floats:
        assert self.stretch is not None
        return 1 + self.shape.widening * self.stretch
