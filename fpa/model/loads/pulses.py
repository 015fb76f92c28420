"""Trains of impulses, at fixed intervals or after random waiting times."""

import math
from dataclasses import dataclass

import numpy as np

from fpa.model.arrays import Floats, Ints
from fpa.model.distributions import build_marginal
from fpa.model.equations import Load
from fpa.model.grid import Grid
from fpa.model.loads.signal import Signal
from fpa.model.marginals import Marginal, Normal, slope, support
from fpa.model.scope import Scope
from fpa.model.sources import Channel, Pulses, Source
from fpa.spec.errors import InputError, under
from fpa.spec.expression import ONE, Expr, symbol
from fpa.spec.loads.inputs import PulsesSpec

OVERRUN_PROBABILITY = 1e-30
MAX_PULSES = 500_000
BLOCKS = 8


@dataclass(frozen=True)
class UnitPulses:
    """Impulses of size 1 at every `spacing`-th step."""

    channels: tuple[Channel, ...]
    steps: int
    spacing: int
    size = 0
    gaussian = True
    acts_at = np.arange(0)

    def drives(self, u: Floats) -> Floats:
        return np.tile(np.arange(self.steps) % self.spacing == 0, (len(u), 1, 1)).astype(float)

    def pullback(self, u: Floats, gradient: Floats) -> Floats:
        return np.zeros((len(u), 0))


@dataclass(frozen=True)
class RenewalPulses:
    """`count` waiting times, then as many amplitudes, unless these are all 1.

    A pulse acts, whole, at the start of the step in which it arrives. So the number and the sum of
    the pulses up to each grid time are exact. A path that runs out of pulses turns NaN.
    """

    channels: tuple[Channel, ...]
    grid: Grid
    count: int
    waiting: Marginal
    amplitude: Marginal | None
    gaussian = False
    acts_at = None

    @property
    def size(self) -> int:
        return self.count * (1 if self.amplitude is None else 2)

    def drives(self, u: Floats) -> Floats:
        steps, arrivals = self.grid.steps, self._arrivals(u)
        path, pulse = np.nonzero(arrivals < steps)
        sizes = self.amplitude.value(u[path, self.count + pulse]) if self.amplitude else None
        summed = np.bincount(path * steps + arrivals[path, pulse], sizes, len(u) * steps)
        result = summed.astype(float, copy=False).reshape(len(u), 1, steps)
        for exhausted in np.flatnonzero(arrivals[:, -1] < steps):
            result[exhausted, 0, arrivals[exhausted, -1] :] = np.nan
        return result

    def pullback(self, u: Floats, gradient: Floats) -> Floats:
        result = np.zeros_like(u)
        if self.amplitude is not None:
            padded = np.pad(gradient[:, 0], ((0, 0), (0, 1)))
            felt = np.take_along_axis(padded, self._arrivals(u), axis=1)
            result[:, self.count :] = felt * slope(self.amplitude, u[:, self.count :])
        return result

    def _arrivals(self, u: Floats) -> Ints:
        """The step of each pulse; the number of steps if it comes too late."""
        times, clock = np.full((len(u), self.count), np.inf), np.zeros((len(u), 1))
        # Most of the waiting times are a reserve, and the transforms are slow.
        for block in np.array_split(np.arange(self.count), min(self.count, BLOCKS)):
            running = np.flatnonzero(clock < self.grid.duration)
            waits = self.waiting.value(u[np.ix_(running, block)])
            times[np.ix_(running, block)] = clock[running] + waits.cumsum(axis=1)
            clock = times[:, block[-1:]]
        return np.asarray(np.minimum(times / self.grid.dt, self.grid.steps), dtype=np.int64)


def pulse_signal(given: PulsesSpec, scope: Scope, grid: Grid) -> Signal:
    regular = isinstance(given.interval, Expr)
    channels = (Channel(f"{given.name}:drive", impulse=True, smooth=regular),)
    with under("amplitude"):
        if isinstance(given.amplitude, Expr):
            scope.typical(given.amplitude)
            scale, amplitude = scope.formula(given.amplitude), None
        else:
            scale, amplitude = ONE, build_marginal(given.amplitude, scope)
    source: Source
    with under("interval"):
        if isinstance(given.interval, Expr):
            spacing = grid.interval(scope.positive(given.interval))
            source = (
                UnitPulses(channels, grid.steps, spacing)
                if amplitude is None
                else Pulses(channels, grid.steps, spacing, amplitude)
            )
        else:
            waiting = build_marginal(given.interval, scope)
            source = RenewalPulses(channels, grid, _enough(waiting, grid), waiting, amplitude)
    return Signal(Load(symbol(channels[0].name), (source,)), scale)


def _enough(waiting: Marginal, grid: Grid) -> int:
    """So many waiting times that, by Chernoff's bound, their sum all but surely passes the end."""
    if support(waiting)[0] < 0:
        usual = "truncated_normal with `lower: 0`" if isinstance(waiting, Normal) else "lognormal"
        raise InputError("a waiting time could be negative", f"Use, for example, a {usual}.")
    z = np.linspace(-14.0, 14.0, 1401)
    log_weights = -(z**2) / 2 - np.logaddexp.reduce(-(z**2) / 2)
    times = np.minimum(waiting.value(z) / grid.duration, 1.0)
    rates = np.geomspace(1.0, 1e7, 100)
    decay = -np.logaddexp.reduce(log_weights - rates[:, None] * times, axis=1)
    count = ((rates - math.log(OVERRUN_PROBABILITY)) / np.maximum(decay, 1e-100)).min()
    if count > MAX_PULSES:
        raise InputError(
            f"a path could hold more pulses than the limit of {MAX_PULSES:,}",
            "Shorten the run; very dense pulses act as white noise with a mean.",
        )
    return int(count) + 1
