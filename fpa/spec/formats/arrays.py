"""What the data-file readers return, and the limits that they share."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fpa.spec.errors import InputError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    Matrix: TypeAlias = NDArray[np.float64] | csr_array

MAX_ENTRIES = 2**25
MAX_SPARSE_SIDE = 10**6


@dataclass(frozen=True, eq=False)
class Table:
    values: NDArray[np.float64]  # rows x columns
    names: tuple[str, ...] | None = None


def check_shape(shape: tuple[int, ...], sparse: bool = False) -> None:
    """Call with the shape that a file declares, before memory is spent on it."""
    size = " x ".join(f"{side:,}" for side in shape)
    if len(shape) > 2:
        raise InputError(f"the array is {size}", "Store a matrix or a vector.")
    if min(shape, default=1) < 1:
        raise InputError(f"the array is empty ({size})", "Export it again.")
    if sparse and max(shape) > MAX_SPARSE_SIDE:
        raise InputError(
            f"the matrix is {size}, beyond the limit of {MAX_SPARSE_SIDE:,} rows or columns",
            "Reduce the model first.",
        )
    if not sparse and math.prod(shape) > MAX_ENTRIES:
        raise InputError(
            f"the array is {size}, beyond the limit of {MAX_ENTRIES:,} entries",
            "Store a matrix sparse, or shorten a table.",
        )
