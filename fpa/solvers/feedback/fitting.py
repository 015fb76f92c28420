"""Fit a law to weighted paths that reached a level, by expectation-maximisation.

The onset of each path is the hidden variable. Given its posterior, the gains are a weighted
regression of the noise on the features.
"""

from dataclasses import dataclass, replace

import numpy as np

from fpa.engine.cores import in_parts
from fpa.engine.steering import MAX_SHIFT, Trace
from fpa.model.arrays import Bools, Floats, Ints, Singles
from fpa.solvers.feedback.control_law import Law
from fpa.solvers.feedback.regression import (
    Sums,
    countdown_modes,
    regress,
    regress_steady,
    span_of,
    spread_modes,
)
from fpa.solvers.sampling.gaussian import Gaussian

# Rules of thumb, checked on the calibration.
LEADS = 8  # times from onset to failure that are tried, spaced geometrically
EVEN_SHARE = 0.15  # of the onsets, spread over all steps so that no time goes unsampled
SMOOTHING = 0.15  # of the onsets' own spread
FADED = 0.75  # of the mean strength
CACHED_NUMBERS = 100_000  # of the features at a time, so that no temporary leaves the cache


@dataclass(frozen=True)
class Elite:
    trace: Trace
    weight: Floats  # in any unit
    parameters: Floats
    worth: float = 1.0  # of a path against an independent one

    @property
    def shares(self) -> Floats:
        return np.asarray(self.weight / self.weight.sum())

    @property
    def effective(self) -> float:
        return float(self.worth / (self.shares**2).sum())


@dataclass(frozen=True)
class Moments(Sums):
    """Weighted means over paths: all that a law is fitted to. Rounds can be pooled through it."""

    onsets: Floats
    parameters: Floats

    @classmethod
    def of(cls, elite: Elite, law: Law, white: Bools) -> "Moments":
        gains = law.gains[: len(elite.trace.noise), white] * elite.trace.sizes
        return cls._given(elite, _onset_posterior(gains, law.onsets, elite.trace), len(law.onsets))

    @classmethod
    def before_the_end(cls, elite: Elite, total_steps: int) -> "Moments":
        """With no law to go by: each onset a fixed time before the end, the likeliest such time."""
        steps, end = np.arange(len(elite.trace.noise))[:, None], elite.trace.end
        candidates = (
            cls._given(elite, (steps == np.maximum(end - lead, 0)).astype(np.float32), total_steps)
            for lead in np.unique(np.geomspace(1, len(steps), LEADS).astype(int))
        )
        return max(candidates, key=cls._steady_likelihood)

    def _steady_likelihood(self) -> float:
        moment = self.moment.sum(axis=0)
        size = np.sqrt(np.diag(gram := self.gram.sum(axis=0)))[:, None] + 1e-300
        fit = np.linalg.lstsq(gram / size / size.T, moment / size, rcond=1e-5)[0]
        return float(np.vdot(moment / size, fit))

    @classmethod
    def _given(cls, elite: Elite, posterior: Singles, total_steps: int) -> "Moments":
        trace, sizes = elite.trace, elite.trace.sizes
        posterior *= elite.shares.astype(np.float32)
        steered = posterior.cumsum(axis=0) * trace.features[:, -1]
        gram, mean, moment = _weighted_sums(trace, steered, total_steps)
        later = (0, total_steps - len(steered))
        return cls(
            gram * np.outer(sizes, sizes),
            mean * sizes,
            moment * sizes[:, None],
            np.pad(np.square(steered, dtype=float).sum(axis=1), later) / elite.worth,
            elite.effective,
            np.pad(posterior.sum(axis=1, dtype=float), later),
            elite.shares @ elite.parameters,
        )

    def pooled(self, earlier: "Moments | None", relevance: float) -> "Moments":
        if earlier is None:
            return self
        own = self.effective / (self.effective + relevance * earlier.effective)
        return Moments(
            own * self.gram + (1 - own) * earlier.gram,
            own * self.mean + (1 - own) * earlier.mean,
            own * self.moment + (1 - own) * earlier.moment,
            own**2 * self.scatter + (1 - own) ** 2 * earlier.scatter,
            1 / (own**2 / self.effective + (1 - own) ** 2 / earlier.effective),
            own * self.onsets + (1 - own) * earlier.onsets,
            own * self.parameters + (1 - own) * earlier.parameters,
        )

    def law(
        self, previous: Law, white: Bools, states: int, checked: Ints, is_steady: bool = False
    ) -> Law:
        if not self.onsets.sum() > 0:
            return replace(previous, static=self._parameter_shift())
        gains, horizon = np.zeros_like(previous.gains), max(int(checked[-1]), 1)
        is_instant = len(checked) == 1
        modes = (
            countdown_modes(len(gains), horizon) if is_instant else spread_modes(self.mean[:, -1])
        )
        if white.any() and is_steady:
            gains[:, white] = regress_steady(self, states)
        elif white.any():
            gains[:, white] = regress(self, modes, states)
        onsets = np.pad(_smoothed(self.onsets[:horizon]), (0, len(gains) - horizon))
        return Law(gains, onsets, self._parameter_shift())

    def defensive_copies(self, law: Law) -> tuple[Law, ...]:
        """If the law fades out towards the start, a copy that keeps its mean strength there.

        A law that is weak early yields no early failures, and so no evidence against itself.
        """
        mass = self.mean[:, -1]
        mean = np.tensordot(mass / (mass.sum() or 1.0), law.gains, axes=1)
        weighted = mean @ self.gram.sum(axis=0)
        strength = np.tensordot(law.gains, weighted) / (np.vdot(mean, weighted) or 1.0)
        shortfall = np.maximum(1 - strength, 0) * (mass.cumsum() < mass.sum() / 2)
        if shortfall.max() < 1 - FADED:
            return ()
        return (replace(law, gains=law.gains + shortfall[:, None, None] * mean),)

    def _parameter_shift(self) -> Gaussian:
        """A mean that does not stand out from its own sampling error is shrunk to nothing."""
        mean = self.parameters
        return Gaussian.at(mean * np.maximum(0.0, 1 - 1 / (self.effective * mean**2 + 1e-300)))


