"""The annual rate of failure: the fragility curve integrated over the hazard curve.

The index is interpolated in the logarithm of the amplitude, in which a lognormal curve is
straight. The lognormal fit itself plays no part.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtr, ndtri

from fpa.model.arrays import Floats
from fpa.results.types import Z95, Contribution, Estimate, Risk
from fpa.study.sweeps.hazard import Hazard
from fpa.study.sweeps.indices import Index

CELLS = 4000  # of the integral; they leave an error below 0.1%
BELOW, ABOVE = math.log(30), math.log(1000)  # how far beyond all data the integral runs
# Between two points the curve's error is the larger of two: a share of the cubic's distance from
# the straight line, and a bend that the points cannot show, as a multiple of the squared step in
# the index. They rest on 150 exact curves of three shapes, each with 3 to 9 points.
CUBIC_ERROR, HIDDEN_BEND = 0.3, 0.003
LEAP = 1.5  # the most by which a further point extends the range, in the index
MOST_EXTRAPOLATED = 0.05  # of the rate, beyond the hazard curve's ends (rule of thumb)
SURE = -5.0  # an index below which a bound leaves no error worth stating
NEGLIGIBLE = 0.01  # of the rate


@dataclass(frozen=True)
class Gap:
    """A stretch of the curve that is not known well: a further point at `value` would help."""

    value: float
    error: float  # relative, on the rate
    share: float  # of the rate


class Integral:
    """Over bins: below the first point, between each two, and above the last."""

    def __init__(self, indices: list[Index], hazard: Hazard) -> None:
        self.indices, self.hazard = indices, hazard
        self._logs = np.log([index.value for index in indices])
        self._betas = np.array([index.beta for index in indices])
        ends = np.r_[self._logs, np.log(hazard.amplitudes)]
        edges = np.union1d(np.linspace(ends.min() - BELOW, ends.max() + ABOVE, CELLS), ends)
        self._at = np.append((edges[1:] + edges[:-1]) / 2, edges[-1])
        self._events = -np.diff(hazard.rate_above(edges), append=0.0)
        self._bin = self._logs.searchsorted(self._at)
        self._cells = self._failures(self._betas)
        self.parts = self._binned(self._cells)
        self.rate = float(self.parts.sum())

    def _failures(self, betas: Floats, straight: bool = False) -> Floats:
        logs, inner = self._logs, self._at.clip(self._logs[0], self._logs[-1])
        curve = np.interp(inner, logs, betas) if straight else PchipInterpolator(logs, betas)(inner)
        first, last = self._end_slopes(betas)
        beyond = (self._at - inner) * np.where(self._at < inner, first, last)
        return np.asarray(ndtr(-curve - beyond) * self._events)

    def _end_slopes(self, betas: Floats) -> list[float]:
        """To the nearest point that differs clearly: a slope between close ones is mostly noise."""
        slopes = []
        for end, others in ((0, range(1, len(betas))), (-1, range(len(betas) - 2, -1, -1))):
            apart = [i for i in others if abs(self._betas[i] - self._betas[end]) > 0.4]
            other = apart[0] if apart else others[-1]
            slopes.append(
                min((betas[other] - betas[end]) / (self._logs[other] - self._logs[end]), 0)
            )
        return slopes

    def _binned(self, cells: Floats) -> Floats:
        return np.asarray(np.bincount(self._bin, cells, len(self._logs) + 1), dtype=float)

    def sampling_errors(self) -> Floats:
        """(points, bins): what each point's standard error does to each bin."""
        steps = np.diag([index.error for index in self.indices])
        sides = [
            [self._binned(self._failures(self._betas + s * step)) for s in (-1, 1)]
            for step in steps
        ]
        return np.array([(high - low) / 2 for high, low in sides])

    def curve_errors(self) -> Floats:
        """By bin. Beyond the points, the curve is only known to go on rising towards 1."""
        seen = self._binned(np.abs(self._cells - self._failures(self._betas, straight=True)))
        slopes = self._binned(self._failures(self._betas - 0.01) - self._cells) / 0.01
        hidden = slopes * np.pad(np.diff(self._betas), 1) ** 2
        errors = np.maximum(CUBIC_ERROR * seen, HIDDEN_BEND * hidden)
        events = self._binned(self._events)[-1]
        errors[0] = self.parts[0] / Z95
        least = events * ndtr(-self._betas[-1])
        errors[-1] = max(events - self.parts[-1], self.parts[-1] - least) / Z95
        return np.asarray(errors)

    def gaps(self) -> list[Gap]:
        """The worst first."""
        first, last = (
            min(LEAP / max(-s, 1e-9), math.log(2)) for s in self._end_slopes(self._betas)
        )
        logs = self._logs
        places = np.exp([logs[0] - first, *(logs[1:] + logs[:-1]) / 2, logs[-1] + last])
        errors = self.curve_errors() / self.rate
        rows = zip(places, errors.tolist(), (self.parts / self.rate).tolist(), strict=True)
        found = [Gap(float(f"{at:.3g}"), error, share) for at, error, share in rows]
        return sorted(found, key=lambda gap: -gap.error)

    def extrapolated(self) -> tuple[float, float]:
        """The shares of the rate that rest on the hazard curve's extension below and above it."""
        first, last = np.log(self.hazard.amplitudes[[0, -1]])
        above = self._at > last
        # The events above the last row are known in number, and fail at least as often as it.
        sure = (
            self._events[above].sum() * self._cells[above][0] / max(self._events[above][0], 1e-300)
        )
        below = self._cells[self._at < first].sum()
        return float(below / self.rate), float(max(self._cells[above].sum() - sure, 0) / self.rate)


