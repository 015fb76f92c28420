"""Time-varying gains by least squares, with each refinement shrunk by what noise would explain.

Every free coefficient costs the sampler variance, so a law varies in time, or heeds a minor
feature, only as far as the paths give evidence for it.
"""

import math
from dataclasses import dataclass

import numpy as np

from fpa.model.arrays import Floats

# Rules of thumb, checked on the calibration.
TIME_MODES, COUNTDOWN_MODES = 5, 8
GROUP = 6  # principal components of the features that are shrunk together
WINDOW, BAND, CLEAR_SIGNAL = 48, 4, 5.0
SIGNIFICANT = 1.0  # standard deviations above pure noise, for every block but the first
FAINT = 1e-4  # of the leading component's variance
NEGLIGIBLE = 1e-5  # of a direction's variance, once the earlier ones are taken out
GRAM_NUMBERS = 500_000  # 4 MB; beyond this, a few steps in a row share their gains


@dataclass(frozen=True)
class Sums:
    """Weighted, over the steered paths. The features phi are the states, others, and 1."""

    gram: Floats  # (spans, features, features): of phi phi'
    mean: Floats  # (steps, features): of phi
    moment: Floats  # (steps, features, white channels): of phi Z'
    scatter: Floats  # (steps,): of the weights themselves, and so the variance of a plain mean
    effective: float  # paths


