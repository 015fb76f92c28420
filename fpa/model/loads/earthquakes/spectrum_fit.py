"""Least squares for a filter, against oscillators' standard deviations times peak factors."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from fpa.model.arrays import Floats
from fpa.model.loads.earthquakes.soil_filter import SoilFilter
from fpa.model.processes.filter_fit import FASTEST

# These rest on fits to the codes' spectra, with strong phases of 1.5 to 25 s.
MAX_ORDER = 16  # each state is also a feature that a feedback law has to learn
GOAL = 0.02  # of the misfit; the corners of a code's spectrum leave little less
WORTH_A_SECTION = 0.93  # the misfit with it, over that without
POLE_DAMPING, ZERO_DAMPING = (0.08, 1.0), (0.04, 3.0)
SETTLING = 0.8  # the slowest decay rate of a pole, times the time to half the motion's energy
LOOSE, FIRM = 0.005, 0.03  # the misfit that a step pays for moving the filter by a factor of e
BINS = 400  # of frequency, about 2% wide


@dataclass(frozen=True)
class Request:
    """Tuples, so that it can be hashed, and a sweep fits each shape only once."""

    periods: tuple[float, ...]
    target: tuple[float, ...]
    weights: tuple[float, ...]  # 1 within the band
    envelope: tuple[float, ...]  # `parts` samples a step, and one at the end
    damping: float
    dt: float
    parts: int

    @property
    def steps(self) -> int:
        return (len(self.envelope) - 1) // self.parts


class SpectrumFit:
    """`factors` are the logarithms of the peak factors, and a misfit is logarithmic too."""

    def __init__(self, request: Request) -> None:
        self._natural = math.tau / np.array(request.periods)
        self._wanted, self._weights = np.log(request.target), np.array(request.weights)
        self._range = (self._natural.min() / 4, FASTEST / request.dt)
        # The filter starts at rest, and `_feel` holds only if it settles before the strong motion.
        energy = np.cumsum(np.square(request.envelope))
        halfway = max(int(energy.searchsorted(energy[-1] / 2)), 1) * request.dt / request.parts
        self._log_decay = math.log(SETTLING / halfway)
        edges = np.geomspace(self._natural.min() / 20, math.pi / request.dt, BINS + 1)
        self._omega = np.sqrt(edges[:-1] * edges[1:])
        hold = np.sinc(self._omega * request.dt / math.tau) ** 2
        self._feel = np.array([_feel(omega, request, edges) for omega in self._natural]) * hold

    def peak_factors(self, soil: SoilFilter, peaks: list[Floats]) -> Floats:
        return _log_median(peaks, math.tau / self._natural) - self.log_deviations(soil)

    def log_deviations(self, soil: SoilFilter) -> Floats:
        return np.asarray(np.log(self._feel @ np.abs(soil.gain(self._omega)) ** 2) / 2)

    def first_guess(self) -> SoilFilter:
        """Clough and Penzien's filter, between the peaks of displacement and of acceleration."""
        low, high = (
            np.average(np.log(self._natural), weights=np.exp(8 * (logs - logs.max())))
            for logs in (self._wanted - 2 * np.log(self._natural), self._wanted)
        )
        logs = np.array([0.0, high, low, math.log(0.7), high, math.log(0.7)])
        logs[0] = np.mean(self._wanted - self.log_deviations(SoilFilter(logs)))
        return SoilFilter(logs)

    def grown(self, soil: SoilFilter, factors: Floats) -> SoilFilter:
        """With as many further sections as the goal needs, while each helps."""
        soil, worst = self.improved(soil, factors)
        while worst > GOAL and soil.order < MAX_ORDER:
            misfit = np.abs(self._misfit(soil, factors))
            places = (self._natural[misfit.argmax()], *np.quantile(self._natural, [0.25, 0.75]))
            silent = (np.log([omega, 0.3, omega, 0.3]) for omega in places)
            trials = [self.improved(SoilFilter(np.r_[soil.logs, new]), factors) for new in silent]
            best = min(trials, key=lambda trial: trial[1])
            if best[1] > WORTH_A_SECTION * worst:
                break
            soil, worst = best
        return soil

    def improved(
        self, soil: SoilFilter, factors: Floats, restraint: float = LOOSE
    ) -> tuple[SoilFilter, float]:
        """The filter, and its worst misfit. Large misfits count squared, which levels them."""
        low, high = self._bounds(soil)
        start = soil.logs.clip(low + 1e-6, high - 1e-6)
        decays = np.repeat(np.eye(len(start) // 2)[1:][soil.is_pole], 2, axis=1)  # ln(zeta omega)

        def residuals(logs: Floats) -> Floats:
            misfit = self._misfit(SoilFilter(logs), factors)
            ringing = np.maximum(self._log_decay - decays @ logs, 0.0)
            levelled = misfit * np.hypot(1, misfit / (GOAL / 2))
            return np.concatenate([levelled, restraint * (logs - start), ringing])

        def jacobian(logs: Floats) -> Floats:
            trial = SoilFilter(logs)
            shares = self._feel * np.abs(trial.gain(self._omega)) ** 2
            slopes = shares @ trial.slopes(self._omega).T / shares.sum(axis=1, keepdims=True)
            stretch = np.hypot(1, self._misfit(trial, factors) / (GOAL / 2))
            outer = self._weights * (2 * stretch - 1 / stretch)
            ringing = -decays * (decays @ logs < self._log_decay)[:, None]
            return np.vstack([outer[:, None] * slopes, restraint * np.eye(len(logs)), ringing])

        found = least_squares(residuals, start, jacobian, (low, high), ftol=1e-3, max_nfev=60)
        soil = SoilFilter(found.x)
        return soil, self.worst(soil, factors)

    def worst(self, soil: SoilFilter, factors: Floats) -> float:
        return float(np.abs(self._misfit(soil, factors)).max())

    def _misfit(self, soil: SoilFilter, factors: Floats) -> Floats:
        return np.asarray(self._weights * (self.log_deviations(soil) + factors - self._wanted))

    def _bounds(self, soil: SoilFilter) -> tuple[Floats, Floats]:
        """No pole may be too fast for one Runge-Kutta step, nor ring for long."""
        slowest, fastest = self._range
        anywhere = (slowest, 4 * fastest)
        rows = [(1e-100, 1e100), anywhere]
        for is_pole in soil.is_pole:
            rows += [self._range, POLE_DAMPING] if is_pole else [anywhere, ZERO_DAMPING]
        low, high = np.log(rows).T
        return low, high


def _feel(omega: float, request: Request, edges: Floats) -> Floats:
    """An oscillator's variance when it is largest, for a squared gain of 1 in each bin alone."""
    dt, zeta = request.dt, request.damping
    envelope = np.array(request.envelope[:: request.parts])
    times, damped = np.arange(len(envelope)) * dt, omega * math.sqrt(1 - zeta**2)
    size = 2 ** math.ceil(math.log2(4 * len(times)))
    response = omega**2 / damped * np.exp(-zeta * omega * times) * np.sin(damped * times)
    variance = np.fft.irfft(np.fft.rfft(envelope**2, size) * np.fft.rfft(response**2, size))
    largest = int(variance[: len(times)].argmax())
    # A quarter of a cycle apart, since a short motion may peak in either phase.
    instants = (largest + np.array([0, round(math.pi / 2 / omega / dt)])).clip(1, len(times) - 1)
    kernels = (response[: last + 1] * envelope[last::-1] * dt for last in instants)
    density = np.mean([np.abs(np.fft.rfft(kernel, size)) ** 2 for kernel in kernels], axis=0)
    frequencies = np.linspace(0, math.pi / dt, len(density))
    area = (density.cumsum() - density / 2) * frequencies[1] / math.pi
    return np.asarray(np.diff(np.interp(edges, frequencies, area)))


def _log_median(peaks: list[Floats], periods: Floats) -> Floats:
    """The mean logarithm scatters less, and the median's offset from it is smooth in the period."""
    mean, median = np.array([(logs.mean(), np.median(logs)) for logs in map(np.log, peaks)]).T
    at = np.log(periods)
    return np.asarray(mean + np.polynomial.Polynomial.fit(at, median - mean, 3)(at))
