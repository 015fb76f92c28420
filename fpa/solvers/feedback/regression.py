"""Time-varying gains by least squares, with each refinement shrunk by what noise would explain.

Every free coefficient costs the sampler variance, so a law varies in time, or heeds a minor
feature, only as far as the paths give evidence for it.
"""

import numpy as np

from fpa.model.arrays import Floats

TIME_MODES = 5
GROUP = 6  # principal components of the features that are shrunk together
NEGLIGIBLE = 1e-5  # of a direction's variance, once the earlier ones are taken out


def regress(gram: Floats, moment: Floats, effective: float) -> Floats:
    """Gains (steps, channels, features) from each step's weighted sums of phi phi' and phi Z'."""
    steps, features, channels = moment.shape
    gram, moment = gram.astype(float), moment.astype(float)
    modes = _time_modes(gram[:, -1, -1])
    pairs = (modes[:, :, None] * modes[:, None, :]).reshape(steps, -1)
    metric = (pairs.T @ gram.reshape(steps, -1)).reshape(TIME_MODES, TIME_MODES, features, features)
    metric = metric.transpose(0, 2, 1, 3).reshape(TIME_MODES * features, -1)
    targets = np.einsum("km,kfc->cmf", modes, moment).reshape(channels, -1)
    fits = np.array([_shrunk_fit(metric, target, features, effective) for target in targets])
    gains: Floats = np.einsum("km,cmf->kcf", modes, fits.reshape(channels, TIME_MODES, features))
    return gains


def _time_modes(mass: Floats) -> Floats:
    """Cosines in a clock that runs with the data, so gains stay constant where there are none."""
    clock = (mass.cumsum() - mass / 2) / (mass.sum() or 1.0)
    return np.cos(np.pi * clock[:, None] * np.arange(TIME_MODES))


def _shrunk_fit(metric: Floats, target: Floats, features: int, effective: float) -> Floats:
    fit = _Fit(metric, target, effective)
    modes, size = np.eye(TIME_MODES), np.sqrt(np.diag(metric)[:features])
    size = np.where(size > 0, size, 1.0)
    components = np.linalg.eigh(metric[:features, :features] / np.outer(size, size))[1][:, ::-1]
    components = components / size[:, None]
    for first in range(0, features, GROUP):
        fit.add(np.kron(modes[:, :1], components[:, first : first + GROUP]))
    fit.add(np.kron(modes[:, 1:], fit.coefficients[:features, None]))  # the steady law's strength
    fit.add(np.kron(modes[:, 1:], np.eye(features)[:, -1:]))  # the constant push
    for mode in range(1, TIME_MODES):
        fit.add(np.kron(modes[:, mode : mode + 1], components[:, : 2 * GROUP]))
    return fit.coefficients


class _Fit:
    """Blocks of directions, each made orthonormal to the earlier ones and shrunk as James-Stein."""

    def __init__(self, metric: Floats, target: Floats, effective: float) -> None:
        self.coefficients = np.zeros(len(target))
        self._metric, self._target, self._effective = metric, target, effective
        self._basis = np.zeros((len(target), 0))

    def add(self, block: Floats) -> None:
        norm = np.sqrt(np.maximum(np.einsum("ib,ib->b", block, self._metric @ block), 0.0))
        keep = norm > 1e-3 * norm.max()
        block = block[:, keep] / norm[keep]
        block -= self._basis @ (self._basis.T @ self._metric @ block)
        variance, rotation = np.linalg.eigh(block.T @ self._metric @ block)
        block = block @ rotation[:, variance > NEGLIGIBLE] / np.sqrt(variance[variance > NEGLIGIBLE])
        amounts = block.T @ self._target
        signal = self._effective * float(amounts @ amounts)
        if signal > len(amounts):
            self.coefficients += block @ amounts * (1 - len(amounts) / signal)
        self._basis = np.hstack([self._basis, block])