def span_of(steps: int, features: int) -> int:
    return -(-steps * features**2 // GRAM_NUMBERS)


def regress(sums: Sums, modes: Floats, states: int) -> Floats:
    """Gains (steps, channels, features), as combinations of the (steps, modes)."""
    steps, features, channels = sums.moment.shape
    count, span, effective = modes.shape[1], span_of(steps, features), sums.effective
    coarse = modes[np.minimum(np.arange(0, steps, span) + span // 2, steps - 1)]
    modes = coarse.repeat(span, axis=0)[:steps]
    pairs = (coarse[:, :, None] * coarse[:, None, :]).reshape(len(coarse), -1)
    blocks = (pairs.T @ sums.gram.reshape(len(coarse), -1)).reshape(count, count, features, -1)
    metric = blocks.transpose(0, 2, 1, 3).reshape(count * features, -1)
    targets = np.einsum("km,kfc->cmf", modes, sums.moment).reshape(channels, -1)
    fits = np.array([_shrunk_fit(metric, target, count, states, effective) for target in targets])
    gains: Floats = np.einsum("km,cmf->kcf", modes, fits.reshape(channels, count, features))
    residual = sums.moment[:, -1] - np.einsum("kf,kcf->kc", sums.mean, gains)
    gains[..., -1] += _timed_push(residual, sums.mean[:, -1], sums.scatter, effective)
    return gains


def regress_steady(sums: Sums, states: int) -> Floats:
    """Gains (channels, features) that are the same at every step."""
    metric, targets = sums.gram.sum(axis=0), sums.moment.sum(axis=0).T
    return np.array([_shrunk_fit(metric, target, 1, states, sums.effective) for target in targets])


def spread_modes(mass: Floats) -> Floats:
    """Cosines in a clock that runs with the data, so gains stay constant where there are none."""
    clock = (mass.cumsum() - mass / 2) / (mass.sum() or 1.0)
    modes: Floats = np.cos(np.pi * clock[:, None] * np.arange(TIME_MODES))
    return modes


def countdown_modes(steps: int, instant: int) -> Floats:
    """Cosines in the logarithm of the time left: towards one instant, gains change ever faster."""
    clock = np.log(np.maximum(instant - np.arange(steps), 1)) / math.log(instant + 1)
    modes: Floats = np.cos(np.pi * clock[:, None] * np.arange(COUNTDOWN_MODES))
    return modes


def _shrunk_fit(
    metric: Floats, target: Floats, count: int, states: int, effective: float
) -> Floats:
    fit, features = _Fit(metric, target, effective), len(target) // count
    modes, single = np.eye(count), np.eye(features)
    linear = _principal_components(metric[:features, :features], single[:, [*range(states), -1]])
    for first in range(0, linear.shape[1], GROUP):
        fit.add(_across(modes[:, :1], linear[:, first : first + GROUP]))
    for first in range(states, features - 1, GROUP // 2):
        fit.add(_across(modes[:, :1], single[:, first : first + GROUP // 2]))
    if count == 1:
        return fit.coefficients
    fit.add(_across(modes[:, 1:], fit.coefficients[:features, None]))  # the steady law's strength
    fit.add(_across(modes[:, 1:], single[:, -1:]))
    for mode in range(1, count):
        fit.add(_across(modes[:, mode : mode + 1], linear[:, : 2 * GROUP]))
    return fit.coefficients


def _across(modes: Floats, features: Floats) -> Floats:
    """Each time mode with each direction in the features: their Kronecker product."""
    product: Floats = np.einsum("ma,fb->mfab", modes, features)
    return product.reshape(len(modes) * len(features), -1)


def _principal_components(metric: Floats, directions: Floats) -> Floats:
    size = np.sqrt(np.diag(directions.T @ metric @ directions))
    directions = directions / np.where(size > 0, size, 1.0)
    variance, rotation = np.linalg.eigh(directions.T @ metric @ directions)
    components: Floats = directions @ rotation[:, variance > FAINT * variance.max()][:, ::-1]
    return components


def _timed_push(residual: Floats, mass: Floats, scatter: Floats, effective: float) -> Floats:
    """What the paths share at fixed times, as when failure is checked at one instant.

    Windows are counted back from the end, and only bands far above the noise are kept. The
    noise is judged in each window: one heavy path can be all the data there, and is no pattern.
    """
    steps, root = len(mass), np.sqrt(mass + 1e-3 * mass.max() + 1e-300)[:, None]
    padded = np.pad(residual / root, ((-steps % WINDOW, 0), (0, 0)))
    cosines = np.cos(np.pi / WINDOW * np.outer(np.arange(WINDOW), np.arange(WINDOW) + 0.5))
    cosines /= np.linalg.norm(cosines, axis=1, keepdims=True)
    spectrum = cosines @ padded.reshape(-1, WINDOW, residual.shape[1])
    bands = spectrum.reshape(len(spectrum), -1, BAND, residual.shape[1])
    local = np.pad(scatter / root[:, 0] ** 2, (-steps % WINDOW, 0)).reshape(-1, WINDOW)
    noise = np.maximum(local.mean(axis=1), 1 / effective)
    signal = (bands**2).mean(axis=2, keepdims=True) / noise[:, None, None, None]
    bands = bands * np.where(signal > CLEAR_SIGNAL, 1 - 1 / np.maximum(signal, 1), 0.0)
    push: Floats = (cosines.T @ bands.reshape(spectrum.shape)).reshape(padded.shape)[-steps:] / root
    return push


class _Fit:
    """Blocks of directions, each made orthonormal to the earlier ones and shrunk as James-Stein."""

    def __init__(self, metric: Floats, target: Floats, effective: float) -> None:
        self.coefficients = np.zeros(len(target))
        self._metric, self._target, self._effective = metric, target, effective
        self._basis = np.zeros((len(target), 0))

    def add(self, block: Floats) -> None:
        norm = np.sqrt(np.maximum(np.einsum("ib,ib->b", block, self._metric @ block), 0.0))
        keep = norm > 0
        block = block[:, keep] / norm[keep]
        block -= self._basis @ (self._basis.T @ self._metric @ block)
        variance, rotation = np.linalg.eigh(block.T @ self._metric @ block)
        block = (
            block @ rotation[:, variance > NEGLIGIBLE] / np.sqrt(variance[variance > NEGLIGIBLE])
        )
        amounts = block.T @ self._target
        signal = self._effective * float(amounts @ amounts)
        if signal > len(amounts) + SIGNIFICANT * math.sqrt(2 * len(amounts)) * bool(
            self._basis.size
        ):
            self.coefficients += block @ amounts * (1 - len(amounts) / signal)
        self._basis = np.hstack([self._basis, block])
