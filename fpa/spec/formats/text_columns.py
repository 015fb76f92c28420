"""The columns of a text table as numbers: all but those of words, or only those asked for."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from fpa.spec.errors import InputError
from fpa.spec.formats.arrays import Table
from fpa.spec.formats.text_layout import Layout
from fpa.spec.formats.text_numbers import NUMBER, Row, line_error, to_array, wrong_length


def numeric_columns(layout: Layout) -> tuple[Table, list[Row]]:
    """The table, and the cells from which it was read."""
    rows = numeric_rows(layout)
    values = to_array(rows, len(layout.columns), layout.columns)
    _check_header_is_filled(layout)
    names = layout.names and tuple(layout.names[column] for column in layout.columns)
    return Table(values, names), rows


def wanted_columns(layout: Layout, wanted: Sequence[int | str]) -> tuple[Table, list[Row]]:
    """Every column keeps its place, but only the cells of the wanted ones must be numbers."""
    names = layout.names or long_header(layout)
    columns = _indices(wanted, names, layout.cells)
    rows, values = _wanted_rows(layout, columns), _any_columns(layout)
    values[:, columns] = to_array(rows, len(columns), columns)
    return Table(values, names), rows


def numeric_rows(layout: Layout) -> list[Row]:
    """Without the columns of words. Cells beyond the last column stay, to be reported."""
    if len(layout.columns) == layout.cells:
        return layout.body
    kept = set(layout.columns)
    return [
        Row(line, [cell for c, cell in enumerate(cells) if c in kept or c >= layout.cells])
        for line, cells in layout.body
    ]


def long_header(layout: Layout) -> tuple[str, ...] | None:
    """A header that names further columns, which are empty."""
    cells = layout.preamble[-1].cells if layout.preamble and layout.delimiter != " " else []
    return tuple(cells) if len(cells) > layout.cells else None


def _check_header_is_filled(layout: Layout) -> None:
    filled = {column for row in layout.body for column, cell in enumerate(row.cells) if cell}
    names = long_header(layout) or layout.names or ()
    if len(names) > len(filled):
        raise line_error(
            layout.preamble[-1].line if layout.preamble else layout.body[0].line,
            f"the header names {len(names)} columns, but {len(filled)} are filled",
            "Fill in or delete the empty column; if this is a title, start it with '# '.",
        )


def _indices(wanted: Sequence[int | str], names: tuple[str, ...] | None, cells: int) -> list[int]:
    """Of those that exist. The caller knows the key under which to report the others."""
    by_name = {name: index for index, name in reversed(list(enumerate(names or ())))}
    found = (
        by_name.get(column, -1) if isinstance(column, str) else column - 1 for column in wanted
    )
    return sorted({index for index in found if 0 <= index < max(cells, len(names or ()))})


def _wanted_rows(layout: Layout, columns: list[int]) -> list[Row]:
    """A decimal comma, or a gap between spaces, shifts the cells of a row, as its length shows."""
    usual = len(long_header(layout) or ()) or layout.columns[-1] + 1
    longer = [row for row in layout.body if len(row.cells) > usual]
    if layout.delimiter == " ":
        shifted = [row for row in layout.body if len(row.cells) != layout.cells]
    elif longer:
        ordinary = (row for row in layout.body if len(row.cells) <= usual)
        most = max(map(_count_of_numbers, ordinary), default=len(layout.columns))
        shifted = [row for row in longer if _count_of_numbers(row) > most]
    else:
        shifted = []
    if shifted:
        raise wrong_length(shifted[0], usual)
    return [
        Row(line, [cells[c] if c < len(cells) else "" for c in columns])
        for line, cells in layout.body
    ]


def _count_of_numbers(row: Row) -> int:
    return sum(NUMBER.fullmatch(cell) is not None for cell in row.cells)


def _any_columns(layout: Layout) -> NDArray[np.float64]:
    """NaN wherever a column is not all numbers."""
    width = max(layout.cells, len(long_header(layout) or ()))
    values = np.full((len(layout.body), width), np.nan)
    for c in layout.columns:
        with suppress(InputError):
            cells = [Row(line, cells[c : c + 1]) for line, cells in layout.body]
            values[:, c] = to_array(cells, 1)[:, 0]
    return values
