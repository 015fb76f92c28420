"""Matrices of which only a few columns change with time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fpa.model.arrays import Bools, Floats, Ints
from fpa.model.equations import PHASE
from fpa.model.symbolic import Affine, evaluate
from fpa.spec.expression import Expr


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
        matrix[:, self.columns] += self.changes[k]
        return matrix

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