def integral_of(indices: list[Index], hazard: Hazard) -> Integral | None:
    """A point at which no path failed is left out; the curve's extension covers it."""
    usable = [_centred(i) if i.is_bound else i for i in indices if not (i.is_bound and i.beta > 0)]
    if len(usable) < 2:
        return None
    integral = Integral(usable, hazard)
    return integral if 0 < integral.rate < math.inf else None


def _centred(bound: Index) -> Index:
    """Where all paths failed, the probability is taken halfway between its bound and 1."""
    beta = float(ndtri(ndtr(bound.beta) / 2))
    return replace(
        bound, beta=beta, error=(bound.beta - beta) / Z95 * (bound.beta > SURE), is_bound=False
    )


def risk_of(
    integral: Integral | None, hazard: Hazard, years: float, tolerance: float, name: str
) -> Risk:
    """`tolerance` is the relative error that may come from the curve between the points."""
    rows = tuple(zip(hazard.amplitudes.tolist(), hazard.rates.tolist(), strict=True))
    if integral is None:
        warning = f"No annual rate was found: give two values of {name} at which some paths fail."
        return Risk(
            annual_rate=None,
            probability=None,
            years=years,
            converged=False,
            hazard=rows,
            warnings=(warning,),
        )
    sampling, curve = integral.sampling_errors(), integral.curve_errors()
    errors = np.vstack([sampling, np.diag(curve)]) if sampling.any() else None
    # The bins' curve errors mostly share a sign, so they add up.
    error = math.hypot(np.linalg.norm(sampling.sum(axis=1)), curve.sum()) / integral.rate
    factor = math.exp(min(Z95 * error, 50))
    rate = Estimate(integral.rate, None)
    if errors is not None:
        rate = Estimate(integral.rate, (integral.rate / factor, integral.rate * factor))
    warnings = tuple(_doubts(integral, tolerance, name))
    return Risk(
        annual_rate=rate,
        years=years,
        probability=_in_life(rate, years),
        converged=not warnings,
        contributions=tuple(_contributions(integral, errors)),
        hazard=rows,
        warnings=warnings,
    )


def _in_life(rate: Estimate, years: float) -> Estimate:
    """Events come as a Poisson process, and each finds the structure as new."""
    value, *ends = (-math.expm1(-each * years) for each in (rate.value, *(rate.ci95 or ())))
    return Estimate(value, (ends[0], ends[1]) if ends else None)


def _contributions(integral: Integral, errors: Floats | None) -> Iterator[Contribution]:
    """`errors` has a row for each independent source."""
    edges = [0.0, *(index.value for index in integral.indices), math.inf]
    for position, share in enumerate((integral.parts / integral.rate).tolist()):
        interval = None
        if errors is not None:
            changes = (errors[:, position] - share * errors.sum(axis=1)) / integral.rate
            half = Z95 * float(np.linalg.norm(changes))
            interval = (max(share - half, 0.0), min(share + half, 1.0))
        yield Contribution(edges[position], edges[position + 1], Estimate(share, interval))


def _doubts(integral: Integral, tolerance: float, name: str) -> Iterator[str]:
    gaps, shares = integral.gaps(), integral.parts / integral.rate
    if (error := sum(gap.error for gap in gaps)) > tolerance:
        yield (
            f"The annual rate is uncertain by {min(error, 9.99):.0%} for want of points on the "
            f"fragility curve. Add values of {name} near {gaps[0].value:g}."
        )
    beside = shares[:-1] + shares[1:]
    pairs = zip(integral.indices, beside, strict=True)
    if doubtful := [i.value for i, share in pairs if share > NEGLIGIBLE and not i.converged]:
        listed = ", ".join(f"{value:g}" for value in doubtful)
        yield f"The annual rate rests on points that have not converged: {name} = {listed}."
    ends = integral.hazard.amplitudes[[0, -1]]
    for share, side, end in zip(integral.extrapolated(), ("below", "above"), ends, strict=True):
        if share > MOST_EXTRAPOLATED:
            yield (
                f"{share:.0%} of the annual rate rests on extending the hazard curve {side} "
                f"{end:g}, as a power law. Give more of the curve, in the units of {name}."
            )
