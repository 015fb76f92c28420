"""Small linear and complementarity problems, solved in formulas so that every lane runs alike."""

from collections.abc import Mapping, Sequence

from fpa.spec.expression import ONE, ZERO, Expr, call, clipped, total, where

Matrix = Sequence[Mapping[int, Expr]]  # each row's entries by column; those left out are zero

REDUNDANT = 1e-10  # added to the diagonal, which shares the force among constraints that coincide
# Changes of the active set. It starts from the last substep's, and the next substep goes on.
MOST_ITERATIONS = 3


def solved(matrix: Matrix, right: Sequence[Expr]) -> list[Expr]:
    """By Gaussian elimination in the order given, so the diagonal must be strong."""
    rows, values = [dict(row) for row in matrix], list(right)
    inverses = []
    for k, pivot_row in enumerate(rows):
        inverses.append(ONE / pivot_row.pop(k))
        for i in range(k + 1, len(rows)):
            if k in rows[i]:
                factor = rows[i].pop(k) * inverses[k]
                values[i] -= factor * values[k]
                for j, entry in pivot_row.items():
                    rows[i][j] = rows[i].get(j, ZERO) - factor * entry
    for k in reversed(range(len(rows))):
        known = total(entry * values[j] for j, entry in rows[k].items())
        values[k] = (values[k] - known) * inverses[k]
    return values


def solved_in_box(
    matrix: Matrix,
    start: Sequence[Expr],
    residual: Sequence[Expr],
    bounds: Sequence[Sequence[Expr]],
) -> list[Expr]:
    """The y that makes residual - matrix (y - start) zero, but where that pushes y against a bound.

    By the primal-dual active set method (Hintermüller, Ito and Kunisch 2002).
    """
    y, left = list(start), list(residual)
    is_coupled = any(len(row) > 1 for row in matrix)
    for _ in range(min(MOST_ITERATIONS, len(y)) if is_coupled else 1):
        trial = [y[i] + left[i] / row[i] for i, row in enumerate(matrix)]
        held = [clipped(value, *ends) for value, ends in zip(trial, bounds, strict=True)]
        if not is_coupled:
            return held
        free = [call("==", a, b) for a, b in zip(trial, held, strict=True)]
        masked = [
            {j: where(free[i], entry, 0) for j, entry in row.items()}
            | {i: where(free[i], (1 + REDUNDANT) * row[i], 1)}
            for i, row in enumerate(matrix)
        ]
        step = solved(masked, [where(free[i], left[i], held[i] - y[i]) for i in range(len(y))])
        y = [where(free[i], y[i] + step[i], held[i]) for i in range(len(y))]
        left = [
            left[i] - total(e * step[j] for j, e in row.items()) for i, row in enumerate(matrix)
        ]
    return [clipped(value, *ends) for value, ends in zip(y, bounds, strict=True)]
