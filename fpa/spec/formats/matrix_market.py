"""Matrix Market text, also as finite-element programs write it: no banner, one triangle."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fpa.spec.errors import InputError
from fpa.spec.formats.arrays import check_shape
from fpa.spec.formats.text_numbers import Row, content_lines, line_error, to_array

if TYPE_CHECKING:
    from fpa.spec.formats.arrays import Matrix

_BANNER = re.compile(r"^[ \t]*%%?[ \t]*MatrixMarket[ \t]+matrix[ \t]+(.*)", re.I | re.M)
_MIRROR_SIGN = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}


def has_banner(text: str) -> bool:
    return _BANNER.search(text[:1000]) is not None


def parse_matrix_market(text: str) -> Matrix:
    layout, sign = _read_banner(text)
    lines = content_lines(text)
    if not lines:
        raise InputError("the file holds no numbers", "Export it again.")
    (first, size), *body = (Row(number, line.split()) for number, line in lines)
    dense = layout == "array" or (layout is None and len(size) == 2)
    if len(size) != 3 - dense or not all(re.fullmatch("[0-9]{1,18}", cell) for cell in size):
        wanted = "rows and columns" if dense else "rows, columns and entries"
        raise line_error(first, f"expected the numbers of {wanted}", "Start comments with '%'.")
    shape = int(size[0]), int(size[1])
    check_shape(shape, sparse=not dense)
    if sign and shape[0] != shape[1]:
        raise line_error(first, "a symmetric matrix must be square", "Correct the banner.")
    if dense:
        return _dense(shape, body, sign or 0)
    _check_count(int(size[2]), len(body))
    entries = to_array(body, width=3)
    outside = np.flatnonzero(~_inside(shape, entries))
    if len(outside):
        row = body[outside[0]]
        raise line_error(
            row.line,
            f"({row.cells[0]}, {row.cells[1]}) is no position in a {shape[0]} x {shape[1]} matrix",
            "Rows and columns count from 1.",
        )
    return _sparse(shape, entries, sign)


def lists_entries(table: NDArray[np.float64]) -> bool:
    """Whether a plain table is a size line and its entries. A 3 x 3 one is taken at its word."""
    if table.shape[1] != 3 or len(table) <= 3 or table[0, 2] != len(table) - 1:
        return False
    rows, columns = table[0, :2]
    return bool(rows == columns == int(rows) and _inside((rows, columns), table[1:]).all())


def from_entries(table: NDArray[np.float64]) -> Matrix:
    shape = int(table[0, 0]), int(table[0, 1])
    check_shape(shape, sparse=True)
    return _sparse(shape, table[1:], None)


def _read_banner(text: str) -> tuple[str | None, int | None]:
    """The layout, and the sign with which entries are mirrored (0: they are not)."""
    banner = _BANNER.search(text[:1000])
    if banner is None:
        return None, None
    match banner[1].lower().split():
        case ["coordinate" | "array" as layout, "real" | "double" | "integer", symmetry] if (
            symmetry in _MIRROR_SIGN
        ):
            return layout, _MIRROR_SIGN[symmetry]
    raise InputError(
        f"Matrix Market files of the kind '{banner[1].strip()[:60]}' are not read",
        "Export real values, as in 'coordinate real symmetric'.",
    )


def _check_count(declared: int, found: int) -> None:
    if declared != found:
        raise InputError(
            f"the size line calls for {declared:,} entries, but {found:,} follow",
            "Check that the file is complete.",
        )


def _inside(shape: tuple[int, int], entries: NDArray[np.float64]) -> NDArray[np.bool_]:
    index = entries[:, :2]
    return np.asarray(((index >= 1) & (index <= shape) & (index == np.floor(index))).all(axis=1))


def _dense(shape: tuple[int, int], body: list[Row], sign: int) -> Matrix:
    values = to_array(body, width=1)[:, 0]
    side = shape[0]
    _check_count(side * (side + sign) // 2 if sign else side * shape[1], len(values))
    if not sign:
        return np.ascontiguousarray(values.reshape(shape, order="F"))
    columns, rows = np.triu_indices(side, k=int(sign < 0))
    matrix = np.zeros(shape)
    matrix[columns, rows] = sign * values
    matrix[rows, columns] = values
    return matrix


def _sparse(shape: tuple[int, int], entries: NDArray[np.float64], sign: int | None) -> Matrix:
    from scipy.sparse import csr_array

    rows, columns = entries[:, :2].astype(np.int64).T - 1
    values = entries[:, 2]
    both_triangles = (rows > columns).any() and (rows < columns).any()
    if sign is None:
        sign = int(shape[0] == shape[1] and not both_triangles)
    if sign and both_triangles:
        positions = rows * shape[1] + columns
        if np.isin((columns * shape[1] + rows)[rows != columns], positions).any():
            raise InputError(
                "the banner says symmetric, but entries stand on both sides of the diagonal",
                "Change the banner to 'general', or keep one triangle.",
            )
    matrix = csr_array((values, (rows, columns)), shape=shape)
    if sign:
        off = rows != columns
        matrix = matrix + csr_array((sign * values[off], (columns[off], rows[off])), shape=shape)
    return matrix
