"""Titles and comments are skipped. These checks keep a damaged row from passing for one."""

import re

from fpa.spec.formats.text_layout import Layout
from fpa.spec.formats.text_numbers import (
    DAMAGED_NUMBER,
    NO_NUMBER,
    NUMBER,
    Line,
    Row,
    line_error,
    without_remark,
)
from fpa.spec.formats.text_rows import ONLY_NUMBERS, split

_MISTYPED_NUMBER = re.compile(r"[+-]?[0-9]*[.,][0-9]\S*|[+-]?[0-9][0-9.,'_ ]*\w?|\w[.,][0-9]+")
_MARKER = re.compile(r'^([\s",;|]*)(?:[#%!]|//) *')
_HASHES = re.compile(r"#{2,}")  # a number that is wider than its spreadsheet column
_TITLE_REMEDY = "Correct the row; if it is a title or a header, start it with '# '."


def check_titles(layout: Layout) -> None:
    preamble = layout.preamble
    for row in preamble:
        if _is_row_with_a_slip(row, layout) or (
            row is preamble[-1] and _is_all_damaged(row, layout)
        ):
            cell = next((cell for cell in row.cells if not NUMBER.fullmatch(cell)), "")
            cause = f"'{cell[:30]}' is not a finite number" if cell else "a column is empty"
            raise line_error(row.line, cause, _TITLE_REMEDY)


def _is_row_with_a_slip(row: Row, layout: Layout) -> bool:
    cells, width = [cell for cell in row.cells if cell], len(layout.columns)
    patterns = (NUMBER, NO_NUMBER, _MISTYPED_NUMBER)
    numbers = sum(any(p.fullmatch(cell) for p in patterns) for cell in cells if cell != "-")
    only_numbers = ONLY_NUMBERS.fullmatch(" ".join(cells)) and len(cells) == width
    with_remark = numbers >= width and (width > 1 or NUMBER.fullmatch(cells[0]))
    row_like = numbers and (layout.fits(row) or 2 * numbers > len(cells))
    return bool(only_numbers or with_remark or row_like)


def _is_all_damaged(row: Row, layout: Layout) -> bool:
    """Accountants' formats show (1200) for a negative number, and a dash for zero."""
    return layout.fits(row) and all(
        cell in ("-", "\u2014") or DAMAGED_NUMBER.fullmatch(cell) for cell in layout.values(row)
    )


def check_comments(comments: list[Line], layout: Layout) -> tuple[str, ...]:
    """Refuse a row that starts with an error value, and warn of rows that are commented out."""
    first, last = layout.body[0].line, layout.body[-1].line
    worded = {number for number, text in comments if re.search(r"\w", text)}
    left_out = []
    for number, text in comments:
        if text.count('"') % 2:
            continue
        row = _as_row(number, text, layout.delimiter)
        unmarked = _as_row(number, _MARKER.sub(r"\1", text), layout.delimiter)
        if layout.fits(unmarked) and all(map(NUMBER.fullmatch, layout.values(unmarked))):
            left_out += [number] if number >= first - 1 else []
        elif number not in worded and {number - 1, number + 1} & worded:
            continue  # a rule of hashes belongs to the comment that it frames
        elif layout.fits(row) and _has_error_value(row, layout, first < number < last):
            raise line_error(
                number,
                f"'{row.cells[0][:30]}' is not a finite number",
                "Correct the value; if the line is a comment, start it with '# '.",
            )
    if not left_out:
        return ()
    more = f" (and {len(left_out) - 1:,} more)" if len(left_out) > 1 else ""
    return (f"line {left_out[0]}{more} holds a row of numbers, and is skipped as a comment",)


def _as_row(number: int, text: str, delimiter: str) -> Row:
    return split((number, without_remark(text.lstrip(" \t,;|"))), delimiter)


def _has_error_value(row: Row, layout: Layout, among_data: bool) -> bool:
    """By its shape, in any language. Above the numbers, `#dt 0.02` and `#FORCE` are comments."""
    start, *others = row.cells
    if not re.fullmatch(r"#\S+", start):
        return False
    values = [cell for cell in layout.values(row)[layout.columns[0] == 0 :] if cell]
    if not all(NUMBER.fullmatch(cell) or cell.startswith("#") for cell in values):
        return False
    shouts = start.upper() == start and re.search(r"\w", start) is not None
    if others:
        return among_data or shouts or _HASHES.fullmatch(start) is not None
    # A column is seldom 30 characters wide, and a rule seldom narrower.
    return (among_data and shouts) or (_HASHES.fullmatch(start) is not None and len(start) < 30)
