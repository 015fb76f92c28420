"""Commas, points and spaces mean different things around the world. What is in doubt is named."""

import re

from fpa.spec.errors import InputError
from fpa.spec.formats.text_numbers import Line, Row, line_error
from fpa.spec.formats.text_rows import GROUPED

_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+(?:[eEdD][+-]?[0-9]+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_RANGE = re.compile(r"([0-9]*\.[0-9]*)-([1-9][0-9]*)")
_BARE_EXPONENT = re.compile(r"[0-9.][+-][0-9]")
_POINT_REMEDY = "Write decimals with a point, or separate columns with ';'."
_THOUSANDS_REMEDY = "Remove thousands separators; if it is a decimal, add a trailing 0."
# Words of a header that English does not share with the languages that put points in 20.000.
_ENGLISH = re.compile(
    r"(?<![a-z])(?:mass|load|values?|stiffness|damping|weight|pressure|time|frequency|density"
    r"|force|acceleration|velocity|speed|level|spectrum|response|length|title|channel|units?"
    r"|period|displacement|height|floor|storey|story|influence|pattern|the)(?![a-z])",
    re.I,
)


def check_commas_separate(
    preamble: list[Row], body: list[Row], lines: list[Line], square: bool
) -> None:
    """Without a point anywhere or a header that fits, the commas may be decimal commas."""
    if any("." in cell or "," in cell for row in body for cell in row.cells):
        return
    if not any(re.search("[0-9],[0-9]", text) for number, text in lines if number >= body[0].line):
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
    parted = [(row.line, ",".join(row.cells)) for row in body if len(row.cells) > 1]
    if parted and all(_DECIMAL_COMMA.fullmatch(text) for _, text in parted):
        line, text = parted[0]
        raise line_error(
            line,
            f"'{text}' may be two columns or one number with a decimal comma",
            "For two, put a space after the comma; for one, write a decimal point.",
        )


def check_spaces_separate(
    preamble: list[Row], body: list[Row], lines: list[Line], one_column_will_do: bool
) -> None:
    """Two columns such as 1 100 are common, so they are in doubt only where one would do."""
    texts = [(number, text.strip()) for number, text in lines if number >= body[0].line]
    if not (preamble and len(preamble[-1].cells) == len(body[0].cells)):
        for number, text in texts:
            if found := re.search(r"(?<![.0-9])[1-9][0-9]{0,2} 0[0-9]{2}(?![0-9])", text):
                raise _grouped(number, found[0])
    if not all(GROUPED.fullmatch(text) or " " not in text for _, text in texts):
        return
    square = all(len(row.cells) == len(body) for row in body)
    if (preamble and len(preamble[-1].cells) == 1) or (one_column_will_do and not square):
        for number, text in texts:
            if " " in text:
                raise _grouped(number, text)


def _grouped(line: int, text: str) -> InputError:
    return line_error(
        line,
        f"the space in '{text}' may separate columns or thousands",
        "Remove thousands separators, or separate columns with commas.",
    )


def check_decimal_marks(body: list[Row], delimiter: str) -> None:
    """1,250 and 1.250 are each a thousand times larger somewhere in the world."""
    commas, points = (_cells_with(mark, body) for mark in ",.")
    if commas and points:
        line, cell = min(commas, points, key=len)[0]
        raise line_error(
            line,
            f"the file has both points and commas within numbers, as in '{cell}'",
            "Use one decimal mark, and no thousands separators.",
        )
    # Semicolons go with decimal commas, every other separator with points.
    unusual = points if delimiter == ";" else commas
    if unusual and all(_THOUSANDS.fullmatch(cell) for _, cell in unusual):
        raise _thousands(*unusual[0])


def check_points_without_a_clue(body: list[Row], header: str) -> tuple[str, ...]:
    """Tabs, or a single column, do not show whether a spreadsheet was German or English."""
    points = _cells_with(".", body)
    if not points or not all(_THOUSANDS.fullmatch(cell) for _, cell in points):
        return ()
    if any(re.fullmatch(r"[+-]?[0-9]{4,}", cell) for row in body for cell in row.cells):
        return ()
    line, cell = points[0]
    if re.search(r"[^\W\d_]{4}", header) and not _ENGLISH.search(header):
        raise _thousands(line, cell)
    return (
        f"line {line} holds '{cell}', which is read as {float(cell):g}, though the point could "
        "separate thousands. If it does, remove it; if not, add a trailing 0",
    )


def _cells_with(mark: str, body: list[Row]) -> list[Line]:
    return [(row.line, cell) for row in body for cell in row.cells if mark in cell]


def _thousands(line: int, cell: str) -> InputError:
    return line_error(
        line, f"the mark in '{cell}' may separate decimals or thousands", _THOUSANDS_REMEDY
    )


def check_no_ranges(body: list[Row]) -> None:
    """To Nastran 1.5-3 is 0.0015, and in a table of classes it is a range."""
    cells = [(row.line, c) for row in body for c in row.cells if _BARE_EXPONENT.search(c)]
    ranges = [_RANGE.fullmatch(cell) for _, cell in cells]
    if cells and all(found and float(found[1]) < int(found[2]) for found in ranges):
        line, cell = cells[0]
        raise line_error(
            line,
            f"'{cell}' may be a range, or a number with an exponent",
            f"Write one value of the range, or {cell.replace('-', 'e-')}.",
        )
