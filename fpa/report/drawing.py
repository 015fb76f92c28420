"""The look of the figures, and the care that names and logarithmic axes need."""

import io
import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.typing import ArrayLike

from fpa.report import fonts, wording
from fpa.results.types import Floats

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")
_DASHES = ("-", "--", ":", "-.")
_WIDTH = 7.0  # inches: the text width of a printed page
_LEGEND_ENTRIES = 16
_DECADES = 8  # of a curve along time, which starts from values too small to matter

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-3, 5),
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4.5,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
    "svg.fonttype": "none",  # text stays text, drawn with the viewer's fonts in any script
    "svg.hashsalt": "fpa",
    "font.sans-serif": [fonts.FONT, "Verdana", "Arial"],
}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save inside this, so that a user's matplotlibrc (say, TeX labels) plays no part."""
    log = logging.getLogger("matplotlib.font_manager")  # which remarks on each weight a font lacks
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
            # An SVG is only measured in our font, and `fonts.fit` sees to the other formats.
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not supp")
            yield
    finally:
        log.setLevel(level)


def canvas(
    panels: int = 1, height: float = 3.4, shares: Sequence[float] | None = None
) -> tuple[Figure, list[Axes]]:
    """A figure of panels that stand one above another and share their horizontal axis."""
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    grid = figure.subplots(panels, sharex=True, squeeze=False, height_ratios=shares)
    return figure, list(grid.flat)


def pairs(rows: int, height: float) -> tuple[Figure, list[list[Axes]]]:
    """Rows of two panels, which share their scales."""
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, 2, sharex=True, sharey="row", squeeze=False).tolist()


@dataclass(frozen=True)
class Image:
    content: bytes
    undrawn: set[str]  # characters that no font here has, which are spelt out


def save(figure: Figure, file_format: str) -> Image:
    buffer = io.BytesIO()
    borrows, undrawn = (False, set()) if file_format == "svg" else fonts.fit(figure)
    undated: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
    # Type 42 embeds TrueType alone, and another font may be of any kind.
    with matplotlib.rc_context({"pdf.fonttype": 3} if borrows else {}):
        figure.savefig(buffer, format=file_format, metadata=undated.get(file_format))
    return Image(buffer.getvalue(), undrawn)


def pen(index: int) -> dict[str, Any]:
    """The colour and dashes of a series."""
    lap, place = divmod(index, len(COLOURS))
    return {"color": COLOURS[place], "linestyle": _DASHES[lap % len(_DASHES)]}


def literal(text: Text, name: str, limit: int = 46) -> None:
    """Show a user's name as it is, `$` and all, cut in the middle if it would crowd the plot."""
    name = wording.visible(name)
    if len(name) > limit:
        name = f"{name[: limit // 2]}\u2026{name[-(limit // 2 - 1) :]}"
    text.set_text(name)
    text.set_parse_math(False)


def legend(figure: Figure, entries: Sequence[tuple[Artist, str]]) -> None:
    """A legend under the plot, where it hides nothing."""
    shown = entries[:_LEGEND_ENTRIES]
    longest = max(len(name) for _, name in shown)
    columns = min(len(shown), 4 if longest <= 18 else 2 if longest <= 42 else 1)
    title = f"The first {len(shown)} of {len(entries)}" if len(shown) < len(entries) else None
    # The names go in afterwards, since matplotlib drops any that starts with an underscore.
    handles = [handle for handle, _ in shown]
    box = figure.legend(
        handles, ["-"] * len(shown), loc="outside lower center", ncols=columns, title=title
    )
    for text, (_, name) in zip(box.get_texts(), shown, strict=True):
        literal(text, name, 90)
    figure.set_figheight(figure.get_figheight() + 0.2 * -(-len(shown) // columns))


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Label the rows of a horizontal chart, from the top down."""
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(False, axis="y")
    axes.set_yticks([])
    for row, name in enumerate(names):
        label = axes.text(
            -0.015, row, "", ha="right", va="center", transform=axes.get_yaxis_transform()
        )
        literal(label, name, 40)


def finite(values: ArrayLike) -> Floats:
    """The values with NaN, which is drawn as a gap, in place of infinities."""
    array = np.asarray(values, dtype=np.float64)
    return np.where(np.isfinite(array), array, np.nan)


def positive(values: ArrayLike) -> Floats:
    """The values with a gap wherever a logarithmic axis has no place for them."""
    array = finite(values)
    return np.where(array > 0, array, np.nan)


def log_limits(values: Sequence[ArrayLike], *, whole: bool = True) -> tuple[float, float] | None:
    """Limits that hold the positive values, or only each series' top decades. None if none is."""
    series = [s[np.isfinite(s)] for s in map(positive, values)]
    series = [s for s in series if s.size]
    if not series:
        return None
    floors = [s.min() if whole else max(s.min(), s.max() * 10.0**-_DECADES) for s in series]
    low, high = np.log10(min(floors)), np.log10(max(s.max() for s in series))
    margin = max(0.04 * (high - low), 0.05)
    return float(10 ** max(low - margin, -320)), float(10 ** min(high + margin, 308))


def log_y(axes: Axes, limits: tuple[float, float] | None) -> None:
    """Make the vertical axis logarithmic, if there is anything to show on one."""
    if limits is not None:
        axes.set_ylim(limits)
        axes.set_yscale("log")


def band(axes: Axes, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str) -> None:
    """Shade an interval. One that reaches zero runs off the bottom of a logarithmic axis."""
    floor = np.maximum(finite(low), axes.get_ylim()[0] if axes.get_yscale() == "log" else 0.0)
    axes.fill_between(finite(x), floor, finite(high), color=colour, alpha=0.2, linewidth=0)
