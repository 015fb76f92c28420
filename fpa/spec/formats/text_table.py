"""Columns of numbers in CSV or plain text. What could be read in two ways is refused."""

import csv
import re
from itertools import islice

import numpy as np

from fpa.spec.errors import InputError
from fpa.spec.formats.arrays import Table, check_shape
from fpa.spec.formats.text_numbers import (
    NO_NUMBER,
    NUMBER,
    Row,
    content_lines,
    line_error,
    to_array,
)

_LINES_SAMPLED = 200
_ONE_COLUMN = "\t"  # no separator was seen, so any that is absent will do
_ONLY_NUMBERS = re.compile(r"""[\s"',;|+.-]*[0-9][\s"',;|+.0-9eEdD-]*""")
_MISTYPED_NUMBER = re.compile(r"[+-]?[0-9]*[.,][0-9]\S*|[+-]?[0-9][0-9.,'_ ]*\w?|\w[.,][0-9]+")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+(?:[eEdD][+-]?[0-9]+)?")
_TIGHT_COMMA = re.compile(r"[0-9],[0-9]")
_UNIT = re.compile(r"[\[(].*[\])]|.*[/^].*|-|%|Hz|s|sec|rad|deg|g|kg|[cm]?m|k?N|[kM]?Pa")
_POINT_REMEDY = "Write decimals with a point, or separate columns with ';'."


def split_rows(lines: list[tuple[int, str]]) -> tuple[list[Row], str]:
    delimiter = _delimiter(_sample(lines) or [line for _, line in lines[-1:]])
    rows = _without_empty_columns([_split(number, line, delimiter) for number, line in lines])
    return rows, delimiter


def _sample(lines: list[tuple[int, str]]) -> list[str]:
    numeric = (line for _, line in lines if _ONLY_NUMBERS.fullmatch(line))
    return list(islice(numeric, _LINES_SAMPLED))


def parse_table(text: str, square: bool = False, wrapped: bool = False) -> Table:
    """With `square`, two lines such as 1,0 and 0,1 are a matrix and not two decimals.

    With `wrapped`, a short last row shows that the rows are one column, wrapped.
    """
    lines = content_lines(text)
    sample = _sample(lines)
    rows, delimiter = split_rows(lines)
    start = next((index for index, row in enumerate(rows) if is_data(row)), None)
    if start is None:
        raise _no_data(rows)
    preamble, body = rows[:start], rows[start:]
    width = len(body[0].cells)
    for row in preamble:
        _check_not_data(row, width)
    check_shape((len(body), width))
    if wrapped and width > 3 and len(body[-1].cells) < width:
        parts = to_array(body[:-1], width), to_array(body[-1:], len(body[-1].cells))
        check_decimal_marks(body, delimiter)
        return Table(np.concatenate([part.ravel() for part in parts])[:, None])
    values = to_array(body, width)
    if preamble and delimiter != " " and len(preamble[-1].cells) > width:
        raise line_error(
            preamble[-1].line,
            f"the header names {len(preamble[-1].cells)} columns, but {width} hold numbers",
            "Fill in or delete the empty column; if this is a title, start it with '#'.",
        )
    names = _names(preamble, width) or _commented_names(text, body[0].line, delimiter, width)
    if delimiter == "," and not names and any(map(_TIGHT_COMMA.search, sample)):
        _check_commas_separate(preamble, body, square)
    check_decimal_marks(body, delimiter)
    return Table(values, names)


def _delimiter(sample: list[str]) -> str:
    """Judged on rows of numbers alone: titles and headers hold any punctuation."""
    text = "\n".join(re.sub(r'"[^"]*"', "0", line).strip().rstrip(";") for line in sample)
    for mark in ";|":
        if mark in text:
            return mark
    gaps = re.findall(r"(?<=[0-9.])[ \t]+(?=[-+.0-9])", text)
    if gaps:
        return "\t" if all("\t" in gap for gap in gaps) else " "
    return "," if "," in text else _ONE_COLUMN


def _split(number: int, line: str, delimiter: str) -> Row:
    line = line.rstrip().rstrip(";")
    if delimiter == " ":
        line = " ".join(line.split())
    cells = line.split(delimiter)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise line_error(number, str(error), "Check the quotes.") from None
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return Row(number, cells)


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    """A spreadsheet's margins and spacers: empty in every row that holds a number."""
    numeric = [row for row in rows if any(map(NUMBER.fullmatch, row.cells))]
    if not numeric or all(numeric[-1].cells):
        return rows
    used = {column for row in numeric for column, cell in enumerate(row.cells) if cell}
    return [
        Row(line, [cell for column, cell in enumerate(cells) if cell or column in used])
        for line, cells in rows
    ]


