"""A sheet of an Excel workbook as lines of text, so that it meets every check on a text table."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from fpa.spec.encoding import tidy
from fpa.spec.errors import InputError
from fpa.spec.formats.arrays import MAX_ENTRIES, chosen_name, decoding
from fpa.spec.formats.text_numbers import NUMBER

MAX_UNPACKED_BYTES = 100 * 2**20  # some three million cells, which take most of a minute


def is_workbook(raw: bytes) -> bool:
    return raw.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in raw


def sheet_as_text(raw: bytes, sheet: str | None) -> str:
    """A line for each row, so that a message's line is the sheet's row."""
    from openpyxl import load_workbook

    # openpyxl warns of styles and extensions that it drops.
    with decoding("Excel"), warnings.catch_warnings(action="ignore"):
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                cause = f"it unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MB"
                raise InputError(cause, "Export the sheet as CSV.")
        results, formulas = (
            load_workbook(io.BytesIO(raw), read_only=True, data_only=only) for only in (True, False)
        )
        filled = [each.title for each in formulas.worksheets if any(map(_has_numbers, _rows(each)))]
        if not filled:
            raise InputError("no sheet holds a number", "Put the table on a sheet.")
        name = chosen_name(filled, sheet, "sheet")
        lines, cells = [], 0
        for row, written in zip(_rows(results[name]), _rows(formulas[name]), strict=True):
            if (cells := cells + len(row)) > MAX_ENTRIES:
                raise InputError(f"the sheet passes {MAX_ENTRIES:,} cells", "Export it as CSV.")
            lines.append("\t".join(map(_as_text, row, written)))
    return tidy("\n".join(lines))


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state too few rows
    yield from sheet.iter_rows()


def _has_numbers(row: tuple[Any, ...]) -> bool:
    return any(cell.data_type == "f" or NUMBER.fullmatch(str(cell.value).strip()) for cell in row)


def _as_text(cell: Any, written: Any) -> str:
    value = cell.value
    # A formula that gave the empty text has that type.
    if value is None and written.data_type == "f" and cell.data_type != "str":
        raise InputError(
            f"the formula in cell {written.coordinate} has no stored result",
            "Open the workbook in a spreadsheet program, and save it again.",
        )
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        # With an exponent, no mark in it can be in doubt.
        return repr(value) + "e0" * (isinstance(value, float) and "e" not in repr(value))
    return '"{}"'.format(" ".join(str(value).split()).replace('"', '""'))
