"""Matrix Market text, also as finite-element programs write it: no banner, one triangle."""

from __future__ import annotations

import io
import re
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fpa.spec.errors import InputError
from fpa.spec.formats.ambiguities import check_decimal_marks
from fpa.spec.formats.arrays import check_shape
from fpa.spec.formats.entries import sparse_matrix
from fpa.spec.formats.text_numbers import (
    BLOCK,
    Row,
    blocks,
    content_lines,
    line_error,
    plain_numbers,
    to_array,
)

if TYPE_CHECKING:
    from fpa.spec.formats.arrays import Matrix

_BANNER = re.compile(r'^[ \t"]*%%?[ \t]*MatrixMarket[ \t,;]+matrix[ \t,;]+(.*)', re.I | re.M)
_MIRROR_SIGN = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
_PLAIN_HEADER = re.compile(
    rb"%%MatrixMarket[ -~]*\r?\n(?:(?:%[^\r\n]*|[ \t]*)\r?\n)*[ \t]*[0-9][ \t0-9]*\r?\n"
)
# Lines that differ only in their digits and signs have one shape, and a file has few shapes.
_SHAPE = bytes.maketrans(b"123456789E+\t", b"000000000e- ")
_PLAIN_VALUE = rb"-?(?:0+\.?0*|\.0+)(?:e-?0+)?"


@dataclass(frozen=True)
class _Header:
    shape: tuple[int, int]
    count: int  # of the lines that follow
    dense: bool
    sign: int | None  # with which entries are mirrored; None without a banner
    line: int


def has_banner(text: str) -> bool:
    return _BANNER.search(text[:1000]) is not None


def has_size_line(text: str) -> bool:
    """Abaqus's first entry, 1 1 and a value, is no size line unless the matrix is 1 x 1."""
    rows = [line.split() for _, line in islice(content_lines(text[:BLOCK]), 3)]
    if not rows or len(rows[0]) not in (2, 3) or not all(map(str.isdecimal, rows[0])):
        return False
    is_entry = len(rows[0]) == 3 and rows[0][:2] == ["1", "1"]
    return not is_entry or [row[:2] for row in rows] == [["1", "1"]] * 2


def read_plain(raw: bytes) -> Matrix | None:
    """By SciPy, if the file keeps to the standard. Otherwise `parse` reads it, or names the line.

    SciPy stops at the first character that it does not know, and would read 1.5D+03 as 1.5.
    """
    if (found := _PLAIN_HEADER.match(raw, 0, BLOCK)) is None:
        return None
    header = _header(found[0].decode("latin-1").replace("\r", ""))
    line = re.compile(rb" *(?:%s *)?\r?" % (b"0+ +0+ +" * (not header.dense) + _PLAIN_VALUE))
    start = found.end()
    while start < len(raw):
        end = raw.find(b"\n", start + BLOCK) + 1 or len(raw)
        if not all(map(line.fullmatch, set(raw[start:end].translate(_SHAPE).split(b"\n")))):
            return None
        start = end
    if not 0 < header.count < len(raw):
        return None
    from scipy.io import mmread

    # Declared general, so that the entries come as they are listed, and can be checked.
    sizes = (header.count, 1) if header.dense else (*header.shape, header.count)
    layout = "array" if header.dense else "coordinate"
    banner = f"%%MatrixMarket matrix {layout} real general\n{' '.join(map(str, sizes))}\n"
    try:
        listed = mmread(
            io.BytesIO(b"".join((banner.encode(), memoryview(raw)[found.end() :], b"\n")))
        )
    except (ValueError, OverflowError):
        return None
    if not np.isfinite(listed if header.dense else listed.data).all():
        return None
    if header.dense:
        return _dense(header, listed[:, 0])
    return sparse_matrix(header.shape, listed.row, listed.col, listed.data, header.sign)


def parse(text: str) -> Matrix:
    header = _header(text)
    start = re.compile(rf"(?:.*\n?){{{header.line}}}").match(text)
    assert start is not None
    parts = [_numbers(header, *block) for block in blocks(text, start.end())]
    numbers = np.concatenate([np.zeros((0, 1 if header.dense else 3)), *parts])
    if header.count != len(numbers):
        raise InputError(
            f"the size line calls for {header.count:,} entries, but {len(numbers):,} follow",
            "Check that the file is complete.",
        )
    return _dense(header, numbers[:, 0]) if header.dense else _sparse(header, numbers)


