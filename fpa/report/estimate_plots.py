"""Plots of estimates: along time, against a swept value, side by side, and as samples came in."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from fpa.report import drawing, wording
from fpa.report.drawing import finite, positive
from fpa.results.types import Z95, Answer, Curve, Floats, Sweep, Trace

_FEW = 25  # points that are few enough to mark one by one
_NARROW = 5  # over a smaller ratio, a logarithmic axis has hardly a tick to read by


def along_time(curves: Sequence[tuple[str, Curve]], quantity: str) -> Figure:
    figure, (axes,) = drawing.canvas()
    highs = [finite(curve.value) + _half_width(curve) for _, curve in curves]
    values = [np.append(curve.value, high) for (_, curve), high in zip(curves, highs, strict=True)]
    limits = drawing.log_limits(values, whole=False)
    drawing.log_y(axes, limits)
    entries: list[tuple[Artist, str]] = []
    for index, ((name, curve), high) in enumerate(zip(curves, highs, strict=True)):
        pen = drawing.pen(index)
        value = positive(curve.value) if limits else finite(curve.value)
        (line,) = axes.plot(curve.time, value, marker="o" if len(value) <= _FEW else "", **pen)
        if curve.error is not None:
            drawing.band(axes, curve.time, value - _half_width(curve), high, pen["color"])
        axes.update_datalim([(t, 1) for t in curve.time[[0, -1]]], updatey=False)
        entries.append((line, name))
    axes.set_xlabel("Time")
    drawing.literal(axes.yaxis.label, quantity)
    if any(name for _, name in entries):
        drawing.legend(figure, entries)
    return figure


def _half_width(curve: Curve) -> Floats:
    return np.zeros(len(curve.time)) if curve.error is None else Z95 * finite(curve.error)


def against_value(sweeps: Sequence[tuple[str, Sweep]]) -> Figure:
    """Sweeps of one numeric variable: the curves, their bands and any design value."""
    figure, (axes,) = drawing.canvas(height=3.8)
    answers = [point.answer for _, sweep in sweeps for point in sweep.points]
    targets = [sweep.design.target_probability for _, sweep in sweeps if sweep.design]
    drawing.log_y(axes, drawing.log_limits([numbers(answers).ravel(), targets]))
    entries = [
        (swept_curve(axes, sweep, index), name) for index, (name, sweep) in enumerate(sweeps)
    ]
    entries = (entries if len(entries) > 1 else []) + marker_key(answers, "v")
    if targets:
        entries.append((_key(marker="D", linestyle=":"), "design value"))
    first = sweeps[0][1]
    names = {"threshold": "Threshold", "factor": "Factor on all barriers"}
    drawing.literal(axes.xaxis.label, names.get(first.kind, first.variable))
    axes.set_ylabel(wording.quantity(answers[0]))
    if entries:
        drawing.legend(figure, entries)
    return figure


def swept_curve(axes: Axes, sweep: Sweep, index: int) -> Artist:
    points = sorted(sweep.points, key=lambda point: float(point.value))
    x = finite([float(point.value) for point in points])
    estimate, low, high = numbers([point.answer for point in points]).T
    estimate = positive(estimate)
    pen = drawing.pen(index)
    (line,) = axes.plot(x, estimate, **pen)
    high = np.where(np.isnan(estimate), np.nan, high)
    drawing.band(axes, x, low, high, pen["color"])
    axes.vlines(x, np.maximum(low, axes.get_ylim()[0]), high, color=pen["color"], linewidth=0.8)
    for place, point in zip(x, points, strict=True):
        level, look = _marker(point.answer, "v", pen["color"])
        axes.plot(place, level, **look)
    if sweep.design:
        target, value = sweep.design.target_probability, sweep.design.value
        axes.axhline(target, color="0.3", linestyle=":", linewidth=1)
        if sweep.design.ci95:
            axes.plot(finite(sweep.design.ci95), [target] * 2, color="0.3", marker="|")
        if value is not None:
            axes.plot(value, target, marker="D", color="0.3")
    return line


def side_by_side(named: Sequence[tuple[str, Answer]]) -> Figure:
    """One row for each answer, with its interval."""
    figure, (axes,) = drawing.canvas(height=min(0.9 + 0.3 * len(named), 40))
    answers = [answer for _, answer in named]
    if limits := drawing.log_limits([numbers(answers).ravel()]):
        axes.set_xlim(limits)
        axes.set_xscale("log" if limits[1] > _NARROW * limits[0] else "linear")
    for row, answer in enumerate(answers):
        level, look = _marker(answer, "<", drawing.COLOURS[0])
        if answer.ci95 and answer.upper_bound is None:
            ends = np.clip(answer.ci95, *axes.get_xlim())
            axes.plot(ends, [row, row], color=drawing.COLOURS[0], marker="|")
        axes.plot(level, row, **look)
        if np.isnan(level):
            place = axes.get_yaxis_transform()
            axes.text(0.01, row, wording.estimate(answer), va="center", transform=place)
    drawing.name_rows(axes, [name for name, _ in named])
    axes.set_xlabel(wording.quantity(answers[0]))
    if entries := marker_key(answers, "<"):
        drawing.legend(figure, entries)
    return figure


def numbers(answers: Sequence[Answer]) -> Floats:
    """Rows of estimate, lower end and upper end, with NaN for what is missing."""
    rows = [(answer.estimate, *(answer.ci95 or (None, None))) for answer in answers]
    return finite(np.array(rows, dtype=np.float64))


def _marker(answer: Answer, bound: str, colour: str) -> tuple[float, dict[str, Any]]:
    """Where an answer's marker stands, and its look: an arrowhead for a bound, hollow in doubt."""
    level = answer.upper_bound or answer.estimate or np.nan
    shape = "o" if answer.upper_bound is None else bound
    face = colour if answer.converged else "white"
    return level, {"marker": shape, "color": colour, "markerfacecolor": face}


