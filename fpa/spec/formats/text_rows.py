"""Lines of text to rows of cells: which mark separates the columns, and which are mere margins."""

import csv
import re
from itertools import islice

from fpa.spec.formats.text_numbers import NUMBER, Line, Row, line_error

ONE_COLUMN = "\t"  # no separator was seen, so any that is absent will do
ONLY_NUMBERS = re.compile(r"""[\s"',;|+.-]*[0-9][\s"',;|+.0-9eEdD-]*""")
GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[ '\u2019][0-9]{3})+(?:[.,][0-9]+)?")
_LINES_SAMPLED = 200


def split_rows(lines: list[Line]) -> tuple[list[Row], str]:
    delimiter = _delimiter(lines)
    return _without_margins([split(line, delimiter) for line in lines]), delimiter


def is_data(row: Row) -> bool:
    return bool(row.cells) and all(map(NUMBER.fullmatch, row.cells))


def split(line: Line, delimiter: str) -> Row:
    number, text = line[0], line[1].rstrip().rstrip(";")
    if delimiter == " ":
        text = " ".join(text.split())
    cells = text.split(delimiter)
    if '"' in text:
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise line_error(number, str(error), "Check the quotes.") from None
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return Row(number, [re.sub(r"[ '\u2019]", "", c) if GROUPED.fullmatch(c) else c for c in cells])


def _delimiter(lines: list[Line]) -> str:
    """Judged on rows of numbers alone: titles and headers hold any punctuation."""
    numeric = (line for _, line in lines if ONLY_NUMBERS.fullmatch(line))
    sample = [
        re.sub(r'"[^"]*"', "0", line).strip().rstrip(";")
        for line in islice(numeric, _LINES_SAMPLED)
    ]
    if not sample:
        return _delimiter_among_words(lines[-_LINES_SAMPLED:])
    text = "\n".join(sample)
    for mark in ";|":
        if mark in text:
            return mark
    # No number starts with a needless zero, so in 20 000 and 0,05 the mark is no separator.
    cells = [cell.strip() for line in sample for cell in line.split("\t")]
    if all(NUMBER.fullmatch(cell) or GROUPED.fullmatch(cell) for cell in cells if cell) and (
        "\t" in text or re.search(r"[0-9][ ,]0[0-9]", text)
    ):
        return "\t"
    gaps = re.findall(r"(?<=[0-9.])[ \t]+(?=[-+.0-9])", text)
    if gaps:
        return "\t" if all("\t" in gap for gap in gaps) else " "
    if "," in text:
        return ","
    # The few rows without words may be those in which cells are missing.
    return ONE_COLUMN if 2 * len(sample) >= min(len(lines), 400) else _delimiter_among_words(lines)


def _delimiter_among_words(lines: list[Line]) -> str:
    """The first mark that sets a number apart in most of the last lines."""
    last = [line for line in lines[-_LINES_SAMPLED:] if re.search("[0-9]", line[1])]
    for mark in ";|\t, ":
        rows = (split(line, mark).cells for line in last if mark in line[1].strip())
        if 2 * sum(any(map(NUMBER.fullmatch, cells)) for cells in rows) > len(last):
            return mark
    return ONE_COLUMN


def _without_margins(rows: list[Row]) -> list[Row]:
    """A spreadsheet's margins and spacers: without a name, and empty in every row of numbers."""
    numeric = [index for index, row in enumerate(rows) if any(map(NUMBER.fullmatch, row.cells))]
    if not numeric or all(rows[numeric[-1]].cells):
        return rows
    used = {column for index in numeric for column, cell in enumerate(rows[index].cells) if cell}
    for row in rows[: numeric[0]]:
        named = {column for column, cell in enumerate(row.cells) if cell}
        if len(named) > 1 and named >= used:
            used = named
    return [
        Row(line, [cell for column, cell in enumerate(cells) if cell or column in used])
        for line, cells in rows
    ]
