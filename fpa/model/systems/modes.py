"""The lowest natural modes of sparse mass and stiffness matrices."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh, splu

from fpa.model.arrays import Floats, Ints
from fpa.spec.errors import InputError
from fpa.spec.systems import MAX_STATES

Solver = Callable[[Floats], Floats]

MAX_MODES = MAX_STATES // 2
MAX_SHAPE_NUMBERS = 50_000_000
SMALLEST_PIVOT = 1e-13  # of its diagonal entry; rounding leaves less of a singular matrix
SHIFT = 1e-7  # of a typical squared frequency, to make a free structure's stiffness invertible
WIDEST_SPREAD = 1e13  # of the squared frequencies, beyond which the highest is lost in rounding
SUPPORT = (
    1e36  # the stiffness with which Abaqus marks a fixed degree of freedom, which adds no mode
)


@dataclass(frozen=True)
class Modes:
    omegas: Floats
    shapes: Floats  # (degrees of freedom, modes), of unit modal mass
    massless: Ints
    complete: bool
    deflection: Solver | None  # under static forces; None if the structure can move freely
    local_deflection: Solver  # of the massless degrees of freedom, with the others held


def natural_modes(mass: sparse.csr_array, stiffness: sparse.csr_array, kept: int | None) -> Modes:
    has_mass = abs(mass).sum(axis=1) > 0
    massed, massless = np.flatnonzero(has_mass), np.flatnonzero(~has_mass)
    inertia = mass[massed][:, massed]
    if not len(massed) or _solver(inertia) is None:
        raise InputError(
            "the mass matrix is zero, negative or singular",
            "A degree of freedom needs a positive mass, or a row and a column of zeros.",
            ("mass",),
        )
    free = int((stiffness.diagonal()[massed] < SUPPORT).sum()) or len(massed)
    count = _count(kept, free, mass.shape[0])
    deflection = _solver(stiffness)
    typical = float(np.median(np.abs(stiffness.diagonal()[massed]) / inertia.diagonal()))
    shift = 0.0 if deflection else SHIFT * (typical or 1.0)
    shifted = deflection or _solver(stiffness + shift * mass)
    if shifted is None:
        raise _unstable(stiffness, massless)
    inverses, vectors = _largest(_confined(shifted, massed, len(has_mass)), inertia, count)
    if inverses[-1] * WIDEST_SPREAD < inverses[0]:
        raise InputError(
            "the natural frequencies span too wide a range to be computed",
            "Keep fewer `modes`, or make tiny masses exactly 0.",
        )
    squares = 1 / inverses - shift
    squares[squares < 1e-6 * shift] = 0.0
    shapes = np.zeros((len(has_mass), count))
    shapes[massed] = vectors
    local = _local_deflection(stiffness, massless)
    shapes -= local(stiffness @ shapes)
    return Modes(np.sqrt(squares), shapes, massless, count == free, deflection, local)


def _count(kept: int | None, available: int, size: int) -> int:
    most = min(MAX_MODES, MAX_SHAPE_NUMBERS // size)
    if kept is not None and kept > available:
        cause = f"only {available:,} degrees of freedom have mass"
        raise InputError(cause, f"Keep {available} modes or fewer.", ("modes",))
    if (kept or available) > most:
        cause = f"{kept or available:,} modes are more than the limit of {most}"
        raise InputError(cause, "Keep the lowest, as in `modes: 50`.", ("modes",))
    return kept or available


def _solver(matrix: sparse.csr_array) -> Solver | None:
    """None unless the matrix is positive definite, which its pivots show."""
    diagonal = matrix.diagonal()
    if (diagonal <= 0).any():
        return None
    try:
        factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    pivots = factors.U.diagonal()[factors.perm_c]
    definite = (factors.perm_r == factors.perm_c).all() and (
        pivots > SMALLEST_PIVOT * diagonal
    ).all()
    solve: Solver = factors.solve
    return solve if definite else None


def _confined(solve: Solver, kept: Ints, size: int) -> Solver:
    """The flexibility of some degrees of freedom: the inverse of their condensed stiffness."""

    def flexibility(forces: Floats) -> Floats:
        spread = np.zeros((size, *forces.shape[1:]))
        spread[kept] = forces
        return solve(spread)[kept]

    return flexibility


def _largest(flexibility: Solver, mass: sparse.csr_array, count: int) -> tuple[Floats, Floats]:
    """The largest 1 / omega^2 first. In this form, stiff parts cost the low modes no digits."""
    size = mass.shape[0]
    if size <= 2 * count + 20:
        root = np.linalg.cholesky(mass.toarray())
        values, vectors = np.linalg.eigh(root.T @ flexibility(root))
        vectors = np.linalg.solve(root.T, vectors)
    else:
        inverse = LinearOperator((size, size), flexibility, dtype=float)
        start = np.random.default_rng(0).standard_normal(size)
        try:  # With OPinv, eigsh takes only the shape of its first argument.
            squares, vectors = eigsh(inverse, count, mass, sigma=0.0, v0=start, OPinv=inverse)
        except ArpackError:
            raise InputError("the modes did not converge", "Try more or fewer `modes`.") from None
        values = 1 / squares
    order = np.argsort(-values)[:count]
    return values[order], vectors[:, order]


def _local_deflection(stiffness: sparse.csr_array, massless: Ints) -> Solver:
    if not len(massless):
        return np.zeros_like
    solve = _solver(stiffness[massless][:, massless])
    if solve is None:
        raise _unstable(stiffness, massless)

    def deflection(forces: Floats) -> Floats:
        result = np.zeros_like(forces)
        result[massless] = solve(forces[massless])
        return result

    return deflection


def _unstable(stiffness: sparse.csr_array, massless: Ints) -> InputError:
    diagonal = stiffness.diagonal()
    if len(empty := massless[diagonal[massless] == 0]):
        cause = f"degree of freedom {empty[0] + 1} has neither mass nor stiffness"
        return InputError(cause, "Delete its row and column.", ("stiffness",))
    detail = "it has a negative eigenvalue, or a part without mass moves freely"
    if diagonal.min() < 0:
        detail = f"entry {diagonal.argmin() + 1} of its diagonal is negative"
    return InputError(
        f"the system is unstable: the stiffness is not positive definite ({detail})",
        "Check the signs and the supports.",
        ("stiffness",),
    )
