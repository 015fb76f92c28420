"""Lines and numbers of a text data file, as programs and spreadsheets spell them."""

import re
import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fpa.spec.encoding import plain_operators
from fpa.spec.errors import InputError

BLOCK = 2**18  # characters read at a time, so that a large file's cells never exist all at once

NUMBER = re.compile(
    r"[+-]?(?:(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eEdD][+-]?[0-9]+)?"
    r"|(?:[0-9]+\.[0-9]*|\.[0-9]+)[+-][0-9]{1,3})"  # Nastran and Fortran write 1.5-3 for 1.5e-3
)
# What stands where a number could not be computed or printed. A spreadsheet's errors end in ! or ?
# in every language, except for its word for "not available".
NO_NUMBER = re.compile(
    r"[+-]?(?:nan|inf|infinity|1\.#\w+)|n[./]?[ad]\.?|null|none|missing|tbd|\*{3,}|[-?]|\w+: ?5\d\d"
    r"|#(?:\w/\w|nv|yok|hiányzik|nedostupný|není_k_dispozici|getting_data|[^\s#]+[!?])",
    re.I,
)
# A value with something around or inside it: (1200), 1200 kg, $5, 12OO, l200.
DAMAGED_NUMBER = re.compile(
    r"(?!\W*1/[^\W\d])[\W_]*\d[\W\d_]*(?:[^\W\d_]++[\W\d_]*){0,2}|[^\W\d][0-9.,]{3,}"
)
_COMMENT = re.compile(r'^"?(?:[#%!]|//)')
_TRAILING_COMMENT = re.compile(r"(?<=[0-9.])\s+(?:[#!]|//|%\s*[A-Za-z]).*")
_BARE_EXPONENT = re.compile(r"(?<=[0-9.])(?=[+-])")
_PYTHON_SPELLING = str.maketrans("dD,", "ee.")

Line = tuple[int, str]


class Row(NamedTuple):
    line: int
    cells: list[str]


def line_error(line: int, cause: str, remedy: str) -> InputError:
    error = InputError(cause, remedy)
    error.line = line
    return error


def content_lines(text: str, first: int = 1) -> list[Line]:
    """Numbered lines, without blank rows and comments."""
    return content_and_comments(text, first)[0]


def content_and_comments(text: str, first: int = 1) -> tuple[list[Line], list[Line]]:
    content, comments = [], []
    for number, line in enumerate(plain_operators(text).split("\n"), start=first):
        if not (bare := line.strip(' \t\f,;|"')) or bare.startswith("```"):
            continue
        if _COMMENT.match(bare) and not _starts_with_error_value(bare):
            comments.append((number, line))
            continue
        if NUMBER.match(bare) and ("#" in line or "!" in line or "/" in line or "%" in line):
            line = without_remark(line)
        content.append((number, line))
    return content, comments


def without_remark(line: str) -> str:
    return _TRAILING_COMMENT.sub(_unless_error_value, line)


def _starts_with_error_value(text: str) -> bool:
    """A spreadsheet's #N/A looks like a comment, and skipping it would drop data."""
    return NO_NUMBER.fullmatch(re.split(r'[\s,;|"]', text, maxsplit=1)[0]) is not None


def _unless_error_value(comment: re.Match[str]) -> str:
    return comment[0] if _starts_with_error_value(comment[0].lstrip()) else ""


def blocks(text: str, start: int = 0) -> Iterator[tuple[int, str]]:
    """Pieces of whole lines from this offset on, each with the number of its first line."""
    line = text.count("\n", 0, start) + 1
    while start < len(text):
        end = text.find("\n", start + BLOCK) + 1 or len(text)
        yield line, text[start:end]
        line, start = line + text.count("\n", start, end), end


def plain_numbers(block: str, delimiter: str, width: int) -> NDArray[np.float64] | None:
    """By NumPy's fast reader, if the block holds nothing but full rows of finite numbers."""
    lines = block.replace("D", "e").replace("d", "e").split("\n")
    separator = None if delimiter == " " else delimiter
    try:
        with warnings.catch_warnings(action="error"):
            values = np.loadtxt(lines, delimiter=separator, comments=None, ndmin=2)
    except (ValueError, UserWarning):
        return None
    return values if values.shape[1] == width and np.isfinite(values).all() else None


def to_array(
    rows: list[Row], width: int, columns: Sequence[int] | None = None
) -> NDArray[np.float64]:
    """Every cell as a finite number. A comma within a cell is a decimal comma.

    `columns` are the places, from 0, that the cells have in the file.
    """
    for row in rows:
        if not all(map(NUMBER.fullmatch, row.cells)):
            raise _bad_cell(row, columns)
        if len(row.cells) != width:
            raise wrong_length(row, width)
    text = " ".join(cell for row in rows for cell in row.cells).translate(_PYTHON_SPELLING)
    values = np.array(_BARE_EXPONENT.sub("e", text).split(), np.float64).reshape(len(rows), width)
    for index, column in np.argwhere(~np.isfinite(values))[:1]:
        row = rows[index]
        raise line_error(row.line, f"{row.cells[column][:30]} is too large", "Rescale the units.")
    return values


def in_reading_order(rows: list[Row]) -> NDArray[np.float64]:
    """The numbers of rows of any lengths."""
    return to_array([Row(row.line, [cell]) for row in rows for cell in row.cells], 1)[:, 0]


def wrong_length(row: Row, width: int) -> InputError:
    return line_error(
        row.line,
        f"expected {width} value{'s' * (width > 1)}, found {len(row.cells)}",
        "Fill in any empty cell, and write decimals with a point.",
    )


def _bad_cell(row: Row, columns: Sequence[int] | None) -> InputError:
    index, cell = next(item for item in enumerate(row.cells) if not NUMBER.fullmatch(item[1]))
    if not cell:
        cause = f"column {(columns[index] if columns else index) + 1} is empty"
        return line_error(row.line, cause, "Fill it in, or delete the row.")
    if NO_NUMBER.fullmatch(cell):
        return line_error(row.line, f"'{cell[:30]}' is not a finite number", "Correct the value.")
    return line_error(
        row.line,
        f"'{cell[:30]}' is not a number",
        "Write numbers without units or thousands separators, and start remarks with '# '.",
    )
