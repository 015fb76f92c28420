"""Known functions of time: envelopes, and the deterministic part of a load."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import assert_never

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.equations import Load
from fpa.model.grid import ROUNDING, Grid
from fpa.model.loads.records import cut_warnings, record_of
from fpa.model.processes.sampled import sample_times, sampled_load
from fpa.model.scope import Scope
from fpa.model.symbolic import evaluate
from fpa.model.tables import curve_of
from fpa.spec.errors import InputError, under
from fpa.spec.expression import ONE, TIME, Expr, call, total
from fpa.spec.fields import Block
from fpa.spec.loads import shaping as spec

MAX_ENVELOPE_ROWS = 100
TOLERATED_DETAIL = 0.02  # of a record's peak


@dataclass(frozen=True, eq=False)
class Known:
    """A process without variables."""

    samples: Floats
    size = 0
    gaussian = True

    def values(self, u: Floats) -> Floats:
        return np.broadcast_to(self.samples, (len(u), len(self.samples)))

    def pullback(self, u: Floats, gradient: Floats) -> Floats:
        return np.zeros((len(u), 0))


def deterministic_load(name: str, given: spec.HistorySpec, scope: Scope, grid: Grid) -> Load:
    if isinstance(given, Expr):
        return Load(_finite(scope.formula(given, also=["t"]), "value", scope, grid), ())
    if isinstance(given, spec.RecordSpec):
        record = record_of(given, scope)
        times, values = record.times, record.values
        warnings = (*record.warnings, *cut_warnings(record, grid.duration))
    else:
        (times, values), warnings = _time_table(given, scope, grid), ()
    sampled = sample_times(grid)
    samples = np.interp(sampled, times, values) * _within(sampled, times, grid)
    load = sampled_load(name, Known(samples))
    load = replace(load, value=scope.formula(given.scale, "scale") * load.value)
    inner = (times >= 0) & (times <= grid.duration)
    missed = np.abs(np.interp(times, sampled, samples) - values)[inner].max(initial=0.0)
    if missed <= TOLERATED_DETAIL * np.abs(values).max():
        return replace(load, warnings=warnings)
    warning = (
        f"dt = {grid.dt:g} misses detail in the {given.type} of '{name.partition(':')[0]}', by up "
        f"to {missed / np.abs(values).max():.0%} of its peak. Use a dt that divides its time step."
    )
    return replace(load, warnings=(*warnings, warning))


def envelope_of(given: spec.EnvelopeSpec | None, scope: Scope, grid: Grid) -> Expr:
    if given is None:
        return ONE
    with under("envelope"):
        return _finite(_envelope(given, scope, grid), "envelope", scope, grid)


def _envelope(given: spec.EnvelopeSpec, scope: Scope, grid: Grid) -> Expr:
    match given:
        case Expr():
            return scope.formula(given, also=["t"])
        case spec.JenningsSpec():
            risen, decaying = _in_order(given, scope, "rise_end", "decay_start")
            rate = scope.positive_formula(given.decay_rate, "decay_rate")
            rise = call("min", TIME / risen, 1) ** 2
            return rise * call("exp", -rate * call("max", TIME - decaying, 0))
        case spec.TrapezoidSpec():
            risen, _ = _in_order(given, scope, "rise_end", "decay_start")
            decaying, end = _in_order(given, scope, "decay_start", "decay_end", strictly=True)
            fall = call("max", (end - TIME) / (end - decaying), 0)
            return call("min", call("min", TIME / risen, 1), fall)
        case spec.ShinozukaSatoSpec():
            slow, fast = _in_order(given, scope, "decay_rate", "rise_rate", strictly=True)
            peak_time = call("log", fast / slow) / (fast - slow)
            now, peak = (call("exp", -slow * t) - call("exp", -fast * t) for t in (TIME, peak_time))
            return now / peak
        case spec.SaragoniHartSpec():
            relative = TIME / scope.positive_formula(given.peak_time, "peak_time")
            power = scope.positive_formula(given.power, "power")
            return (relative * call("exp", 1 - relative)) ** power
        case spec.TimeTableSpec():
            return scope.formula(given.scale, "scale") * _polyline(given, scope, grid)
    assert_never(given)


def _in_order(given: Block, scope: Scope, *keys: str, strictly: bool = False) -> list[Expr]:
    formulas = [scope.positive_formula(getattr(given, key), key) for key in keys]
    first, second = map(scope.typical, formulas)
    if second < first or (strictly and second == first):
        relation = "greater than" if strictly else "at least"
        raise InputError(f"it must be {relation} {keys[0]}", "Check both.", (keys[1],))
    return formulas


def _polyline(given: spec.TimeTableSpec, scope: Scope, grid: Grid) -> Expr:
    times, values = _time_table(given, scope, grid)
    if len(times) > MAX_ENVELOPE_ROWS:
        raise InputError(
            f"{len(times):,} rows are more than the limit of {MAX_ENVELOPE_ROWS} for an envelope",
            "Keep the corners of the curve.",
            ("data",),
        )
    slopes = (np.diff(values) / np.diff(times)).tolist()
    line = float(values[0]) + total(
        slope * (call("min", call("max", TIME, start), end) - start)
        for slope, (start, end) in zip(slopes, pairwise(times.tolist()), strict=True)
    )
    margin = ROUNDING * grid.dt
    return line * call(">", TIME, times[0] - margin) * call("<", TIME, times[-1] + margin)


def _within(sampled: Floats, times: Floats, grid: Grid) -> Floats:
    margin = ROUNDING * grid.dt
    return np.where((sampled > times[0] - margin) & (sampled < times[-1] + margin), 1.0, 0.0)


def _time_table(given: spec.TimeTableSpec, scope: Scope, grid: Grid) -> tuple[Floats, Floats]:
    times, values, _ = curve_of(given, scope, "time")
    if times[0] >= grid.duration or times[-1] <= 0:
        raise InputError(
            f"the times {times[0]:g} to {times[-1]:g} lie outside the run",
            "Count time from 0, in the units of dt.",
            ("data",),
        )
    return times, values


def _finite(formula: Expr, what: str, scope: Scope, grid: Grid) -> Expr:
    (values,) = evaluate([formula], {**scope.constants, **scope.medians, "t": grid.times})
    undefined = grid.times[~np.isfinite(values + grid.times)]
    if len(undefined):
        raise InputError(
            f"the {what} is not finite at t = {undefined[0]:g}", "Guard it with where(...)."
        )
    return formula
