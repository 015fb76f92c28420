"""Plots of a ground motion's spectrum, a fragility curve, and the sources of an annual rate."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from fpa.report import drawing, estimate_plots
from fpa.report.drawing import COLOURS
from fpa.results.types import Risk, Sweep

_TOLERANCE = 0.05


def spectrum_match(match: dict[str, Any]) -> Figure:
    figure, (top, bottom) = drawing.canvas(2, height=4.6, shares=(2, 1))
    periods, target, median = (drawing.finite(match[k]) for k in ("periods", "target", "median"))
    is_record = match["fitted_to"] == "record"
    (wanted,) = top.plot(periods, target, color="black")
    (found,) = top.plot(periods, median, color=COLOURS[0], linestyle="--")
    drawing.band(top, periods, match["p16"], match["p84"], COLOURS[0])
    top.set(ylabel="Pseudo-acceleration", ylim=(0, None))
    bottom.plot(periods, median / target - 1, color=COLOURS[0])
    bottom.axhline(0, color="black", linewidth=0.8)
    if not is_record:
        bottom.fill_between(match["band"], -_TOLERANCE, _TOLERANCE, color="0.88", linewidth=0)
    bottom.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.3g}%"))
    bottom.set(xlabel="Period (s)", ylabel="Misfit")
    _log_x(bottom)
    names = ("record" if is_record else "target", "simulated median")
    drawing.legend(figure, list(zip((wanted, found), names, strict=True)))
    return figure


def fragility(sweep: Sweep) -> Figure:
    """On a linear scale for the middle of the curve, and a logarithmic one for its tail."""
    figure, (top, bottom) = drawing.canvas(2, height=5.0)
    answers = [point.answer for point in sweep.points]
    top.set_ylim(0, 1.03)
    drawing.log_y(bottom, drawing.log_limits([estimate_plots.numbers(answers).ravel()]))
    for axes in (top, bottom):
        points = estimate_plots.swept_curve(axes, sweep, 0)
        axes.set_ylabel("Failure probability")
    entries: list[tuple[Artist, str]] = [(points, "estimates")]
    fit = sweep.fragility
    if fit and fit.median and fit.dispersion:
        values = [float(point.value) for point in sweep.points]
        at = np.geomspace(min(values), max(values), 200)
        indices = np.log(fit.median.value / at) / fit.dispersion.value
        curve = [math.erfc(index / math.sqrt(2)) / 2 for index in indices]
        lines = [a.plot(at, curve, color=COLOURS[1], linestyle="--")[0] for a in (top, bottom)]
        entries.append((lines[0], "lognormal fit"))
    drawing.literal(bottom.xaxis.label, sweep.variable)
    drawing.legend(figure, entries + estimate_plots.marker_key(answers, "v"))
    return figure


def sources_of_risk(risk: Risk, variable: str) -> Figure:
    """Each bar's area is its share, so that wide and narrow bins compare."""
    figure, (top, bottom) = drawing.canvas(2, height=4.4)
    amplitudes, rates = np.array(risk.hazard).T
    top.plot(amplitudes, rates, color="black")
    top.set(yscale="log", ylabel="Annual rate of exceedance")
    for part in risk.contributions:
        # The open bins at the ends are drawn a factor of 2 wide.
        low = part.low or part.high / 2
        high = part.high if math.isfinite(part.high) else 2 * low
        width = math.log(high / low)
        look: dict[str, Any] = {"color": COLOURS[0], "alpha": 0.5, "edgecolor": "white"}
        bottom.bar(low, part.share.value / width, high - low, align="edge", **look)
        if part.share.ci95:
            ends = np.array(part.share.ci95) / width
            bottom.vlines(math.sqrt(low * high), *ends, color="black", linewidth=1)
    bottom.set_ylabel("Share per factor of e")
    _log_x(bottom)
    drawing.literal(bottom.xaxis.label, variable)
    return figure


def _log_x(axes: Axes) -> None:
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1e4 * low else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
