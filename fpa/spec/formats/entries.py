"""Sparse matrices from lists of entries, as Abaqus and other finite-element programs export them.

A line is `row column value`, or `node freedom node freedom value`. No line states the size.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fpa.spec.errors import InputError
from fpa.spec.formats.arrays import StoredMatrix, check_shape

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Indices = NDArray[np.integer]

MOST_FREEDOMS = 30  # Abaqus numbers those of a node, temperatures included, from 1 to 30
LARGEST_LABEL = 10**12


def sparse_matrix(
    shape: tuple[int, int],
    rows: Indices,
    columns: Indices,
    values: NDArray[np.float64],
    sign: int | None,
) -> csr_array:
    """Positions count from 0. Entries are mirrored with `sign`; None mirrors a lone triangle."""
    from scipy.sparse import csr_array, triu

    both_triangles = (rows > columns).any() and (rows < columns).any()
    if sign is None:
        sign = int(shape[0] == shape[1] and not both_triangles)
    if sign and shape[0] != shape[1]:
        raise InputError("a symmetric matrix must be square", "Declare it general.")
    if sign < 0 and len(diagonal := rows[(rows == columns) & (values != 0)]):
        raise InputError(
            f"the matrix is declared skew-symmetric, but entry {diagonal[0] + 1} of its diagonal "
            "is not 0",
            "Remove that entry, or declare the matrix general.",
        )
    matrix = csr_array((values, (rows, columns)), shape=shape)
    if sign:
        off = rows != columns
        if both_triangles:
            listed = csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
            if triu(listed.multiply(listed.T), 1).nnz:
                raise InputError(
                    "the matrix is declared symmetric, but entries stand on both sides of the "
                    "diagonal",
                    "Declare it general, or keep one triangle.",
                )
        matrix = matrix + csr_array((sign * values[off], (columns[off], rows[off])), shape=shape)
    if not np.isfinite(matrix.data).all():
        raise InputError("an entry is too large", "Rescale the units.")
    return matrix


def is_entry_list(table: NDArray[np.float64]) -> bool:
    positions = table[:, :-1]
    if table.shape[1] not in (3, 5) or (positions % 1).any():
        return False
    if table.shape[1] == 3:
        return bool(positions.min() >= 0)
    freedoms = positions[:, 1::2]
    return bool(((freedoms >= 1) & (freedoms <= MOST_FREEDOMS)).all())


def from_entry_list(table: NDArray[np.float64]) -> StoredMatrix:
    if np.abs(table[:, :-1]).max() > LARGEST_LABEL:
        raise InputError(f"a position passes {LARGEST_LABEL:.0e}", "Check the first columns.")
    positions, labels = table[:, :-1].astype(np.int64), None
    if table.shape[1] == 5:
        labels, places = np.unique(
            _label(positions[:, ::2], positions[:, 1::2]), return_inverse=True
        )
        positions = places.reshape(-1, 2) + 1
    if positions.min() == 0:
        raise InputError("an entry is in row or column 0", "Rows and columns count from 1.")
    size = int(positions.max())
    check_shape((size, size), sparse=True)
    rows, columns = positions.T - 1
    places = rows * size + columns
    ordered = np.sort(places)
    if len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
        entry = ", ".join(f"{n:.0f}" for n in table[np.argmax(places == repeated[0]), :-1])
        raise InputError(
            f"the entry ({entry}) is listed twice",
            "Keep one assembled matrix in a file. In a Matrix Market file, repeats are added.",
        )
    matrix = sparse_matrix((size, size), rows, columns, table[:, -1], None)
    return StoredMatrix(matrix, states_size=False, labels=labels)


def _label(nodes: NDArray[np.int64], freedoms: NDArray[np.int64]) -> NDArray[np.int64]:
    """In the order of the nodes, with Abaqus's own, which are negative, after the user's."""
    ordered: NDArray[np.int64] = np.where(nodes < 0, LARGEST_LABEL - nodes, nodes)
    return ordered * (MOST_FREEDOMS + 1) + freedoms


def described(label: int) -> str:
    node, freedom = divmod(label, MOST_FREEDOMS + 1)
    return f"node {LARGEST_LABEL - node if node > LARGEST_LABEL else node}, freedom {freedom}"
