"""Sums of numbers times expressions, and the check that a linear system is stable."""

from collections.abc import Sequence

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.grid import Grid
from fpa.spec.errors import InputError
from fpa.spec.expression import Expr, dot

MAX_TERMS = 250_000  # in a system's equations; a nonlinear one has code for each
TOLERATED_GROWTH = 1e-3  # over the whole run; rounding puts undamped modes on either side of 0


def combination(weights: Floats, terms: Sequence[Expr]) -> Expr:
    used = np.flatnonzero(weights)
    return dot(weights[used].tolist(), [terms[i] for i in used.tolist()])


def refuse_too_many(terms: int, remedy: str, *key: str) -> None:
    if terms > MAX_TERMS:
        raise InputError(f"{terms:,} terms are more than the limit of {MAX_TERMS:,}", remedy, key)


def refuse_unstable(state_matrix: Floats, grid: Grid, remedy: str, *key: str) -> None:
    roots = np.linalg.eigvals(state_matrix)
    worst = roots[roots.real.argmax()]
    if worst.real > max(TOLERATED_GROWTH / grid.duration, 1e-12 * np.abs(roots).max()):
        raise InputError(
            f"the system is unstable: a mode of {abs(worst.imag):.4g} rad/s grows as "
            f"exp({worst.real:.3g} t)",
            remedy,
            key,
        )
