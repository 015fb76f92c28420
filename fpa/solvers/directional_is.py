"""Au and Beck's samples, each integrated along its ray from the origin.

If the ray meets elementary boundary j at distance c_j, and Q is the chi-square tail, the sample
is worth (sum of P_j) max_j Q(c_j^2) / sum_j Q(c_j^2).

Sources: the density of Au and Beck (2001), eq. 28, in the directional importance sampling of Koo
and Der Kiureghian (2003), eqs 4.9 and 4.11. The formula above follows from the two.
"""

import numpy as np
from scipy.special import chdtrc

from fpa.engine.base import CHUNK_NUMBERS
from fpa.model.arrays import Floats, Ints
from fpa.problem import Problem
from fpa.solvers.context import Context
from fpa.solvers.linear.elementary import ElementarySampler
from fpa.solvers.linear.rays import RaysAtThresholds, along_rays, negligible_distance
from fpa.solvers.method import LINEAR, Method, Need
from fpa.solvers.sampling.batch import Batch

FEW_RAYS = 16  # with fewer, NumPy's innermost loops are too short to be quick (rule of thumb)


class DirectionalIS(ElementarySampler):
    name = "directional_is"

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        crossings = _crossings(problem, self.points(problem, rng, count))
        return along_rays(problem, np.full(count, self.total), *crossings)

    def largest_batch(self, problem: Problem) -> int:
        """Each batch passes over every half-space, so with very many it takes a few more rays."""
        per_ray = problem.limits * problem.grid.steps + problem.dimension
        return max(super().largest_batch(problem), min(FEW_RAYS, 4 * CHUNK_NUMBERS // per_ray))


def _crossings(problem: Problem, u: Floats) -> tuple[Ints, Ints, Ints, Floats]:
    """Sample, limit state, index of the checked step and Q(c^2), for each boundary that counts."""
    linear, n = problem.linear, problem.dimension
    assert linear is not None
    lengths = np.linalg.norm(u, axis=1)
    # Each point lies beyond some boundary, so one that is negligible beside it can never count.
    floor = negligible_distance(lengths**2, n) ** -0.5
    places, values = [], []
    for part, closeness in problem.deviation_in_parts(u / lengths[:, None]):
        margin = -linear.mean[:, problem.steps[part]].T
        closeness /= np.where(margin > 0, margin, np.inf)[..., None]
        near = np.flatnonzero(closeness > floor)
        places.append(near + part.start * problem.limits * len(u))
        values.append(closeness.ravel()[near])
    shape = (len(problem.steps), problem.limits, len(u))
    step, limit, sample = np.unravel_index(np.concatenate(places), shape)
    squared, nearest = np.concatenate(values) ** -2.0, np.full(len(u), np.inf)
    np.minimum.at(nearest, sample, squared)
    counts = squared < negligible_distance(nearest, n)[sample]
    return sample[counts], limit[counts], step[counts], chdtrc(n, squared[counts])


def _origin_is_safe(problem: Problem) -> bool:
    return problem.linear is not None and bool((problem.linear.beta[:, problem.steps] > 0).all())


def prepare(problem: Problem, context: Context) -> DirectionalIS:
    return DirectionalIS(*DirectionalIS.half_spaces(problem))


METHOD = Method(
    name=DirectionalIS.name,
    summary="au_beck with each sample integrated along its ray; the fastest for linear systems",
    prepare=prepare,
    is_audited=False,
    for_linear_thresholds=RaysAtThresholds.of,
    analyses=("first_passage", "exceedance"),
    needs=(
        LINEAR,
        Need("a mean response that stays within the barriers", _origin_is_safe),
        Need("one time, not several, for an exceedance", lambda p: p.question.is_union),
    ),
)
