"""Importance sampling from normal densities that are fitted to failures, one for each region.

Each component starts from paths that the search has found, and is refined by weighted maximum
likelihood on its own samples, as in population Monte Carlo (Cappe, Douc, Guillin, Marin and Robert
2008). It needs no gradient. It suits failures that a few variables decide: random parameters, or
rare pulses.
"""

from dataclasses import dataclass

import numpy as np

from fpa.model.arrays import Floats
from fpa.problem import Problem
from fpa.solvers.context import Context
from fpa.solvers.method import Method
from fpa.solvers.probability import effective_size, log_sum, tempered
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.defensive import mixture_shares
from fpa.solvers.sampling.failing_paths import CHAINED, FailingPaths
from fpa.solvers.sampling.gaussian import Gaussian
from fpa.solvers.sampling.sampler import BATCH_NUMBERS, PortableSampler, Sampler
from fpa.solvers.sampling.scoring import scored

# Rules of thumb: so many effective failures fix a mean to a tenth of a deviation.
ROUND, MOST_ROUNDS = 512, 6
ENOUGH, FEWEST = 100, 10


@dataclass(frozen=True)
class AdaptiveIS(PortableSampler):
    """It starts with no component: the repair gives it one for each way of failing."""

    components: tuple[Gaussian, ...] = ()
    probabilities: tuple[float, ...] = ()

    name = "adaptive_is"
    remedy = "Too many variables decide this failure: use `method: auto`."

    @property
    def is_repairable(self) -> bool:
        return True

    @property
    def _shares(self) -> Floats:
        """The last is for the problem's own distribution."""
        shares = mixture_shares(self.probabilities) if self.components else np.zeros(0)
        return np.append(shares, 1 - shares.sum())

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        u, chosen = (
            problem.normals(rng, count),
            rng.choice(len(self._shares), count, p=self._shares),
        )
        for index, component in enumerate(self.components):
            u[chosen == index] = component.moved(u[chosen == index], rng)
        return scored(problem, u, self.weights_at(u, problem, rng))

    def weights_at(self, u: Floats, problem: Problem, rng: np.random.Generator) -> Floats:
        logs = np.column_stack([*(each.log_ratio(u) for each in self.components), np.zeros(len(u))])
        return np.exp(-log_sum(logs + np.log(self._shares)))

    def plain_share(self) -> float:
        return float(self._shares[-1])

    def seen_probability(self) -> float:
        return sum(self.probabilities)

    def discounted(self, factor: float) -> Sampler:
        return AdaptiveIS(self.components, tuple(factor * each for each in self.probabilities))

    def extended(self, problem: Problem, way: FailingPaths, context: Context) -> Sampler:
        rng, parameters = context.rng(), len(problem.model.parameters)
        size = int(max(32, min(ROUND, BATCH_NUMBERS / problem.dimension, problem.meter.left / 25)))
        component = Gaussian.fitted(way.u, way.mass, parameters, CHAINED * len(way))
        probability = way.total
        for _ in range(MOST_ROUNDS):
            trial = self._with(component, probability)
            u = component.moved(problem.normals(rng, size), rng)
            peaks = problem.peaks(u)
            u = u[peaks.failed & (peaks.limit == way.limit[0])]
            # Its own share of each failure, so that it leaves to the others what they cover.
            weight = trial._shares[-2] * trial.weights_at(u, problem, rng) / size
            if len(weight) < FEWEST:
                return self
            evened, probability = tempered(weight), float(weight.sum())
            component = Gaussian.fitted(u, evened, parameters, effective_size(evened))
            if effective_size(weight) >= ENOUGH:
                break
        # A density that its own samples do not bear out fits only the paths that it came from.
        return self._with(component, probability) if effective_size(weight) >= FEWEST else self

    def _with(self, component: Gaussian, probability: float) -> "AdaptiveIS":
        return AdaptiveIS((*self.components, component), (*self.probabilities, probability))


METHOD = Method(
    name=AdaptiveIS.name,
    summary="fits a normal density to each region of failure; for parameters and rare pulses",
    prepare=lambda problem, context: AdaptiveIS(),
)
