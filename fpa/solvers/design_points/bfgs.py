"""Limited-memory BFGS for many searches at once.

Sources: the two-loop recursion of Nocedal (1980), each loop written as a triangular matrix, with
the damping of Powell (1978).
"""

import numpy as np

from fpa.model.arrays import Bools, Floats

FLATTEST = 0.02  # the least curvature believed, against that of |u|^2 / 2 (rule of thumb)


class LimitedMemoryBfgs:
    """Each row's inverse Hessian of the Lagrangian, which starts as the identity."""

    def __init__(self, size: int, rows: int, dimension: int) -> None:
        self._size = size
        self._scale = np.ones(rows)  # for directions not yet explored: as stiff as the last one
        self._steps, self._changes = np.zeros((2, rows, 0, dimension))  # the oldest first
        self._bends = np.zeros((rows, 0))  # each step times its own change
        # Of the triangle of each step times its own and later changes. It does the work of a loop.
        self._inverse = np.zeros((rows, 0, 0))

    def learn(self, step: Floats, change: Floats, usable: Bools) -> None:
        """`change` is that of the Lagrangian's gradient over `step`."""
        if not self._size:
            return
        change = np.where(usable[:, None], change, 0.0)
        length, bend = np.vecdot(step, step), np.vecdot(step, change)
        usable = usable & (length > 0)
        # Powell's damping keeps the estimate positive definite.
        flat = usable & (bend < FLATTEST * length)
        kept = np.divide((1 - FLATTEST) * length, length - bend, np.ones(len(step)), where=flat)
        change = kept[:, None] * change + (1 - kept[:, None]) * step
        bend = np.vecdot(step, change)
        inverse = np.divide(1, bend, np.zeros(len(step)), where=usable)
        stiffness = np.vecdot(change, change) * inverse
        self._scale = np.where(usable, 1 / np.maximum(stiffness, 1.0), self._scale)
        first = max(0, self._bends.shape[1] + 1 - self._size)
        older = self._inverse[:, first:, first:]
        overlaps = self._steps[:, first:] @ change[..., None]
        self._inverse = np.zeros((len(step), *(2 * [older.shape[1] + 1])))
        self._inverse[:, :-1, :-1], self._inverse[:, -1, -1] = older, inverse
        self._inverse[:, :-1, -1] = -(older @ overlaps)[..., 0] * inverse[:, None]
        self._steps, self._changes, self._bends = (
            np.concatenate([kept[:, first:], new[:, None]], axis=1)
            for kept, new in ((self._steps, step), (self._changes, change), (self._bends, bend))
        )

    def solve(self, vectors: Floats) -> Floats:
        """The inverse Hessian times each of (any, rows, dimension) vectors."""
        by_row = vectors.swapaxes(0, 1)
        factors = by_row @ self._steps.mT @ self._inverse.mT
        result = (by_row - factors @ self._changes) * self._scale[:, None, None]
        rest = factors * self._bends[:, None] - result @ self._changes.mT
        result += rest @ self._inverse @ self._steps
        solved: Floats = result.swapaxes(0, 1)
        return solved

    def keep(self, rows: Bools) -> None:
        self._steps, self._changes = self._steps[rows], self._changes[rows]
        self._bends, self._inverse = self._bends[rows], self._inverse[rows]
        self._scale = self._scale[rows]
