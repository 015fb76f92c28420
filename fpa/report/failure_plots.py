"""Plots of how failure comes about: a load history with its response, and the criteria's shares."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from fpa.report import drawing, wording
from fpa.report.drawing import COLOURS, finite
from fpa.results.types import Floats, Realisation

_PANELS = 3  # of inputs, and of criteria


def shown_inputs(path: Realisation) -> list[str]:
    return list(path.excitation)[:_PANELS]


def shown_criteria(path: Realisation) -> list[str]:
    """The criterion that fails, then those that come nearest to it."""
    ranked = sorted(path.response, key=lambda name: (name != path.criterion, _margin(path, name)))
    return ranked[:_PANELS]


def _margin(path: Realisation, name: str) -> float:
    """The closest approach of a response to its barrier, relative to the barrier's size."""
    if name not in path.barrier:
        return np.inf
    response, barrier = finite(path.response[name]), finite(path.barrier[name])
    side = path.side.get(name)
    gap = barrier - (np.abs(response) if side == "both" else response)
    gap = -gap if side == "lower" else gap
    size = np.nanmax(np.abs(barrier), initial=0.0) or 1.0
    return float(np.nanmin(gap, initial=np.inf) / size)


def histories(path: Realisation) -> Figure:
    inputs, criteria = shown_inputs(path), shown_criteria(path)
    count = len(inputs) + len(criteria)
    figure, panels = drawing.canvas(count, height=0.5 + 1.4 * count)
    for axes, name in zip(panels, inputs, strict=False):
        _plot(axes, path, path.excitation[name], "0.25", width=0.8)
        drawing.literal(axes.set_title("", loc="left"), f"Excitation: {name}", 80)
    for axes, name in zip(panels[len(inputs) :], criteria, strict=True):
        _response(axes, path, name)
        drawing.literal(axes.set_title("", loc="left"), f"Response: {name}", 80)
    for axes in panels:
        axes.axvline(path.failure_time, color="0.3", linestyle=":", linewidth=1)
    panels[-1].set_xlabel("Time")
    return figure


def beside_ordinary(path: Realisation) -> Figure:
    """The failing path on the left and an ordinary one on the right, on the same scales."""
    assert path.ordinary is not None
    name, inputs = path.criterion, list(path.ordinary.excitation)
    ordinary = replace(
        path,
        excitation=path.ordinary.excitation,
        response={name: path.ordinary.response},
        barrier={name: path.ordinary.barrier},
    )
    figure, rows = drawing.pairs(len(inputs) + 1, height=0.9 + 1.5 * (len(inputs) + 1))
    sides = (("Failing", path, COLOURS[0]), ("Ordinary", ordinary, COLOURS[2]))
    for column, (kind, shown, colour) in enumerate(sides):
        for row, load in zip(rows, inputs, strict=False):
            _plot(row[column], shown, shown.excitation[load], "0.25", width=0.6)
            drawing.literal(row[column].set_title("", loc="left"), f"{kind} load: {load}", 44)
        axes = rows[-1][column]
        _with_barrier(axes, shown, name, colour)
        drawing.literal(axes.set_title("", loc="left"), f"{kind} response: {name}", 44)
        axes.set_xlabel("Time")
    _without_runaway(rows[-1], path, name)
    for left, _ in rows:
        left.axvline(path.failure_time, color="0.3", linestyle=":", linewidth=1)
    return figure


def ordinary_fails(path: Realisation) -> bool:
    assert path.ordinary is not None
    name = path.criterion
    own = replace(
        path, response={name: path.ordinary.response}, barrier={name: path.ordinary.barrier}
    )
    return _margin(own, name) < 0


def _response(axes: Axes, path: Realisation, name: str) -> None:
    _with_barrier(axes, path, name, COLOURS[0])
    if name in path.barrier:
        _without_runaway([axes], path, name)


def _with_barrier(axes: Axes, path: Realisation, name: str, colour: str) -> None:
    _plot(axes, path, path.response[name], colour)
    if name in path.barrier:
        for sign in (1, -1) if path.side.get(name) == "both" else (1,):
            _plot(axes, path, sign * path.barrier[name], COLOURS[1], dashes="--")


def _without_runaway(panels: Sequence[Axes], path: Realisation, name: str) -> None:
    """After it fails a softening system runs away, which would flatten all that came before."""
    axes, barrier = panels[0], path.barrier[name]
    before = path.response[name][path.time[: len(path.response[name])] <= path.failure_time]
    reach = 3 * np.nanmax(np.abs(finite(np.append(before, barrier))), initial=0.0)
    if reach and np.abs(axes.get_ylim()).max() > reach:
        drawn = np.concatenate([finite(line.get_ydata()) for each in panels for line in each.lines])
        low, high = np.clip([np.nanmin(drawn), np.nanmax(drawn)], -reach, reach)
        axes.set_ylim(low - reach / 20, high + reach / 20)


def _plot(
    axes: Axes, path: Realisation, y: Floats, colour: str, width: float = 1.1, dashes: str = "-"
) -> None:
    bounded = np.clip(finite(y), -1e150, 1e150)  # beyond this, an axis overflows
    axes.plot(path.time[: len(y)], bounded, color=colour, linewidth=width, linestyle=dashes)


def shares(ranked: Sequence[tuple[str, float]], static: bool = False) -> Figure:
    figure, (axes,) = drawing.canvas(height=0.7 + 0.26 * len(ranked))
    values = np.nan_to_num(finite([share for _, share in ranked]))
    bars = axes.barh(range(len(ranked)), values, height=0.65, color=COLOURS[0])
    axes.bar_label(bars, [wording.percent(share) for _, share in ranked], padding=3)
    drawing.name_rows(axes, [name for name, _ in ranked])
    axes.set(xlabel=wording.share_of(static).capitalize(), xlim=(0, 1.12 * values.max() or 1))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    return figure
