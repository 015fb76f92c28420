"""A mixture of feedback laws: how its paths start, and what each is worth."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import softmax

from fpa.engine.base import SAFE
from fpa.engine.steering import Passages, Starts, Steering, Streaming
from fpa.model.arrays import Bools, Floats
from fpa.solvers.sampling.defensive import EVEN_SHARE
from fpa.solvers.sampling.gaussian import Gaussian


@dataclass(frozen=True)
class Law:
    """From a random onset on, the noise is shifted by gains . (features, 1)."""

    gains: Floats  # (steps, channels, features + 1)
    onsets: Floats  # the probability that steering begins at each step
    static: Gaussian  # for the random parameters, and any load that is not white noise

    def advanced(self, steps: int) -> "Law":
        """The same pushes, so many steps earlier. Onsets before t = 0 move to it."""
        gains = np.pad(self.gains[steps:], ((0, steps), (0, 0), (0, 0)))
        onsets = np.pad(self.onsets[steps:], (0, steps))
        onsets[0] += self.onsets[:steps].sum()
        return replace(self, gains=gains, onsets=onsets)

    def mirrored(self, even_features: Bools) -> "Law":
        """The law for the opposite barrier, if the system is symmetric."""
        return replace(self, gains=self.gains * np.where([*even_features, True], -1, 1))


@dataclass(frozen=True)
class LawMixture:
    """What `shares` leave to 1 is not steered at all, which bounds every weight."""

    laws: tuple[Law, ...]
    shares: Floats
    strengths: dict[float, float]  # factors on the gains, and how each law's share is divided

    @property
    def plain_share(self) -> float:
        return max(0.0, 1 - float(self.shares.sum()))

    @cached_property
    def steering(self) -> Steering:
        gains = np.stack([law.gains for law in self.laws], axis=1)
        return Steering(gains, np.array([law.onsets for law in self.laws]), (*self.strengths,))

    def starts(self, engine: Streaming, rng: np.random.Generator, count: int) -> Starts:
        starts = engine.starts(rng, count)
        return self._steered(starts, self.shares, rng, moves_static=True)

    def starts_given(
        self, engine: Streaming, rng: np.random.Generator, parameters: Floats
    ) -> tuple[Starts, Floats]:
        """A path for each row of parameters, and its shares: mostly for the laws made for it."""
        starts = engine.starts(rng, len(parameters))
        starts.static[:, : parameters.shape[1]] = parameters
        suited = softmax(self._log_ratios(starts.static) + np.log(self.shares), axis=1)
        shares = self.shares.sum() * ((1 - EVEN_SHARE) * suited + EVEN_SHARE / len(self.laws))
        return self._steered(starts, shares, rng, moves_static=False), shares

    def _steered(
        self, starts: Starts, shares: Floats, rng: np.random.Generator, moves_static: bool
    ) -> Starts:
        edges = np.kron(shares, [*self.strengths.values()]).cumsum(axis=-1)
        chosen = (edges <= rng.random((len(starts), 1))).sum(axis=1)
        component, onset = starts.component.copy(), starts.onset.copy()
        static = starts.static.copy()
        for index, law in enumerate(self.laws):
            own = np.flatnonzero(chosen // len(self.strengths) == index)
            component[own] = chosen[own]
            onset[own] = rng.choice(len(law.onsets), len(own), p=law.onsets)
            if moves_static:
                static[own] = law.static.moved(static[own], rng)
        return replace(starts, component=component, onset=onset, static=static)

    def _log_ratios(self, static: Floats) -> Floats:
        moved = np.column_stack([law.static.log_ratio(static) for law in self.laws])
        return np.clip(moved, -600.0, 600.0)  # so that it never meets a ratio as 0 * infinity

    def weights(self, static: Floats, passages: Passages) -> Floats:
        """(paths, levels): the exact likelihood ratio at each first passage, and 0 with none."""
        return self.weights_given(self.shares * np.exp(self._log_ratios(static)), passages)

    def weights_given(self, shares: Floats, passages: Passages) -> Floats:
        """For (paths, laws) shares. Every law and onset counts, those still to come included."""
        onsets = np.pad(self.steering.onsets, ((0, 0), (0, 1)))
        later = onsets[:, ::-1].cumsum(axis=1)[:, ::-1].T
        with np.errstate(over="ignore", divide="ignore"):
            ratio = passages.ratio.reshape(*passages.step.shape, len(self.laws), -1)
            by_law = ratio @ np.array([*self.strengths.values()]) + later[passages.step]
            weights = 1 / (self.plain_share + (by_law * shares[:, None]).sum(axis=2))
        return np.where(passages.step == SAFE, 0.0, weights)
