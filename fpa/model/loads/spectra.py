"""Every spectrum in one convention: one-sided, and per rad/s."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import assert_never

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.loads.curves import function_of
from fpa.model.loads.spectrum_headings import check_is_a_density
from fpa.model.processes.lines import Lines, integrate
from fpa.model.scope import Scope
from fpa.model.symbolic import evaluate
from fpa.model.tables import curve_table
from fpa.spec.datafiles import read_buoy_spectra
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
    notes: tuple[str, ...] = ()

    @property
    def circular_corners(self) -> Floats:
        return self.corners * self.radians

    def at(self, omega: Floats) -> Floats:
        """The density in the one convention, at any frequencies."""
        low, high = self.circular_corners[[0, -1]]
        inside, values = (low <= omega) & (omega <= high), np.zeros(omega.shape)
        # Far out, a sound formula may overflow on its way to zero.
        values[inside] = np.nan_to_num(self._converted(omega[inside]), posinf=1e100)
        return values.clip(0.0, 1e100)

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
        edges = self._edges(np.geomspace(low, high, FEWEST_CELLS), low, high)
        return integrate(self.at, edges)[0].variance

    def _edges(self, regular: Floats, low: float, high: float) -> Floats:
        return np.unique(np.append(regular, self.circular_corners).clip(low, high))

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
    """With any random parameters at their medians."""
    typical = at_medians(scope)
    match given:
        case spec.DensityExpressionSpec():
            with under("density"):
                density = function_of("frequency", given.density, typical)
            return _as_stated(density, _band(given, scope), given)
        case spec.DensityTableSpec():
            return _tabulated(given, scope)
        case spec.NdbcSpec():
            return _measured(given, scope)
        case spec.PiersonMoskowitzSpec():
            return _sea(given, 1.0, typical)
        case spec.JonswapSpec():
            if (gamma := typical.number(given.gamma, "gamma")) < 1:
                raise InputError("the peak factor is below 1", "3.3 is usual.", ("gamma",))
            return _sea(given, gamma, typical)
        case spec.GustSpec():
            return _gusts(given, typical)
    assert_never(given)


def at_medians(scope: Scope) -> Scope:
    values = evaluate(list(scope.uncertain.values()), scope.constants | scope.medians)
    medians = dict(zip(scope.uncertain, map(float, values), strict=True))
    return Scope(scope.files, scope.constants | medians)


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
    table = curve_table(given, scope, "frequency")
    frequency, density = table.values.T
    with under("data"):
        scope.file_warnings += check_is_a_density(table)
    header = table.names[0] if table.names else ""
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


def _measured(given: spec.NdbcSpec, scope: Scope) -> Spectrum:
    with under("data"):
        record = read_buoy_spectra(scope.files, given.data)
    row = scope.count(given.row, "row")
    with under("row"):
        date, density = record.row(row)
    hertz = record.frequencies
    height = 4 * math.sqrt(np.diff(hertz) @ (density[1:] + density[:-1]) / 2)
    note = f"Row {row} of '{given.data}' is the sea of {date}, of significant height {height:.3g}."
    return Spectrum(lambda f: np.interp(f, hertz, density), hertz, math.tau, notes=(note,))


def pierson_moskowitz(x: Floats) -> Floats:
    """Of unit area, in the frequency over that of the peak."""
    return 5 * x**-5 * np.exp(-1.25 * x**-4)


def peakedness(x: Floats) -> Floats:
    """The power of gamma in JONSWAP's spectrum."""
    return np.exp(-(((x - 1) / np.where(x < 1, 0.07, 0.09)) ** 2) / 2)


def _sea(given: spec.SeaState, gamma: float, scope: Scope) -> Spectrum:
    """Scaled so that the significant height is exactly four standard deviations."""
    height = scope.positive(given.significant_height, "significant_height")
    peak = 2 * math.pi / scope.positive(given.peak_period, "peak_period")

    def enhancement(x: Floats) -> Floats:
        return np.asarray(gamma ** peakedness(x))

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
