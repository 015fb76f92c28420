"""Columns of numbers in CSV or plain text. What could be read in two ways is refused."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fpa.spec.formats import ambiguities
from fpa.spec.formats.arrays import Table, check_shape
from fpa.spec.formats.skipped_rows import check_comments, check_gaps, check_titles, check_totals
from fpa.spec.formats.text_columns import long_header, numeric_columns, numeric_rows, wanted_columns
from fpa.spec.formats.text_layout import Layout, find_layout
from fpa.spec.formats.text_numbers import (
    Line,
    blocks,
    content_and_comments,
    in_reading_order,
    plain_numbers,
    to_array,
)
from fpa.spec.formats.text_rows import ONE_COLUMN

FEWEST_WRAPPED = 4  # values a row; a short last row of two or three columns is a damaged one


@dataclass(frozen=True)
class Purpose:
    """What the caller expects, which settles some doubts."""

    wanted: Sequence[int | str] = ()  # names, or numbers from 1; other columns may come as NaN
    matrix: bool = False  # two lines such as 1,0 and 0,1 are a matrix and not two decimals
    record: bool = False  # a short last row shows that the rows are one column, wrapped


def parse_table(text: str, purpose: Purpose) -> Table:
    """The first block is read with every check, and shows how the others are to be read."""
    pieces = blocks(text)
    content, comments = content_and_comments(next(pieces, (1, ""))[1])
    layout = find_layout(content, comments)
    head = _checked(layout, content, comments, purpose)
    parts, warnings, (rows, width) = [head.values], head.warnings, head.values.shape
    for line, block in pieces:
        values = plain_numbers(block, layout.delimiter, width) if layout.cells == width else None
        if values is None:
            more, remarks = content_and_comments(block, line)
            lines = content + more, comments + remarks
            longer = _checked(find_layout(*lines), *lines, purpose)
            if longer.values.shape[1] < width:  # its short last row has shown it to be wrapped
                parts, width = [part.reshape(-1, 1) for part in parts], 1
            values = longer.values[len(parts[0]) :, :width]
            warnings = warnings or longer.warnings
        parts.append(values)
        rows += len(values)
        check_shape((rows, width))
    return replace(head, values=np.concatenate(parts), warnings=warnings)


def _checked(layout: Layout, content: list[Line], comments: list[Line], purpose: Purpose) -> Table:
    first = layout.body[0].line
    above = sorted(line for line in content + comments if line[0] < first)
    heading = "\n".join(text for _, text in above)
    check_totals(layout)
    warnings = check_titles(layout) + check_comments(comments, layout)
    warnings += check_gaps(comments, layout)
    _check_separators(layout, content, purpose)
    if _is_wrapped(layout, purpose):
        to_array(layout.body[:-1], layout.cells)
        ambiguities.check_decimal_marks(layout.body, layout.delimiter)
        return Table(in_reading_order(layout.body)[:, None], None, heading, warnings)
    if purpose.wanted:
        table, body = wanted_columns(layout, purpose.wanted)
    else:
        table, body = numeric_columns(layout)
    ambiguities.check_decimal_marks(body, layout.delimiter)
    if layout.delimiter == ONE_COLUMN:
        header = " ".join(table.names or ()) if layout.preamble else ""
        warnings += ambiguities.check_points_without_a_clue(body, header)
    if not purpose.matrix:
        ambiguities.check_no_ranges(body)
    return replace(table, heading=heading, warnings=warnings)


def _check_separators(layout: Layout, content: list[Line], purpose: Purpose) -> None:
    preamble, body = layout.preamble, layout.body
    if layout.delimiter == "," and not layout.names and not long_header(layout):
        ambiguities.check_commas_separate(preamble, numeric_rows(layout), content, purpose.matrix)
    if layout.delimiter == " ":
        ambiguities.check_spaces_separate(preamble, body, content, purpose.matrix or purpose.record)


def _is_wrapped(layout: Layout, purpose: Purpose) -> bool:
    is_short = len(layout.body[-1].cells) < len(layout.columns) == layout.cells
    return purpose.record and not purpose.wanted and layout.cells >= FEWEST_WRAPPED and is_short
