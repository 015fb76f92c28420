"""From the samples of a window to the probability for the whole run."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fpa.results.types import Z95, Answer, Curve
from fpa.solvers.method import NoAnswer
from fpa.solvers.sampling.tally import Tally
from fpa.study.storms.extension import Extended, curve_steps, part_moments
from fpa.study.storms.over_parameters import ExtendedOverParameters
from fpa.study.storms.plateau import Plateau

RATE_DETAILS = ("failure_rate", "failure_rate_cov", "mean_time_to_failure")
RESOLVED = 3.0  # standard errors above zero at which a share of survivors can be divided by


@dataclass(frozen=True)
class Scaled:
    """`cov` is the sampling error of `probability`; `beyond` is the share that is extrapolated."""

    probability: float
    cov: float
    beyond: float
    plateau: Plateau | None = None  # if anything rests on it
    rate: dict[str, float] = field(default_factory=dict)

    @property
    def extrapolation_error(self) -> float:
        return self.beyond * self.plateau.allowance if self.plateau else 0.0


def scaled(sampler: Extended, tally: Tally, dt: float) -> Scaled:
    """For a tally with failures after t = 0."""
    if isinstance(sampler, ExtendedOverParameters):
        return _over_parameters(sampler, tally)
    window = sampler.window
    (unsafe, early, *halves), covariance = part_moments(tally)

    def error(*slope: float) -> float:
        weights = np.array([*slope, slope[-1]])
        return tally.mean * math.sqrt(max(weights @ covariance @ weights, 0.0))

    late, safe, stretches = sum(halves), 1 - unsafe, window.stretches
    if safe <= RESOLVED * error(1, 0, 0):
        raise NoAnswer("Hardly any path is safe at t = 0. Check the threshold and the mean load.")
    opening, seen = safe - early, (early + late) / safe
    if opening - late <= RESOLVED * error(1, 1, 1):  # hardly any path outlasts the window
        cov = max(error(seen, 1, 1) / (early + late), 1 / tally.samples)
        return Scaled(1.0 if window.rest else min(seen, 1.0), cov, 0.0)
    # The hazard is the integral of the rate, and the probability is 1 - exp(-hazard).
    per_plateau = -math.log1p(-late / opening)
    hazard = -math.log1p(-seen) + (stretches - 1) * per_plateau
    of_late = 1 / (opening - late)
    of_earlier = late * of_late / opening
    of_early = of_late + (stretches - 1) * of_earlier
    spread = math.hypot(
        error(of_early - 1 / safe, of_early, stretches * of_late), hazard * tally.unseen_share
    )
    probability = -math.expm1(-hazard)
    slope = math.exp(-hazard) / probability
    found = Scaled(probability, max(spread * slope, 1 / tally.samples), 0.0)
    if not late or window.plateau < window.memory:
        return found
    plateau = Plateau.of(tally, window, depleted=False)
    rate = per_plateau / (window.plateau * dt)
    rate_cov = math.hypot(error(of_earlier, of_earlier, of_late) / per_plateau, plateau.allowance)
    figures = dict(zip(RATE_DETAILS, (rate, rate_cov, 1 / rate), strict=True))
    if not window.rest:
        return replace(found, rate={} if plateau.is_rejected else figures)
    return replace(
        found, beyond=(stretches - 1) * per_plateau * slope, plateau=plateau, rate=figures
    )


def _over_parameters(sampler: ExtendedOverParameters, tally: Tally) -> Scaled:
    window = sampler.window
    probability = min(tally.mean * window.stretches, 1.0)
    if not window.rest:
        return Scaled(probability, tally.cov, 0.0)
    seen = curve_steps(window).searchsorted(window.settling + window.plateau)
    beyond = 1 - float(tally.column("curve")[0][seen]) / tally.mean
    return Scaled(probability, tally.cov, beyond, Plateau.of(tally, window, depleted=True))


def first_passage_curve(sampler: Extended, tally: Tally, found: Scaled, dt: float) -> Curve:
    window, steps = sampler.window, curve_steps(sampler.window)
    times = steps.astype(np.float64) * dt
    if isinstance(sampler, ExtendedOverParameters):
        value, error = (window.stretches * each for each in tally.column("curve"))
        return Curve(times, np.minimum(value, 1.0), error)
    # The tally's masses are those that `Extended` has weighted.
    sums = np.diff(tally.by_step.cumsum(axis=1)[:, window.lead :], prepend=0.0) / tally.samples
    sums[:, : window.settling + 1] *= np.array([[window.stretches], [window.stretches**2]])
    mean, square = sums.cumsum(axis=1)[:, np.minimum(steps, sums.shape[1] - 1)]
    safe = 1 - part_moments(tally)[0][0]
    seen = np.minimum(mean * tally.unit / safe, 1.0)
    error = np.sqrt(np.maximum(square - mean**2, 0.0) / tally.samples) * tally.unit / safe
    later = np.maximum(steps - (sums.shape[1] - 1), 0)
    if not window.rest:
        return Curve(times, seen, error)
    if not found.rate:
        return Curve(times, np.where(later > 0, found.probability, seen), error)
    hazard = found.rate["failure_rate"] * dt * later
    spread = (1 - seen) * hazard * found.rate["failure_rate_cov"]
    value = seen - (1 - seen) * np.expm1(-hazard)
    return Curve(times, value, np.exp(-hazard) * (error + spread))


def with_estimate(answer: Answer, probability: float, cov: float) -> Answer:
    """The answer at another estimate. Its interval keeps its shape, on the scale of the hazard."""
    assert answer.estimate and answer.cov and answer.ci95
    if probability < 1:
        hazard = -math.log1p(-probability)
        width = min(cov * probability / ((1 - probability) * hazard), 10.0) / answer.cov
        # An interval that was cut off at 1 would otherwise lose its upper arm.
        arms = [math.log(answer.ci95[0] / answer.estimate or 1e-300), Z95 * answer.cov]
        arms[1] = max(arms[1], math.log(answer.ci95[1] / answer.estimate))
        low, high = (-math.expm1(-hazard * math.exp(min(arm * width, 50.0))) for arm in arms)
    if probability > 0.99:
        low, high = probability * math.exp(-Z95 * cov), min(probability * math.exp(Z95 * cov), 1.0)
    trace = answer.trace and replace(
        answer.trace,
        estimate=np.minimum(answer.trace.estimate * (probability / answer.estimate), 1.0),
        cov=answer.trace.cov * (cov / answer.cov),
    )
    return replace(answer, estimate=probability, cov=cov, ci95=(low, high), trace=trace)
