"""The distinct ways of failing that a run found, and the points of a static problem."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fpa.report import wording
from fpa.report.tables import Table, records
from fpa.results.summary import is_static
from fpa.results.types import Answer, Realisation, Result, Sweep

_PARAMETERS = 4  # columns that fit beside the others
_POINTS = 4
_POINT_ROWS = 20


@dataclass(frozen=True)
class FailureMode:
    number: int
    criterion: str
    side: str
    share: float | None
    time: float | None
    parameters: dict[str, float]
    path: Realisation | None

    @property
    def label(self) -> str:
        limit_state = wording.limit_state(self.criterion, self.side)
        return f"Way {self.number}, {wording.percent(self.share)} of failures: {limit_state}"


def of(answer: Answer) -> list[FailureMode]:
    paths = dict(enumerate(answer.realisations))
    return [
        FailureMode(
            number,
            str(found.get("criterion", "")),
            str(found.get("side", "")),
            found.get("share"),
            found.get("failure_time"),
            found.get("parameters") or {},
            paths.get(found.get("realisation", -1)),
        )
        for number, found in enumerate(records(answer, "failure_modes"), 1)
    ]


def table(result: Result | Sweep) -> Table | None:
    """Of a sweep, for the last point that has any."""
    if isinstance(result, Result):
        answer, remarks = result.answer, []
        modes = of(answer)
    else:
        found = [(point, of(point.answer)) for point in result.points]
        if not (found := [entry for entry in found if entry[1]]):
            return None
        point, modes = found[-1]
        answer = point.answer
        remarks = [f"For {wording.swept(result)} {wording.swept_value(point.value)}."]
    if not modes:
        return None
    # At a steady rate of failures, no time is more typical than another.
    timed = not (is_static(result.provenance.description) or "failure_rate" in answer.details)
    names, total = _telling_parameters(modes), len(modes[0].parameters)
    rows = [
        [
            str(mode.number),
            wording.limit_state(mode.criterion, mode.side),
            wording.percent(mode.share),
            *[wording.number(mode.time)] * timed,
            *(wording.number(mode.parameters.get(name)) for name in names),
        ]
        for mode in modes
    ]
    if names:
        remarks.append("The parameters' values are typical of each way.")
    if len(names) < total:
        remarks.append(f"{len(names)} of {total:,} are shown; --json gives them all.")
    header = ["way of failing", "limit state", "share", *["typical time"] * timed, *names]
    return Table(header, rows, " ".join(remarks))


def _telling_parameters(modes: Sequence[FailureMode]) -> list[str]:
    """Those that differ most between the ways, for their size, in the file's order."""

    def spread(name: str) -> float:
        given = [mode.parameters.get(name) for mode in modes]
        values = [v for v in given if v is not None and math.isfinite(v)] or [0.0]
        return (max(values) - min(values)) / (max(map(abs, values)) or 1.0)

    names = list(modes[0].parameters)
    kept = sorted(names, key=spread, reverse=True)[:_PARAMETERS]
    return [name for name in names if name in kept]


def other_paths(answer: Answer) -> list[Realisation]:
    """The design points, and the typical failure unless the ways of failing bring their own."""
    own = [mode.path for mode in of(answer) if mode.path]
    return [p for p in answer.realisations if p.kind == "design_point" or not own]


def paths_to_draw(answer: Answer, others: int) -> list[tuple[str, Realisation]]:
    """Each way's path under its label, then so many other paths that are not among those."""
    ways = [(mode.label, mode.path) for mode in of(answer) if mode.path]
    rest = [p for p in other_paths(answer) if not any(_is_same(p, path) for _, path in ways)]
    return ways + [("", path) for path in rest[:others]]


def _is_same(first: Realisation, second: Realisation) -> bool:
    return first.kind == second.kind and np.array_equal(first.u, second.u, equal_nan=True)


def static_points(result: Result | Sweep) -> Table | None:
    """A static problem has no histories to draw: its points are their parameters."""
    if isinstance(result, Sweep) or not is_static(result.provenance.description):
        return None
    if not (paths := other_paths(result.answer)[:_POINTS]):
        return None
    names = list(paths[0].parameters)
    rows = [["criterion", *(path.criterion for path in paths)]]
    if any(path.beta is not None for path in paths):
        rows.append(["reliability index", *(wording.beta(path.beta) for path in paths)])
    rows += [
        [name, *(wording.number(path.parameters.get(name)) for path in paths)]
        for name in names[:_POINT_ROWS]
    ]
    caption = f"{_POINT_ROWS} of {len(names):,} parameters; the result file has them all."
    header = ["", *(path.kind.replace("_", " ") for path in paths)]
    return Table(header, rows, caption if len(names) > _POINT_ROWS else "")