def _onset_posterior(gains: Floats, onsets: Floats, trace: Trace) -> Singles:
    """(steps, paths); what a column leaves to 1 is an onset after the path's end."""
    steps, singles = len(gains), gains.astype(np.float32)
    gained = np.empty((steps, len(trace.end)), np.float32)

    def compare(part: slice) -> None:
        shift = np.clip(singles[part] @ trace.features[part], -MAX_SHIFT, MAX_SHIFT)
        gained[part] = (shift * (trace.noise[part] - shift / 2)).sum(axis=1)

    in_parts(compare, steps, trace.features[0].size)
    evidence = gained[::-1].cumsum(axis=0)[::-1]
    top = np.maximum(evidence.max(axis=0), 0)
    # The floor keeps single precision clear of denormal numbers, which are slow.
    posterior: Singles = np.exp(np.maximum(evidence - top, -30))
    posterior *= onsets[:steps, None].astype(np.float32) * trace.features[:, -1]
    later = np.append(onsets[::-1].cumsum()[::-1], 0.0)[trace.end]
    posterior /= posterior.sum(axis=0) + (later * np.exp(-top) + 1e-30).astype(np.float32)
    return posterior


def _weighted_sums(
    trace: Trace, weight: Singles, total_steps: int
) -> tuple[Floats, Floats, Floats]:
    """Over the paths: of phi phi' in each span of steps, and of phi and phi Z' at each step."""
    steps, features, paths = trace.features.shape
    span = span_of(total_steps, features)
    gram = np.zeros((-(-total_steps // span), features, features))
    mean = np.zeros((total_steps, features))
    moment = np.zeros((total_steps, features, trace.noise.shape[1]))
    block = span * max(1, CACHED_NUMBERS // (span * features * paths))

    def add(part: slice) -> None:
        for first in range(part.start, part.stop, block):
            own = slice(first, min(first + block, steps))
            weighted = trace.features[own] * weight[own, None]
            products = weighted @ trace.features[own].transpose(0, 2, 1)
            sums = np.add.reduceat(products, np.arange(0, len(products), span), dtype=float)
            gram[first // span :][: len(sums)], mean[own] = sums, products[:, -1]
            moment[own] = weighted @ trace.noise[own].transpose(0, 2, 1)

    in_parts(add, steps, features * paths, block)
    return gram, mean, moment


def _smoothed(mass: Floats) -> Floats:
    """Step 0 keeps its own mass: it stands for all the onsets that would have been earlier."""
    mass, horizon = mass / mass.sum(), len(mass)
    at_start, step = mass[0], np.arange(horizon)
    width = 1 + SMOOTHING * float(mass @ (step - mass @ step) ** 2) ** 0.5
    mass[0] = 0.0
    reach = int(3 * width)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    mass = np.convolve(np.pad(mass, reach, mode="symmetric"), kernel / kernel.sum(), "valid")
    mass[0] += at_start
    mass *= (1 - EVEN_SHARE) / mass.sum()
    return mass + EVEN_SHARE * even_onsets(horizon, horizon)


def even_onsets(steps: int, horizon: int) -> Floats:
    onsets = np.where(np.arange(steps) < horizon, 5 / 6 / horizon, 0.0)
    onsets[0] += 1 / 6
    return onsets
