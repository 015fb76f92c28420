"""The moments of a time-invariant system under a stationary process, in n log n operations."""

from collections.abc import Callable

import numpy as np

from fpa.engine.base import chunks
from fpa.model.arrays import Floats, Ints
from fpa.model.model import Model
from fpa.model.processes.sampled import Sampled
from fpa.model.sources import Source

WORTHWHILE = 64  # variables; fewer are as quickly pushed through one by one
AGREEMENT = 1e-6
ROUNDING = 1e-13


def stationary_moments(
    model: Model,
    source: Source,
    outputs: int,
    influence: Callable[[Ints, Ints], Floats],
    deviation: Callable[[Floats], Floats],
) -> tuple[Floats, Floats] | None:
    """Due to one source: each output's variance, and its covariance with the step before.

    None unless the response to an arbitrary probe is a convolution at every step, and the last
    variance is confirmed directly.
    """
    if not isinstance(source, Sampled) or source.size < WORTHWHILE:
        return None
    steps, first = model.grid.steps, model.channels.index(source.channels[0])
    own = slice(first, first + len(source.channels))
    probe = np.zeros((1, len(model.channels), steps))
    probe[0, own] = np.random.default_rng(0).standard_normal((len(source.channels), steps))
    probed = deviation(probe)[0, :, 1:]
    covariance = _drive_covariance(source, steps)
    variance, lagged = np.zeros((2, outputs, steps + 1))
    for part in chunks(outputs, 10 * probe.size):
        output = np.arange(outputs)[part]
        at_start, after_one, at_end = (
            influence(output, np.full(len(output), step))[:, own] for step in (0, 1, steps)
        )
        kernel = at_end[..., ::-1]
        misfit = _convolved(kernel, probe[0, own, None])[:, 0] - probed[part]
        size = np.sqrt((kernel**2).sum(1).cumsum(1))
        if not (np.abs(misfit) <= AGREEMENT * size + ROUNDING * size[:, -1:]).all():
            return None
        delayed = np.pad(kernel[..., :-1], ((0, 0), (0, 0), (1, 0)))
        variance[part, 1:] = _covariance_of_sums(kernel, kernel, covariance)
        lagged[part, 1:] = _covariance_of_sums(kernel, delayed, covariance)
        origin = np.zeros((len(output), source.size))
        start, one, end = (source.pullback(origin, g) for g in (at_start, after_one, at_end))
        variance[part, 0], lagged[part, 1] = (start**2).sum(1), (start * one).sum(1)
        if not np.allclose(variance[part, -1], (end**2).sum(1), rtol=10 * AGREEMENT, atol=0):
            return None
    return variance, lagged


def _drive_covariance(source: Source, steps: int) -> Floats:
    """[later channel, earlier channel, lag]."""
    count = len(source.channels)
    origin, seeds = np.zeros((count, source.size)), np.zeros((count, count, steps))
    seeds[..., 0] = np.eye(count)
    vectors = source.pullback(origin, seeds)
    return (source.drives(vectors) - source.drives(origin)).transpose(1, 0, 2)


def _convolved(kernel: Floats, signal: Floats) -> Floats:
    """(outputs, channels, steps) with (channels, columns, steps), summed over the channels."""
    steps = kernel.shape[-1]
    length = 1 << (2 * steps).bit_length()
    product = np.einsum("ocf,cdf->odf", np.fft.rfft(kernel, length), np.fft.rfft(signal, length))
    return np.fft.irfft(product, length)[..., :steps]


def _covariance_of_sums(first: Floats, second: Floats, covariance: Floats) -> Floats:
    """Of two weighted sums of past drives, as each takes in one older step after another."""
    growth = _convolved(first, covariance) * second + _convolved(second, covariance) * first
    counted_twice = np.einsum("ock,cd,odk->ok", first, covariance[..., 0], second)
    return np.asarray((growth.sum(axis=1) - counted_twice).cumsum(axis=1))
