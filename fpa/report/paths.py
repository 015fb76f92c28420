"""Sample paths as a figure and as a few lines of text."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fpa.report import drawing
from fpa.report.terminal import columns, joined, remark_lines, safe
from fpa.results.paths import SamplePaths
from fpa.results.summary import is_static
from fpa.results.types import Floats

_PANELS = 3  # of inputs, and of criteria
_LINES = 20
_SAMPLES = 2000
_LOOP_HEIGHT = 2.0  # in panels
_ROOM = 3.0  # barrier heights that are shown of a path that runs away


def render(paths: SamplePaths) -> str:
    count, failed = len(paths.failure_time), int(np.isfinite(paths.failure_time).sum())
    drawn = "Samples" if is_static(paths.provenance.description) else "Paths"
    facts = [(drawn, f"{count:,}, of which {failed:,} failed"), ("Seed", str(paths.seed))]
    heading = [safe(paths.provenance.name), *columns(facts)]
    return joined([heading, remark_lines("Warning", list(paths.warnings))])


def picture(paths: SamplePaths, file_format: str) -> drawing.Image:
    if is_static(paths.provenance.description):
        return _samples(paths, file_format)
    inputs, criteria = list(paths.inputs)[:_PANELS], list(paths.responses)[:_PANELS]
    count = len(inputs) + len(criteria)
    with drawing.house_style():
        shares = [1.0] * count + [_LOOP_HEIGHT] * bool(paths.loop)
        figure, panels = drawing.canvas(len(shares), 0.5 + 1.7 * sum(shares), shares)
        if paths.loop:
            place = panels[-1].get_subplotspec()
            assert place is not None
            panels.pop().remove()
            panels[-1].tick_params(labelbottom=True)
            _loop(figure.add_subplot(place), paths.loop)
        for axes, name in zip(panels, inputs, strict=False):
            _lines(axes, paths.time, paths.inputs[name][:1])
            drawing.literal(axes.set_title("", loc="left"), f"Excitation, first path: {name}", 80)
        for axes, name in zip(panels[len(inputs) :], criteria, strict=True):
            _response(axes, paths, name)
            drawing.literal(axes.set_title("", loc="left"), f"Response and barrier: {name}", 80)
        panels[-1].set_xlabel("Time")
        return drawing.save(figure, file_format)


def _loop(axes: Axes, outputs: dict[str, Floats]) -> None:
    (x_name, x), (y_name, y) = outputs.items()
    _lines(axes, np.clip(drawing.finite(x[0]), -1e150, 1e150), y[:1])
    drawing.literal(axes.set_title("", loc="left"), f"Loop, first path: {y_name}", 80)
    drawing.literal(axes.set_xlabel(""), x_name, 80)


def _samples(paths: SamplePaths, file_format: str) -> drawing.Image:
    """A static problem has one value of each output, and of its barrier, for each sample."""
    criteria = list(paths.responses)[:_PANELS]
    with drawing.house_style():
        figure, panels = drawing.canvas(len(criteria), height=0.7 + 1.7 * len(criteria))
        for axes, name in zip(panels, criteria, strict=True):
            output, barrier = (
                np.clip(drawing.finite(values[name][:_SAMPLES, 0]), -1e150, 1e150)
                for values in (paths.responses, paths.barriers)
            )
            numbers = np.arange(1, len(output) + 1)
            axes.plot(numbers, output, "o", color=drawing.COLOURS[0], markersize=3)
            for sign in (1, -1) if paths.sides[name] == "both" else (1,):
                axes.plot(numbers, sign * barrier, "_", color="0.2", markersize=8)
            title = f"Output (dots) and barrier (dashes): {name}"
            drawing.literal(axes.set_title("", loc="left"), title, 80)
        panels[-1].set_xlabel("Sample")
        panels[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
        return drawing.save(figure, file_format)


def _response(axes: Axes, paths: SamplePaths, name: str) -> None:
    responses, barriers = paths.responses[name][:_LINES], paths.barriers[name][:_LINES]
    sizes = np.nan_to_num(np.abs(responses), nan=0.0)
    before_failure = sizes[~(paths.time >= paths.failure_time[:_LINES, None])]
    reach = _ROOM * max(np.nan_to_num(np.abs(barriers)).max(), before_failure.max(initial=0))
    _lines(axes, paths.time, np.where(sizes <= reach, responses, np.nan) if reach else responses)
    for sign in (1, -1) if paths.sides[name] == "both" else (1,):
        for barrier in np.unique(barriers, axis=0):
            axes.plot(paths.time, sign * barrier, color="0.2", linestyle="--", linewidth=0.9)


def _lines(axes: Axes, time: Floats, values: Floats) -> None:
    bounded = np.clip(drawing.finite(values), -1e150, 1e150)  # beyond this, an axis overflows
    for i, line in enumerate(bounded):
        axes.plot(time, line, color=drawing.pen(i)["color"], linewidth=0.7, zorder=3 - i / 100)
