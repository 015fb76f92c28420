"""Where the numbers of a text table stand: below which titles, and beside which words."""

import re
from collections import Counter
from dataclasses import dataclass

from fpa.spec.errors import InputError
from fpa.spec.formats.text_numbers import DAMAGED_NUMBER, NO_NUMBER, NUMBER, Line, Row
from fpa.spec.formats.text_rows import is_data, split, split_rows

_UNIT = re.compile(r"[\[(].*[\])]|.*[/^].*|-|%|Hz|s|sec|rad|deg|g|kg|[cm]?m|k?N|[kM]?Pa")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    preamble: list[Row]
    body: list[Row]
    columns: list[int]  # those that hold numbers, from 0
    cells: int  # in a full row, with the columns of words
    names: tuple[str, ...] | None  # for all the cells

    def fits(self, row: Row) -> bool:
        return self.columns[-1] < len(row.cells) <= self.cells

    def values(self, row: Row) -> list[str]:
        """The cells of a row that fits, where the table has numbers."""
        return [row.cells[column] for column in self.columns]


def find_layout(content: list[Line], comments: list[Line]) -> Layout:
    rows, delimiter = split_rows(content)
    start = _first_row(rows)
    preamble, body = rows[:start], rows[start:]
    header = len(preamble[-1].cells) if preamble else 0
    lengths = Counter(len(row.cells) for row in body)
    usual = header if header in lengths else max(lengths, key=lambda n: (lengths[n], n))
    # Words may hold spaces, so between spaces only a header can vouch for their columns.
    may_hold_words = delimiter != " " or set(lengths) == {header}
    worded = [c for c in range(max(lengths)) if may_hold_words and _holds_no_numbers(body, c)]
    columns = [c for c in range(usual) if c not in worded] or [max(lengths) - 1]
    cells = max(columns[-1], *worded, 0) + 1
    names = _names(preamble, cells) or _commented_names(comments, body[0].line, delimiter, cells)
    return Layout(delimiter, preamble, body, columns, cells, names)


def _first_row(rows: list[Row]) -> int:
    """The first row of numbers alone, or else the first of the commonest kind, and those just
    above it that differ by a gap."""
    start = next((index for index, row in enumerate(rows) if is_data(row)), None)
    if start is None:
        kinds = [_numeric_columns(row) for row in rows]
        counts = Counter(kind for kind in kinds if kind)
        if not counts:
            raise InputError(
                "the file holds no row of numbers",
                "Export it as CSV: numbers without units, between commas, semicolons or spaces.",
            )
        start = kinds.index(counts.most_common(1)[0][0])
    columns = _numeric_columns(rows[start])
    while start:
        cells = [cell for c, cell in enumerate(rows[start - 1].cells) if cell and c in columns]
        numbers = sum(NUMBER.fullmatch(cell) is not None for cell in cells)
        if not numbers or numbers + sum(bool(NO_NUMBER.fullmatch(c)) for c in cells) < len(cells):
            break
        start -= 1
    return start


def _numeric_columns(row: Row) -> tuple[int, ...]:
    return tuple(column for column, cell in enumerate(row.cells) if NUMBER.fullmatch(cell))


def _holds_no_numbers(body: list[Row], column: int) -> bool:
    """Nothing in it is a number, a damaged one, or what stands for a missing one."""
    cells = (row.cells[column] for row in body if column < len(row.cells))
    return all(cell in ("", "-") or _is_words(cell) for cell in cells) and not all(
        row.cells[column : column + 1] == ["-"] for row in body
    )


def _is_words(cell: str) -> bool:
    if any(pattern.fullmatch(cell) for pattern in (NUMBER, NO_NUMBER, DAMAGED_NUMBER)):
        return False
    return re.search(r"[^\W\d_]", cell) is not None and not cell.startswith(("#", "="))


def _names(preamble: list[Row], width: int) -> tuple[str, ...] | None:
    """The last row above the numbers with a name for each column; units are a last resort."""
    fitting = [tuple(row.cells) for row in reversed(preamble) if len(row.cells) == width]
    return min(fitting, key=lambda cells: all(map(_UNIT.fullmatch, cells)), default=None)


def _commented_names(
    comments: list[Line], line: int, delimiter: str, width: int
) -> tuple[str, ...] | None:
    """numpy.savetxt writes the header as a comment just above the numbers."""
    above = dict(comments).get(line - 1, "")
    if not above.startswith("#"):
        return None
    row = split((line - 1, above.lstrip("# ")), delimiter)
    return None if any(map(NUMBER.fullmatch, row.cells)) else _names([row], width)
