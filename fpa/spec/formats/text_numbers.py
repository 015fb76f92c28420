"""Lines and numbers of a text data file, as programs and spreadsheets spell them."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fpa.spec.encoding import plain_operators
from fpa.spec.errors import InputError

NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eEdD][+-]?[0-9]+)?")
# What stands where a number could not be computed or printed.
NO_NUMBER = re.compile(
    r"[+-]?(?:nan|inf|infinity)|n/?a|null|none|\*{3,}|#(?:n/a|nv|div/0!|[a-z]+[!?])|[-?]", re.I
)
_COMMENT = re.compile(r'^"?(?:[#%!]|//)')
_TRAILING_COMMENT = re.compile(r"(?<=[0-9.])\s+(?:[#!]|//|%\s*[A-Za-z]).*")
_PYTHON_SPELLING = str.maketrans("dD,", "ee.")


class Row(NamedTuple):
    line: int
    cells: list[str]


def line_error(line: int, cause: str, remedy: str) -> InputError:
    error = InputError(cause, remedy)
    error.line = line
    return error


def content_lines(text: str) -> list[tuple[int, str]]:
    """Numbered lines, without blank rows and comments."""
    kept = []
    for number, line in enumerate(plain_operators(text).split("\n"), start=1):
        bare = line.strip(' \t\f,;|"')
        if not bare or (_COMMENT.match(bare) and not _starts_with_error_value(bare)):
            continue
        if NUMBER.match(bare) and ("#" in line or "!" in line or "/" in line or "%" in line):
            line = _TRAILING_COMMENT.sub(_unless_error_value, line)
        kept.append((number, line))
    return kept


def _starts_with_error_value(text: str) -> bool:
    """A spreadsheet's #N/A looks like a comment, and skipping it would drop data."""
    return NO_NUMBER.fullmatch(re.split(r'[\s,;|"]', text, maxsplit=1)[0]) is not None


def _unless_error_value(comment: re.Match[str]) -> str:
    return comment[0] if _starts_with_error_value(comment[0].lstrip()) else ""


def to_array(rows: list[Row], width: int) -> NDArray[np.float64]:
    """Every cell as a finite number. A comma within a cell is a decimal comma."""
    values = np.empty((len(rows), width))
    for index, row in enumerate(rows):
        if not all(map(NUMBER.fullmatch, row.cells)):
            raise _bad_cell(row)
        if len(row.cells) != width:
            raise line_error(
                row.line,
                f"expected {width} values, found {len(row.cells)}",
                "Give every row the same length, and write decimals with a point.",
            )
        values[index] = " ".join(row.cells).translate(_PYTHON_SPELLING).split()
    for index, column in np.argwhere(~np.isfinite(values))[:1]:
        row = rows[index]
        raise line_error(row.line, f"{row.cells[column][:30]} is too large", "Rescale the units.")
    return values


def _bad_cell(row: Row) -> InputError:
    column, cell = next(item for item in enumerate(row.cells, 1) if not NUMBER.fullmatch(item[1]))
    if not cell:
        return line_error(row.line, f"column {column} is empty", "Fill it in, or delete the row.")
    if NO_NUMBER.fullmatch(cell):
        return line_error(row.line, f"'{cell[:30]}' is not a finite number", "Correct the value.")
    return line_error(
        row.line,
        f"'{cell[:30]}' is not a number",
        "Write numbers without units or thousands separators, and start remarks with '#'.",
    )