def lists_entries(table: NDArray[np.float64]) -> bool:
    """Whether a plain table is a size line and its entries. A 3 x 3 one is taken at its word."""
    if table.shape[1] != 3 or len(table) <= 3 or table[0, 2] != len(table) - 1:
        return False
    rows, columns = table[0, :2]
    return bool(rows == columns == int(rows) and _inside((rows, columns), table[1:]).all())


def from_entries(table: NDArray[np.float64]) -> Matrix:
    shape = int(table[0, 0]), int(table[0, 1])
    check_shape(shape, sparse=True)
    return _sparse(_Header(shape, len(table) - 1, False, None, 1), table[1:])


def _header(text: str) -> _Header:
    layout, sign = _read_banner(text)
    lines = (line for first, block in blocks(text) for line in content_lines(block, first))
    number, line = next(lines, (0, ""))
    if not number:
        raise InputError("the file holds no numbers", "Export it again.")
    size = re.findall(r'[^\s,;"]+', line)
    dense = layout == "array" or (layout is None and len(size) == 2)
    if len(size) != 3 - dense or not all(re.fullmatch("[0-9]{1,18}", cell) for cell in size):
        wanted = "rows and columns" if dense else "rows, columns and entries"
        raise line_error(number, f"expected the numbers of {wanted}", "Start comments with '%'.")
    rows, columns, *listed = map(int, size)
    check_shape((rows, columns), sparse=not dense)
    if sign and rows != columns:
        raise line_error(number, "a symmetric matrix must be square", "Correct the banner.")
    stored = rows * (rows + sign) // 2 if sign else rows * columns
    return _Header((rows, columns), stored if dense else listed[0], dense, sign, number)


def _read_banner(text: str) -> tuple[str | None, int | None]:
    """The layout, and the sign with which entries are mirrored (0: they are not)."""
    banner = _BANNER.search(text[:1000])
    if banner is None:
        return None, None
    match re.findall(r'[^\s,;"]+', banner[1].lower()):
        case ["coordinate" | "array" as layout, "real" | "double" | "integer", symmetry] if (
            symmetry in _MIRROR_SIGN
        ):
            return layout, _MIRROR_SIGN[symmetry]
    raise InputError(
        f"Matrix Market files of the kind '{banner[1].strip()[:60]}' are not read",
        "Export real values, as in 'coordinate real symmetric'.",
    )


def _numbers(header: _Header, first: int, block: str) -> NDArray[np.float64]:
    width = 1 if header.dense else 3
    numbers = plain_numbers(block, " ", width)
    if numbers is not None and (header.dense or _inside(header.shape, numbers).all()):
        return numbers
    rows = [Row(number, line.split()) for number, line in content_lines(block, first)]
    numbers = to_array(rows, width)
    check_decimal_marks(rows, " ")
    if not header.dense and len(outside := np.flatnonzero(~_inside(header.shape, numbers))):
        line, (row, column, _) = rows[outside[0]]
        size = "{} x {}".format(*header.shape)
        cause = f"({row}, {column}) is no position in a {size} matrix"
        raise line_error(line, cause, "Rows and columns count from 1.")
    return numbers


def _inside(shape: tuple[int, int], entries: NDArray[np.float64]) -> NDArray[np.bool_]:
    index = entries[:, :2]
    return np.asarray(((index >= 1) & (index <= shape) & (index == np.floor(index))).all(axis=1))


def _dense(header: _Header, values: NDArray[np.float64]) -> Matrix:
    if not header.sign:
        return np.ascontiguousarray(values.reshape(header.shape, order="F"))
    columns, rows = np.triu_indices(header.shape[0], k=int(header.sign < 0))
    matrix = np.zeros(header.shape)
    matrix[columns, rows] = header.sign * values
    matrix[rows, columns] = values
    return matrix


def _sparse(header: _Header, entries: NDArray[np.float64]) -> Matrix:
    rows, columns = entries[:, :2].astype(np.int64).T - 1
    return sparse_matrix(header.shape, rows, columns, entries[:, 2], header.sign)
