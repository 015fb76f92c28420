"""Every spectrum in one convention: one-sided, and per rad/s."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import assert_never

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.loads.curves import function_of
from fpa.model.processes.lines import Lines, integrate
from fpa.model.scope import Scope
from fpa.model.tables import curve_of
from fpa.spec.errors import InputError, under
from fpa.spec.loads import spectra as spec

FEWEST_CELLS = 8192
CELL = 4.0  # the widest cell times the duration, in radians
DECADES = 1e9  # how far the spectrum is followed below and above the cut-off


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A `density` as stated, which is zero outside its first and last `corner`."""

    density: Callable[[Floats], Floats]
    corners: Floats
    radians: float = 1.0  # in one unit of its frequency
    sides: int = 1

    def lines_below(self, cutoff: float, duration: float) -> Lines:
        """Fine enough to give the covariance at any lag up to `duration`."""
        low, high = self.corners[0] * self.radians, min(self.corners[-1] * self.radians, cutoff)
        if low >= high:
            return Lines(np.zeros(0), np.zeros(0))
        cells = max(FEWEST_CELLS, math.ceil((high - low) * duration / CELL))
        edges = np.append(np.linspace(low, high, cells + 1), high / np.geomspace(1, DECADES, 1000))
        lines, doubt = integrate(self._checked, self._edges(edges, low, high))
        if not doubt <= 1e-4 * lines.variance < math.inf:
            raise InputError(
                "the integral of the density does not converge",
                "Give a `band` that leaves out the frequency at which it is unbounded.",
            )
        return lines

    def variance_above(self, cutoff: float) -> float:
        low = max(self.corners[0] * self.radians, cutoff)
        high = min(self.corners[-1] * self.radians, low * DECADES)
        if low >= high:
            return 0.0

        def density(omega: Floats) -> Floats:
            # So far out, a sound formula may overflow on its way to zero.
            return np.nan_to_num(self._converted(omega), posinf=1e100).clip(0.0, 1e100)

        edges = self._edges(np.geomspace(low, high, FEWEST_CELLS), low, high)
        return integrate(density, edges)[0].variance

    def _edges(self, regular: Floats, low: float, high: float) -> Floats:
        return np.unique(np.append(regular, self.corners * self.radians).clip(low, high))

    def _converted(self, omega: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.density(omega / self.radians) * (self.sides / self.radians)

    def _checked(self, omega: Floats) -> Floats:
        values = self._converted(omega)
        if (wrong := ~(np.isfinite(values) & (values >= 0))).any():
            raise InputError(
                f"the density is negative or not finite at {omega[wrong][0] / self.radians:.4g}",
                "Give a `band` that leaves this frequency out, or guard it with where(...).",
            )
        return values


def spectrum_of(given: spec.DensitySpec, scope: Scope) -> Spectrum:
    match given:
        case spec.DensityExpressionSpec():
            with under("density"):
                density = function_of("frequency", given.density, scope)
            return _as_stated(density, _band(given, scope), given)
        case spec.DensityTableSpec():
            return _tabulated(given, scope)
        case spec.PiersonMoskowitzSpec():
            return _sea(given, 1.0, scope)
        case spec.JonswapSpec():
            if (gamma := scope.number(given.gamma, "gamma")) < 1:
                raise InputError("the peak factor is below 1", "3.3 is usual.", ("gamma",))
            return _sea(given, gamma, scope)
        case spec.GustSpec():
            return _gusts(given, scope)
    assert_never(given)


def _as_stated(
    density: Callable[[Floats], Floats], corners: Floats, given: spec.Conventions
) -> Spectrum:
    radians = 2 * math.pi if given.unit == "hz" else 1.0
    return Spectrum(density, corners, radians, 2 if given.sided == "two" else 1)


def _band(given: spec.DensityExpressionSpec, scope: Scope) -> Floats:
    if given.band is None:
        return np.array([0.0, math.inf])
    band = np.array([scope.number(edge, "band", i) for i, edge in enumerate(given.band)])
    if not 0 <= band[0] < band[1]:
        raise InputError(
            "the band must rise from a frequency of 0 or more",
            "Give the positive half, also for a two-sided density.",
            ("band",),
        )
    return band


def _tabulated(given: spec.DensityTableSpec, scope: Scope) -> Spectrum:
    frequency, density, header = curve_of(given, scope, "frequency")
    words = set(re.findall("[a-z]+", header.lower()))
    if words & {"khz", "rpm", "period", "rad" if given.unit == "hz" else "hz"}:
        raise InputError(
            f"the table's header says '{header}', not {given.unit}",
            "Correct the unit, or convert the table.",
            ("unit",),
        )
    if frequency[0] < 0 or density.min() < 0:
        raise InputError(
            "the table holds a negative frequency or density",
            "Give the positive half, also for a two-sided density, and no decibels.",
            ("data",),
        )
    if given.interpolation == "linear":
        return _as_stated(lambda f: np.interp(f, frequency, density), frequency, given)
    if frequency[0] == 0 or density.min() == 0:
        raise InputError(
            "log_log cannot pass through a frequency or a density of 0",
            "Remove that row, or use `linear`.",
            ("interpolation",),
        )
    x, y = np.log(frequency), np.log(density)
    return _as_stated(lambda f: np.exp(np.interp(np.log(f), x, y)), frequency, given)


def _sea(given: spec.SeaState, gamma: float, scope: Scope) -> Spectrum:
    """Scaled so that the significant height is exactly four standard deviations."""
    height = scope.positive(given.significant_height, "significant_height")
    peak = 2 * math.pi / scope.positive(given.peak_period, "peak_period")

    def pierson_moskowitz(x: Floats) -> Floats:
        return 5 * x**-5 * np.exp(-1.25 * x**-4)

    def enhancement(x: Floats) -> Floats:
        return np.asarray(gamma ** np.exp(-(((x - 1) / np.where(x < 1, 0.07, 0.09)) ** 2) / 2))

    gained, _ = integrate(
        lambda x: pierson_moskowitz(x) * (enhancement(x) - 1), np.linspace(0.25, 2, 8)
    )
    level = height * height / 16 / (1 + gained.variance) / peak
    return Spectrum(
        lambda omega: level * pierson_moskowitz(omega / peak) * enhancement(omega / peak),
        np.array([peak / 4, peak, math.inf]),
    )


def _gusts(given: spec.GustSpec, scope: Scope) -> Spectrum:
    speed, std = scope.positive(given.mean_speed, "mean_speed"), scope.positive(given.std, "std")
    passage = scope.positive(given.length, "length") / speed

    def density(hertz: Floats) -> Floats:
        x = hertz * passage
        if given.type == "davenport":
            return std * std * passage * (2 / 3) * x / (1 + x * x) ** (4 / 3)
        return std * std * passage * 4 / (1 + 6 * x) ** (5 / 3)

    return Spectrum(density, np.array([0.0, math.inf]), 2 * math.pi)
