"""Which format a file has: by its content, and by its name only where that leaves a doubt."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from fpa.spec.encoding import decode
from fpa.spec.errors import InputError
from fpa.spec.formats import binary_arrays, foreign, harwell_boeing, matrix_market, op4, workbook

if TYPE_CHECKING:
    from fpa.spec.formats.arrays import Matrix


class Source(Protocol):
    file: str
    variable: str | None
    sheet: str | None


def is_mtx(source: Source) -> bool:
    return source.file.lower().endswith((".mtx", ".mm"))


def content_of(raw: bytes, source: Source) -> Matrix | str:
    """The matrix of a format that declares its shape, or else the text of a table."""
    if workbook.is_workbook(raw):
        _refuse_variable(source, "Write `sheet` for a workbook.")
        return text_of(raw, source)
    if source.sheet is not None:
        raise InputError("only .xlsx workbooks hold sheets", "Remove 'sheet'.")
    foreign.refuse_binary(raw)
    if raw.startswith(b"PK\x03\x04"):
        return binary_arrays.read_npz(raw, source.variable)
    if source.file.lower().endswith(".mat") and binary_arrays.is_mat(raw):
        return binary_arrays.read_mat(raw, source.variable)
    if raw.startswith(b"\x93NUMPY"):
        _refuse_variable(source)
        return binary_arrays.read_npy(raw)
    if source.variable is None and (matrix := matrix_market.read_plain(raw)) is not None:
        return matrix
    return _text_content(text_of(raw, source), source)


def text_of(raw: bytes, source: Source) -> str:
    if workbook.is_workbook(raw):
        return workbook.sheet_as_text(raw, source.sheet)
    try:
        return decode(raw, any_code_page=True)
    except InputError:
        raise InputError(
            "this is not text, nor a binary format that is read",
            "Export it as CSV, .xlsx, .npy, .npz or .mat.",
        ) from None


def _text_content(text: str, source: Source) -> Matrix | str:
    foreign.refuse_text(text)
    if op4.is_op4(text):
        return op4.parse(text, source.variable)
    _refuse_variable(source)
    if harwell_boeing.is_harwell_boeing(text):
        return harwell_boeing.parse(text)
    if matrix_market.has_banner(text) or (is_mtx(source) and matrix_market.has_size_line(text)):
        return matrix_market.parse(text)
    return text


def _refuse_variable(source: Source, remedy: str = "Remove 'variable'.") -> None:
    if source.variable is not None:
        raise InputError("only .npz, binary .mat and OP4 files hold variables", remedy)
