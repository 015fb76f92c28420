"""Results as CSV, at full precision."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence

from fpa.report import wording
from fpa.results.types import Result, Sweep, SweepPoint

Cell = str | float | int | bool | None
Source = tuple[str, Result | Sweep]  # a file's name and its content

_WHICH = ["file", "name", "variable", "value"]
_ANSWER = ["quantity", "estimate", "cov", "ci95_low", "ci95_high", "beta", "method"]
_RUN = ["evaluations", "samples", "converged", "seed", "seconds", "warnings"]
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")  # Excel takes the full-width forms too


def answers_csv(sources: Sequence[Source]) -> bytes:
    """One row for each run and for each point of a sweep."""
    rows: list[list[Cell]] = []
    for which, whole, part in _parts(sources):
        found = part.answer
        low, high = found.ci95 or (None, None)
        answer = (found.quantity, found.estimate, found.cov, low, high, found.beta, found.method)
        run = (part.evaluations, found.samples, found.converged, whole.seed, part.seconds)
        rows.append([*which, *answer, *run, " | ".join(found.warnings)])
    return _csv(_WHICH + _ANSWER + _RUN, rows)


def curves_csv(sources: Sequence[Source]) -> bytes:
    """One row for each time of each curve, P(t) included."""
    rows: list[list[Cell]] = []
    for which, _, part in _parts(sources):
        for key, curve in part.answer.curves.items():
            errors = [None] * len(curve.time) if curve.error is None else curve.error.tolist()
            points = zip(curve.time.tolist(), curve.value.tolist(), errors, strict=True)
            rows += ([*which, key, *point] for point in points)
    return _csv([*_WHICH, "curve", "time", "estimate", "std_error"], rows)


def _parts(
    sources: Sequence[Source],
) -> Iterator[tuple[list[Cell], Result | Sweep, Result | SweepPoint]]:
    for file, result in sources:
        name = result.provenance.name
        if isinstance(result, Result):
            yield [file, name, None, None], result, result
        else:
            for point in result.points:
                yield [file, name, wording.swept(result), point.value], result, point


def _csv(header: list[str], rows: Iterable[list[Cell]]) -> bytes:
    text = io.StringIO()
    # Every text is quoted: where `;` separates cells, a bare "a;=b" would start a formula.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    text.write(",".join(header) + "\r\n")
    writer.writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue().encode()


def _cell(value: Cell) -> Cell:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, str):
        value = wording.visible(value)
        return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
    return value
