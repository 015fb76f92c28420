"""Checks that no row of data passes for a title or a comment, and no other row for data."""

import re

from fpa.spec.errors import InputError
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
_DASHES = ("-", "\u2014")
_ROUGHLY = re.compile(r"[a-z]+\.? +[+-]?[0-9][0-9.,]+")  # about 1200, but not Channel 12
_TOTAL = re.compile(
    r"(?:grand |sub)?(?:total[es]?|totaal|s[ou]m(?:m?[ae])?|gesamt\w*|average|mean|mittelwert):?",
    re.I,
)


def check_titles(layout: Layout) -> tuple[str, ...]:
    for row in layout.preamble:
        if _is_row_with_a_slip(row, layout):
            raise _damaged(row, layout)
    if not layout.preamble or not layout.fits(row := layout.preamble[-1]):
        return ()
    # Accountants' formats show (1200) for a negative number, and a dash for zero.
    cells = layout.values(row)
    if len(layout.preamble) > 1 and all(cell in _DASHES for cell in cells):
        return (f"line {row.line} is skipped as a row of units. If its dashes are zeros, write 0",)
    if all(c in _DASHES or DAMAGED_NUMBER.fullmatch(c) or _ROUGHLY.fullmatch(c) for c in cells):
        raise _damaged(row, layout)
    return ()


def _damaged(row: Row, layout: Layout) -> InputError:
    cells = [*(layout.values(row) if layout.fits(row) else ()), *row.cells]
    cell = next((cell for cell in cells if not NUMBER.fullmatch(cell)), "")
    return line_error(
        row.line,
        f"'{cell[:30]}' is not a finite number" if cell else "a column is empty",
        "Correct the row; if it is a title or a header, start it with '# '.",
    )


def _is_row_with_a_slip(row: Row, layout: Layout) -> bool:
    cells, width = [cell for cell in row.cells if cell], len(layout.columns)
    patterns = (NUMBER, NO_NUMBER, _MISTYPED_NUMBER)
    numbers = sum(any(p.fullmatch(cell) for p in patterns) for cell in cells if cell != "-")
    only_numbers = ONLY_NUMBERS.fullmatch(" ".join(cells)) and len(cells) == width
    with_remark = numbers >= width and (width > 1 or NUMBER.fullmatch(cells[0]))
    row_like = numbers and (layout.fits(row) or 2 * numbers > len(cells))
    return bool(only_numbers or with_remark or row_like)


def check_totals(layout: Layout) -> None:
    """Once its label is ignored, a spreadsheet's last row of sums would pass for data."""
    line, cells = layout.body[-1]
    label = next((cell for cell in cells if cell), "")
    if 0 not in layout.columns and _TOTAL.fullmatch(label):
        raise line_error(line, f"the row '{label}' sums up the others", "Delete it, or its label.")


def check_gaps(comments: list[Line], layout: Layout) -> tuple[str, ...]:
    """In a single column an empty cell is a blank line, and skipping it shifts all that follows."""
    if layout.cells > 1:
        return ()
    first, last = layout.body[0].line, layout.body[-1].line
    filled = {row.line for row in layout.body} | {number for number, _ in comments}
    blank = [number for number in range(first, last) if number not in filled]
    if not blank or len(blank) >= len(layout.body) - 1 > 1:  # some editors double every line end
        return ()
    return (f"line {blank[0]} is blank, and is skipped. If a value is missing there, fill it in",)


def check_comments(comments: list[Line], layout: Layout) -> tuple[str, ...]:
    """Refuse a row that starts with an error value, and warn of rows that are commented out."""
    first, last = layout.body[0].line, layout.body[-1].line
    worded = {number for number, text in comments if re.search(r"\w", text)}
    header = layout.preamble[-1].line if layout.preamble else 0
    left_out = []
    for number, text in comments:
        if number < header or text.count('"') % 2:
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