def marker_key(answers: Sequence[Answer], bound: str) -> list[tuple[Artist, str]]:
    entries: list[tuple[Artist, str]] = []
    if any(answer.estimate and not answer.converged for answer in answers):
        entries.append((_key("o", hollow=True), "not converged"))
    if any(answer.upper_bound for answer in answers):
        entries.append((_key(bound, hollow=True), "no failure seen: upper bound"))
    return entries


def _key(marker: str, linestyle: Literal["", ":"] = "", *, hollow: bool = False) -> Artist:
    face = "white" if hollow else "0.3"
    return Line2D([], [], marker=marker, linestyle=linestyle, color="0.3", markerfacecolor=face)


def convergence(traces: Sequence[tuple[str, Trace]]) -> Figure:
    figure, (top, bottom) = drawing.canvas(2, height=4.4)
    with np.errstate(invalid="ignore"):
        spreads = [Z95 * finite(trace.cov * trace.estimate) for _, trace in traces]
    estimates = [positive(trace.estimate) for _, trace in traces]
    highs = [estimate + spread for estimate, spread in zip(estimates, spreads, strict=True)]
    # An early lower end near zero would squeeze the rest into a line.
    lows = [np.maximum(e - spread, e / 2) for e, spread in zip(estimates, spreads, strict=True)]
    drawing.log_y(top, drawing.log_limits([*estimates, *highs, *lows]))
    entries: list[tuple[Artist, str]] = []
    for index, (name, trace) in enumerate(traces):
        pen = {**drawing.pen(index), "marker": "o" if len(trace.samples) <= _FEW else ""}
        samples, estimate = positive(trace.samples), estimates[index]
        (line,) = top.plot(samples, estimate, **pen)
        drawing.band(top, samples, estimate - spreads[index], highs[index], pen["color"])
        bottom.plot(samples, finite(trace.cov), clip_on=False, **pen)
        entries.append((line, name))
    limits = drawing.log_limits([trace.samples for _, trace in traces])
    if limits and limits[1] > 20 * limits[0]:
        bottom.set_xlim(limits)
        bottom.set_xscale("log")
    top.set_ylabel("Estimate")
    bottom.set(xlabel="Samples", ylabel="c.o.v.", ylim=(0, None))
    bottom.yaxis.set_major_formatter(PercentFormatter(1))
    if any(name for _, name in entries):
        drawing.legend(figure, entries)
    return figure
