"""Matrices of which only a few columns change with time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fpa.model.arrays import Bools, Floats, Ints
from fpa.model.equations import PHASE
from fpa.model.symbolic import Affine, evaluate
from fpa.spec.expression import Expr

# Entries, below which a product costs less than any cleverness; and the share of them that is not
# zero, below which a sparse product is the faster (rules of thumb).
SMALL, SPARSE = 20_000, 0.05


@dataclass(frozen=True)
class Varying:
    """`constant`, plus `changes[k]` in the given columns."""

    constant: Floats
    columns: Ints
    changes: Floats  # (times, rows, columns)

    def at(self, k: int) -> Floats:
        if not len(self.columns):
            return self.constant
        matrix = self.constant.copy()
        matrix[:, self._span] += self.changes[k]
        return matrix

    def in_columns(self, k: int, columns: Ints) -> Floats:
        change: Floats = self.changes[k] @ (self.columns[:, None] == columns)
        return self.constant[:, columns] + change

    def times(self, k: int, vectors: Floats) -> Floats:
        if self.constant.size < SMALL:
            return self.at(k) @ vectors
        product: Floats = self._large[0] @ vectors
        if len(self.columns):
            product += self.changes[k] @ vectors[self.columns]
        return product

    def transposed_times(self, k: int, vectors: Floats) -> Floats:
        if self.constant.size < SMALL:
            return self.at(k).T @ vectors
        product: Floats = self._large[1] @ vectors
        product[self.columns] += self.changes[k].T @ vectors
        return product

    @cached_property
    def _span(self) -> slice | Ints:
        """The columns, as a slice if they are neighbours, which is several times quicker."""
        first, last = self.columns[[0, -1]].tolist()
        return slice(first, last + 1) if last - first < len(self.columns) else self.columns

    @cached_property
    def _large(self) -> tuple[Any, Any]:
        """The constant part and its transpose. Uncoupled modes make them sparse."""
        if np.count_nonzero(self.constant) > SPARSE * self.constant.size:
            return self.constant, self.constant.T
        from scipy.sparse import csr_array

        return csr_array(self.constant), csr_array(self.constant.T)

    def is_finite(self) -> bool:
        return bool(np.isfinite(self.constant).all() and np.isfinite(self.changes).all())


class Coefficients:
    """The matrix of affine forms: numbers, and formulas in time."""

    def __init__(self, forms: Sequence[Affine], names: Sequence[str], rows: int = 0) -> None:
        column_of = {name: i for i, name in enumerate(names)}
        self.constant = np.zeros((rows or len(forms), len(names)))
        self.varies: Bools = np.zeros(self.constant.shape, dtype=bool)
        self._formulas: dict[tuple[int, int], Expr] = {}
        for row, form in enumerate(forms):
            for name, term in form.items():
                if term.is_number():
                    self.constant[row, column_of[name]] = term.value
                else:
                    self._formulas[row, column_of[name]] = term
                    self.varies[row, column_of[name]] = True
        self.rows = np.flatnonzero(self.varies.any(axis=1))
        self.columns = np.flatnonzero(self.varies.any(axis=0))

    def block(self, time: Floats, phase: Floats | float) -> Floats:
        """The varying part within its own rows and columns, at each time."""
        result = np.zeros((len(time), len(self.rows), len(self.columns)))
        values = evaluate(list(self._formulas.values()), {"t": time, PHASE.name: phase})
        for (row, column), value in zip(self._formulas, values, strict=True):
            result[:, self.rows.searchsorted(row), self.columns.searchsorted(column)] = value
        return result

    def sampled(self, time: Floats, phase: Floats | float) -> Varying:
        changes = np.zeros((len(time), len(self.constant), len(self.columns)))
        changes[:, self.rows] = self.block(time, phase)
        return Varying(self.constant, self.columns, changes)
