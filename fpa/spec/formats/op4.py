"""Nastran's OUTPUT4 files in text: named matrices, column by column.

A column starts with its number, its first row and its length. If that row is 0 it is sparse, and
each run of values starts with its length and its first row: as two numbers (BIGMAT), or packed
into one. A column beyond the last ends the matrix.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fpa.spec.encoding import plain_operators
from fpa.spec.errors import InputError
from fpa.spec.formats.arrays import check_shape, chosen_name
from fpa.spec.formats.entries import sparse_matrix
from fpa.spec.formats.text_numbers import Row, in_reading_order, line_error

if TYPE_CHECKING:
    from fpa.spec.formats.arrays import Matrix

_HEADER = re.compile(
    r"^[ \t]*(?P<columns>[0-9]{1,16})[ \t]+-?(?P<rows>[0-9]{1,16})[ \t]+(?P<form>[0-9]{1,2})"
    r"[ \t]+(?P<type>[1-4])(?![EeDd][+-]?[0-9]+[ \t]*$)(?P<name>[A-Za-z][\w.-]{0,7}?)[ \t]*"
    r"(?:\(?1P,?[0-9]+[EeDd][0-9]+\.[0-9]+\S*[ \t]*)?$",
    re.I | re.M,
)
_WHOLE_NUMBERS = re.compile(r"^[ \t]*[0-9]{1,16}(?:[ \t]+[0-9]{1,16}){0,2}[ \t]*$", re.M)
_TOUCHING = re.compile(r"(?<=[0-9])(?=-[0-9]*\.)")
_PACKING = 65536
_SYMMETRIC, _IDENTITY = 6, 8  # forms
_AGAIN = "Check that the file is complete, or export it again."


@dataclass(frozen=True)
class _Run:
    """Values in consecutive rows of one column. `words` may count a double as one or as two."""

    column: int
    row: int
    words: int
    line: int
    values: NDArray[np.float64]


def is_op4(text: str) -> bool:
    return _HEADER.match(text[:1000].lstrip("\n")) is not None


def parse(text: str, variable: str | None) -> Matrix:
    text = plain_operators(text)
    headers = list(_HEADER.finditer(text))
    names = [header["name"] for header in headers]
    name = chosen_name(list(dict.fromkeys(names)), variable)
    if names.count(name) > 1:
        raise InputError(f"it holds {names.count(name)} matrices named {name}", "Keep one of them.")
    index = names.index(name)
    header, end = headers[index], [*(each.start() for each in headers), len(text)][index + 1]
    shape, form = (int(header["rows"]), int(header["columns"])), int(header["form"])
    if int(header["type"]) > 2 or form == _IDENTITY:
        held = "only stands for an identity" if form == _IDENTITY else "holds complex numbers"
        raise InputError(f"the matrix {name} {held}", "Export a matrix of real values.")
    check_shape(shape, sparse=True)
    runs = list(_runs(text, header.end(), end, shape[1]))
    _check_runs(runs, shape[0])
    lengths = [len(run.values) for run in runs]
    rows = np.concatenate([np.arange(0), *(r.row - 1 + np.arange(len(r.values)) for r in runs)])
    columns = np.repeat(np.array([run.column - 1 for run in runs], np.int64), lengths)
    values = np.concatenate([np.zeros(0), *(run.values for run in runs)])
    kept = values != 0
    sign = None if form == _SYMMETRIC else 0
    return sparse_matrix(shape, rows[kept], columns[kept], values[kept], sign)


def _runs(text: str, start: int, end: int, columns: int) -> Iterator[_Run]:
    marks = list(_WHOLE_NUMBERS.finditer(text, start, end))
    line, column, is_sparse = text.count("\n", 0, start) + 1, 0, False
    if marks and text[start : marks[0].start()].strip():
        raise line_error(line + 1, "expected the start of a column", _AGAIN)
    for mark, stop in zip(marks, [*(each.start() for each in marks[1:]), end], strict=False):
        line, start = line + text.count("\n", start, mark.start()), mark.start()
        match [int(cell) for cell in mark[0].split()]:
            case [number, _, _] if number == columns + 1:
                if mark is not marks[-1]:
                    raise line_error(line, "more follows the end of the matrix", _AGAIN)
                return
            case [number, row, words] if max(column, 1) <= number <= columns:
                column, is_sparse = number, row == 0
            case [length, row] if is_sparse:
                words = length - 1
            case [packed] if is_sparse:
                words, row = packed // _PACKING - 1, packed % _PACKING
            case _:
                raise line_error(line, "expected the start of a later column", _AGAIN)
        lines = _TOUCHING.sub(" ", text[mark.end() : stop]).split("\n")
        values = in_reading_order([Row(n, each.split()) for n, each in enumerate(lines, line)])
        if row or len(values):
            yield _Run(column, row, words, line, values)
    raise InputError("the matrix has no closing line", _AGAIN)


def _check_runs(runs: list[_Run], rows: int) -> None:
    per_value = 2 if runs and all(run.words == 2 * len(run.values) for run in runs[:3]) else 1
    last = (0, 0)
    for run in runs:
        count = len(run.values)
        if run.words != per_value * count:
            cause = f"expected {run.words / per_value:g} values, found {count}"
            raise line_error(run.line, cause, _AGAIN)
        if run.row < 1 or run.row + count - 1 > rows or (run.column, run.row) < last:
            raise line_error(run.line, f"these values overlap, or pass row {rows:,}", _AGAIN)
        last = (run.column, run.row + count)
