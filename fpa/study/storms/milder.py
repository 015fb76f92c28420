"""Ways of failing that are rare in a window, and yet make up much of the run.

Parameters that fail at once dominate a window, and hide from its search those that need hours.
So the severe parameters are peeled off, a layer at a time, and the rest are searched again. The
sampler is repaired from each search, and audited against it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fpa.problem import Problem
from fpa.solvers.context import Context, Goal
from fpa.solvers.probability import effective_size, systematic
from fpa.solvers.sampling.batch import Batch, Failures
from fpa.solvers.sampling.sampler import Sampler
from fpa.solvers.search.audit import Coverage, shortcomings
from fpa.solvers.search.findings import Findings, search
from fpa.solvers.search.repair import repaired
from fpa.study.storms.discount import Discount, failing_parameters
from fpa.study.storms.severity import GAINS, LOADS, Survivors, peeling_gain
from fpa.study.storms.survival import LONG, Survival
from fpa.study.storms.window import Window

# Rules of thumb, checked against a transfer operator.
LEVERAGE = 4.0  # how many times its share of a layer a way of failing may have of the run
MOST_LAYERS = 10
FOLLOWED = 48  # parameters of each layer
PILOT = 2048  # evaluations
GROUPS = (4, 512)  # the least and the most
INSEPARABLE = (
    "Some values of the random parameters fail so soon that they may hide a slower way of failing, "
    "so the estimate may be too low. Solve the severe values and the rest as separate problems."
)


@dataclass(frozen=True)
class Layer:
    """The failures of the parameters that are left after some peeling."""

    problem: Problem
    findings: Findings
    coverage: Coverage | None = None

    def scale(self, probability: float) -> float:
        """Its failures are judged against the run's probability for one stretch, or their own."""
        return max(probability, self.findings.estimate / LEVERAGE)

    def samples_needed(self, probability: float, goal: Goal) -> float:
        if self.coverage is None:
            return 0.0
        return self.coverage.samples_needed(self.scale(probability), goal)

    def missed(self, samples: float, probability: float) -> float:
        if self.coverage is None:
            return self.findings.paths.total
        return self.coverage.uncovered(samples, self.scale(probability)).total


@dataclass(frozen=True)
class Milder:
    """A sampler that covers every layer, and what it is to be audited against."""

    sampler: Sampler
    discount: Discount
    mass: float  # of all failures on the plateau
    layers: tuple[Layer, ...] = ()
    objections: tuple[str, ...] = ()

    @classmethod
    def of(cls, sampler: Sampler, problem: Problem, window: Window, context: Context) -> "Milder":
        """`sampler` has been audited on the window's failures."""
        rng = context.rng()
        failures = _pilot_failures(sampler, problem, rng)
        parameters, masses = failing_parameters(sampler, problem, failures), failures.mass
        loads, probability, gain = problem.normals(rng, LOADS), 0.0, GAINS[0]
        found = cls(
            sampler, Discount.none(problem), float(masses[failures.step > window.opening].sum())
        )
        mass = float(masses.sum())
        for number in range(MOST_LAYERS):
            if not masses.any() or window.stretches <= LEVERAGE:
                return found._audited(probability, rng)
            parameters = parameters[systematic(masses, FOLLOWED, rng)]
            discounts = Survival.of(found.sampler, problem, window, rng, parameters).discounts()
            found = replace(found, discount=found.discount.knowing(problem, parameters, discounts))
            probability = max(probability, mass * float(discounts.mean()))
            if mass <= LEVERAGE * probability:
                return found._audited(probability, rng)
            if (peeling := peeling_gain(problem, loads, parameters, gain)) is None:
                break
            gain, stage = peeling, context.within(f"layer {number + 1}")
            rest = Survivors.among(problem.rationed(problem.meter.left / 2), gain * loads)
            findings = search(rest, stage)
            scale = Layer(rest, findings).scale(probability)
            sampler = found.sampler.discounted(scale / max(found.sampler.seen_probability(), scale))
            sampler, findings = repaired(sampler, rest, findings, stage)
            found = replace(found, sampler=sampler, layers=(*found.layers, Layer(rest, findings)))
            paths = findings.paths
            parameters, masses, mass = (
                paths.u[:, : parameters.shape[1]],
                paths.mass,
                findings.estimate,
            )
        return replace(found, objections=(INSEPARABLE,))._audited(probability, rng)

    def leverage(self, probability: float) -> float:
        """How many times its share of the window a way of failing may have of the whole run.

        What lies further down is for the audits of the layers.
        """
        return min(max(self.mass / (probability or 1e-300), 1.0), LEVERAGE)

    def unseen(self, samples: float, probability: float) -> tuple[float, float]:
        """The share of the run that so many samples are likely to miss, and the most they may."""
        share, most = 0.0, 0.0
        for layer in self.layers:
            missed, findings = layer.missed(samples, probability), layer.findings
            share += missed / layer.scale(probability)
            most += findings.error * missed + (0.0 if findings.is_thorough else findings.bound)
        return share, (math.inf if INSEPARABLE in self.objections else most / probability)

    def _audited(self, probability: float, rng: np.random.Generator) -> "Milder":
        layers, objections = [], list(self.objections)
        for layer in self.layers:
            problem, paths = layer.problem, layer.findings.paths.without_diverged()
            objections += shortcomings(layer.findings, problem, layer.scale(probability))
            coverage: Coverage | None = Coverage(paths, np.ones(len(paths)))
            if not self.sampler.is_exhaustive:
                coverage = Coverage.of(self.sampler, problem, paths, rng)
            layers.append(replace(layer, coverage=coverage))
        return replace(self, layers=tuple(layers), objections=tuple(dict.fromkeys(objections)))


def group_size(milder: Milder, problem: Problem, window: Window, rng: np.random.Generator) -> int:
    """How many samples share one failure that is followed through the run."""
    failures = _pilot_failures(milder.sampler, problem, rng)
    failures = failures.take(failures.step > window.opening)
    near = milder.discount.near(problem, failing_parameters(milder.sampler, problem, failures))
    values = np.bincount(failures.sample, failures.mass * near.mean(axis=1)).astype(float)
    variance = _pilot_size(milder.sampler) / max(effective_size(values), 1)
    # The optimum of two-stage sampling, if a life costs half the run and has a variance of a half.
    return int(np.clip(math.sqrt(variance * min(window.stretches, LONG)), *GROUPS))


def _pilot_size(sampler: Sampler) -> int:
    return max(16, int(PILOT / sampler.cost()))


def _pilot_failures(sampler: Sampler, problem: Problem, rng: np.random.Generator) -> Failures:
    """Their masses sum to the probability."""
    samples, largest = _pilot_size(sampler), sampler.largest_batch(problem)
    sizes = (min(largest, samples - first) for first in range(0, samples, largest))
    failures = Batch.joined([sampler.draw(problem, rng, size) for size in sizes]).failures
    return replace(failures, mass=failures.mass / samples)
