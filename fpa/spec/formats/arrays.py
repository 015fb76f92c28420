"""What the data-file readers return, and the limits and checks that they share."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fpa.spec.errors import InputError, suggestion

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    Matrix: TypeAlias = NDArray[np.float64] | csr_array

MAX_ENTRIES = 2**25
MAX_SPARSE_SIDE = 10**6


@dataclass(frozen=True, eq=False)
class Table:
    values: NDArray[np.float64]  # rows x columns
    names: tuple[str, ...] | None = None
    heading: str = ""  # all the text above the numbers, comments included
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class StoredMatrix:
    values: Matrix
    states_size: bool = True  # a bare list of entries does not show last rows of zeros
    labels: NDArray[np.int64] | None = None  # rising; they stand for each row's node and freedom
    warnings: tuple[str, ...] = ()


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


def chosen_name(names: list[str], given: str | None, key: str = "variable") -> str:
    """Of the array or the sheet to read, among those of a file."""
    if given is None and len(names) == 1:
        return names[0]
    if given is None:
        raise InputError(
            f"it holds {len(names)} {key}s",
            f"Write {{file: ..., {key}: ...}}. {suggestion('', names)}",
        )
    if given not in names:
        raise InputError(f"no {key} '{given}'", suggestion(given, names))
    return given


@contextmanager
def decoding(maker: str) -> Iterator[None]:
    """The libraries report a damaged file with many kinds of exception."""
    try:
        yield
    except (InputError, ImportError):
        raise
    except Exception as error:
        raise InputError(f"not a readable {maker} file ({error})", "Export it again.") from None
