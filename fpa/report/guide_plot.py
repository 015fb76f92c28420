"""A guide's peaks against those of the model that it stands in for."""

import numpy as np
from matplotlib.figure import Figure

from fpa.report import drawing
from fpa.results.types import Answer

CAPTION = (
    "Peaks of the guide and of the model on paths that the guide was not fitted to, as shares of "
    "the way to the barrier. A perfect guide lies on the diagonal. A checked path above the dashed "
    "line is a failure that the guide missed."
)
FARTHEST = 2.0  # a collapse is drawn at this edge
_SERIES = {
    "guide_check_peaks": "checked, with the randomness raised",
    "guide_peaks": "near failure",
}


def has_peaks(answer: Answer) -> bool:
    return all(np.shape(answer.arrays.get(key, ()))[1:] == (2,) for key in _SERIES)


def peaks(answer: Answer) -> Figure:
    figure, (axes,) = drawing.canvas(height=4.2)
    entries = []
    for index, (key, label) in enumerate(_SERIES.items()):
        guide, model = np.clip(answer.arrays[key], -FARTHEST, FARTHEST).T
        if len(guide):
            (line,) = axes.plot(
                guide, model, "o", color=drawing.COLOURS[index], markersize=3, alpha=0.7
            )
            entries.append((line, label))
    axes.axline((1, 1), slope=1, color="#999999", linewidth=0.8, zorder=1)
    for draw in (axes.axhline, axes.axvline):
        draw(1.0, color="black", linestyle="--", linewidth=0.8)
    axes.set(xlabel="The guide's peak", ylabel="The model's peak")
    drawing.legend(figure, entries)
    return figure