def is_data(row: Row) -> bool:
    return bool(row.cells) and all(map(NUMBER.fullmatch, row.cells))


def _no_data(rows: list[Row]) -> InputError:
    for row in reversed(rows):
        if any(map(NUMBER.fullmatch, row.cells)):
            cell = next(cell for cell in row.cells if not NUMBER.fullmatch(cell))
            cause = f"'{cell[:30]}' is not a number" if cell else "a column is empty"
            return line_error(row.line, cause, "Keep only columns of numbers.")
    return InputError(
        "the file holds no row of numbers",
        "Separate numbers with commas, semicolons, tabs or spaces, and leave out units.",
    )


def _check_not_data(row: Row, width: int) -> None:
    """A first row with a typo in it must not pass for a title."""
    cells = [cell for cell in row.cells if cell]
    patterns = (NUMBER, NO_NUMBER, _MISTYPED_NUMBER)
    numbers = sum(any(p.fullmatch(cell) for p in patterns) for cell in cells if cell != "-")
    only_numbers = _ONLY_NUMBERS.fullmatch(" ".join(cells)) and len(cells) == width
    with_remark = numbers >= width and (width > 1 or NUMBER.fullmatch(cells[0]))
    row_like = numbers and (len(row.cells) == width or 2 * numbers > len(cells))
    if only_numbers or with_remark or row_like:
        cell = next(cell for cell in row.cells if not NUMBER.fullmatch(cell))
        raise line_error(
            row.line,
            f"'{cell[:30]}' is not a finite number" if cell else "a column is empty",
            "Correct the row; if it is a title or a header, start it with '#'.",
        )


def _names(preamble: list[Row], width: int) -> tuple[str, ...] | None:
    """The last row above the numbers with a name for each column; units are a last resort."""
    fitting = [tuple(row.cells) for row in reversed(preamble) if len(row.cells) == width]
    return min(fitting, key=lambda cells: all(map(_UNIT.fullmatch, cells)), default=None)


def _commented_names(text: str, line: int, delimiter: str, width: int) -> tuple[str, ...] | None:
    """numpy.savetxt writes the header as a comment just above the numbers."""
    above = text.split("\n", line)[line - 2] if line > 1 else ""
    if not above.startswith("#"):
        return None
    row = _split(line - 1, above.lstrip("# "), delimiter)
    return None if any(map(NUMBER.fullmatch, row.cells)) else _names([row], width)


def _check_commas_separate(preamble: list[Row], body: list[Row], square: bool) -> None:
    """Without a point anywhere or a header that fits, the commas may be decimal commas."""
    if any("." in cell or "," in cell for row in body for cell in row.cells):
        return
    width = len(body[0].cells)
    for row in body:
        joined = ",".join(row.cells)
        if split := re.search(r"(?<![0-9])[0-9]+,0[0-9]+", joined):
            raise line_error(row.line, f"'{split[0]}' looks like a decimal comma", _POINT_REMEDY)
    if preamble and 1 < len(preamble[-1].cells) < width:
        raise line_error(
            preamble[-1].line,
            f"the header names {len(preamble[-1].cells)} columns, but commas make {width}",
            _POINT_REMEDY,
        )
    if square and len(body) == width:
        return
    if all(_DECIMAL_COMMA.fullmatch(",".join(row.cells)) for row in body):
        raise line_error(
            body[0].line,
            f"'{','.join(body[0].cells)}' may be two columns or one number with a decimal comma",
            "For two, put a space after the comma; for one, write a decimal point.",
        )


def check_decimal_marks(body: list[Row], delimiter: str) -> None:
    """1,250 and 1.250 are each a thousand times larger somewhere in the world."""
    commas, points = (
        [(row.line, cell) for row in body for cell in row.cells if mark in cell] for mark in ",."
    )
    if commas and points:
        line, cell = min(commas, points, key=len)[0]
        raise line_error(
            line,
            f"the file has both points and commas within numbers, as in '{cell}'",
            "Use one decimal mark, and no thousands separators.",
        )
    # Semicolons go with decimal commas, every other separator with points.
    unusual = points if delimiter == ";" else commas
    if unusual and all(re.fullmatch(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}", c) for _, c in unusual):
        line, cell = unusual[0]
        raise line_error(
            line,
            f"the mark in '{cell}' may separate decimals or thousands",
            "Remove thousands separators; if it is a decimal, add a trailing 0.",
        )
