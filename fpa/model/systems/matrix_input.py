"""A matrix of the problem file as sparse numbers, with its shape and symmetry checked."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from fpa.model.arrays import Floats, Ints
from fpa.model.scope import Scope
from fpa.spec.datafiles import DataFileSpec, MatrixSpec, read_matrix
from fpa.spec.errors import InputError, under
from fpa.spec.expression import Expr, names_in
from fpa.spec.formats.entries import described

ASYMMETRY = 1e-5  # of the diagonal: what printing six digits can cause
MASSLESS_AT_THE_END = 3  # the rotations of the last node; more suggests a file that is cut short


@dataclass(frozen=True)
class Entries:
    """`values` has random parameters at their medians; `formulas` are the entries that use any."""

    values: sparse.csr_array
    formulas: dict[tuple[int, int], Expr] = field(default_factory=dict)
    states_size: bool = True
    labels: Ints | None = None  # of the degrees of freedom, if the file names their nodes

    @property
    def shape(self) -> tuple[int, int]:
        return self.values.shape[0], self.values.shape[1]

    @cached_property
    def formulas_by_row(self) -> dict[int, dict[int, Expr]]:
        rows: dict[int, dict[int, Expr]] = {}
        for (i, j), formula in self.formulas.items():
            rows.setdefault(i, {})[j] = formula
        return rows

    def transposed(self) -> "Entries":
        return Entries(self.values.T.tocsr(), {(j, i): f for (i, j), f in self.formulas.items()})

    def fixed(self, scope: Scope, *key: str) -> sparse.csr_array:
        for formula in self.formulas.values():
            scope.number(formula, *key)
        return self.values


def read_entries(given: MatrixSpec, scope: Scope, *key: str, square: bool = False) -> Entries:
    """A flat list is one column."""
    with under(*key):
        if isinstance(given, DataFileSpec):
            stored = read_matrix(scope.files, given, square)
            scope.file_warnings += stored.warnings
            return Entries(sparse.csr_array(stored.values), {}, stored.states_size, stored.labels)
        rows = [row if isinstance(row, list) else [row] for row in given]
        values, formulas = np.zeros((len(rows), len(rows[0]))), {}
        for i, row in enumerate(rows):
            for j, entry in enumerate(row):
                place = (i, j) if isinstance(given[i], list) else (i,)
                values[i, j] = entry.value if entry.is_number() else scope.typical(entry, *place)
                if not entry.is_number() and names_in(entry):
                    formulas[i, j] = scope.formula(entry)
        return Entries(sparse.csr_array(values), formulas)


def shaped(entries: Entries, rows: int | None, columns: int, meaning: str, *key: str) -> Entries:
    """A vector may lie either way; a matrix is never transposed on a guess."""

    def fits(shape: tuple[int, int]) -> bool:
        return shape[1] == columns and rows in (None, shape[0])

    if fits(entries.shape):
        return entries
    turned = fits(entries.shape[::-1])
    if turned and 1 in entries.shape:
        return entries.transposed()
    wanted = f"{columns:,} columns" if rows is None else f"{rows:,} x {columns:,}"
    raise InputError(
        f"the matrix is {_size(entries)}, not {wanted}",
        "Transpose it." if turned else f"It needs {meaning}.",
        key,
    )


def refuse_oblong(entries: Entries, key: str) -> None:
    if entries.shape[0] != entries.shape[1]:
        raise InputError(
            f"the matrix is {_size(entries)}, not square",
            "Delete any row or column of labels, or check the file's format.",
            (key,),
        )


def symmetric(given: MatrixSpec, scope: Scope, stiffness: Entries | None, key: str) -> Entries:
    """A stiffness matrix, or a mass or damping matrix to go with one. A vector is its diagonal."""
    entries = read_entries(given, scope, key, square=True)
    size = None if stiffness is None else stiffness.shape[0]
    if stiffness is not None and not entries.states_size:
        entries = _placed(entries, stiffness, key)
    if 1 in entries.shape and entries.states_size:
        diagonal = sparse.diags_array(entries.values.toarray().ravel()).tocsr()
        entries = Entries(diagonal, {(i + j, i + j): f for (i, j), f in entries.formulas.items()})
    refuse_oblong(entries, key)
    if size not in (None, entries.shape[0]):
        remedy = "Give both for the same degrees of freedom."
        if key == "damping" and entries.shape[0] == 1:
            remedy = "For a damping ratio, write {type: modal, zeta: 0.05}."
        cause = f"the matrix is {_size(entries)}, but the stiffness is {size:,} x {size:,}"
        raise InputError(cause, remedy, (key,))
    _refuse_asymmetry(entries.values, key)
    return replace(entries, values=((entries.values + entries.values.T) / 2).tocsr())


def _placed(entries: Entries, stiffness: Entries, key: str) -> Entries:
    """A list of entries leaves out the degrees of freedom at which the matrix is zero."""
    size, listed = stiffness.shape[0], entries.shape[0]
    if entries.labels is not None and stiffness.labels is not None:
        if len(strays := np.setdiff1d(entries.labels, stiffness.labels)):
            cause = f"{described(int(strays[0]))} is not in the stiffness matrix"
            raise InputError(cause, "Export both from the same model and step.", (key,))
        places = stiffness.labels.searchsorted(entries.labels)
    elif entries.labels is not None or stiffness.labels is not None or listed >= size:
        return entries
    elif key == "mass" and size - listed > MASSLESS_AT_THE_END:
        raise InputError(
            f"the entries end at row {listed:,}, but the stiffness is {size:,} x {size:,}",
            f"Check that the file is complete. If the rest is massless, add `{size} {size} 0`.",
            (key,),
        )
    else:
        places = np.arange(listed)
    found = entries.values.tocoo()
    return Entries(
        sparse.csr_array((found.data, (places[found.row], places[found.col])), (size, size))
    )


def _refuse_asymmetry(matrix: sparse.csr_array, key: str) -> None:
    gap = (matrix - matrix.T).tocoo()
    scale: Floats = np.sqrt(np.abs(matrix.diagonal()))
    excess = np.abs(gap.data) - ASYMMETRY * scale[gap.row] * scale[gap.col]
    if not (excess > 0).any():
        return
    i, j = sorted((gap.row[excess.argmax()], gap.col[excess.argmax()]))
    one_sided = not (
        sparse.triu(matrix, 1).count_nonzero() and sparse.tril(matrix, -1).count_nonzero()
    )
    raise InputError(
        f"the matrix is not symmetric: row {i + 1}, column {j + 1} is {matrix[i, j]:.7g}, but "
        f"row {j + 1}, column {i + 1} is {matrix[j, i]:.7g}",
        "Only one triangle is filled; give both."
        if one_sided
        else "Correct it, or use `type: state_space` if it is meant.",
        (key,),
    )


def _size(entries: Entries) -> str:
    return "{:,} x {:,}".format(*entries.shape)
