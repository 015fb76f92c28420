"""Arithmetic on rows that hold one number for each of `LANES` paths."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

LANES = 64
CACHE_LINE = 64  # bytes
# Code that may be rounded otherwise gives other digits when it is fresh than from numba's cache.
SAME_ROUNDING = {"nnan", "ninf", "nsz"}


def compiled(function: Any) -> Any:
    # Without numba's runtime, whose counting of references to each row took half the time.
    options: dict[str, Any] = {"fastmath": SAME_ROUNDING, "error_model": "numpy", "_nrt": False}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written
        return njit(**options)(function)


def aligned(*shape: int) -> Any:
    """An empty array whose rows start on cache lines."""
    size = 4 * int(np.prod(shape))
    room = np.empty(size + CACHE_LINE, np.uint8)
    return room[-room.ctypes.data % CACHE_LINE :][:size].view(np.float32).reshape(shape)


@intrinsic  # type: ignore[untyped-decorator]
def add_product(typing: Any, total: Any, left: Any, right: Any) -> Any:
    """total += left * right, on the first `LANES` numbers of contiguous arrays.

    A loop would check each time whether they overlap, which takes longer than the sum.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        row = ir.VectorType(ir.FloatType(), LANES).as_pointer()
        places = [
            builder.bitcast(context.make_array(kind)(context, builder, value).data, row)
            for kind, value in zip(signature.args, values, strict=True)
        ]
        before, *factors = (builder.load(place, align=4) for place in places)
        after = builder.fadd(before, builder.fmul(*factors, flags=["fast"]), flags=["fast"])
        builder.store(after, places[0], align=4)

    return types.void(total, left, right), generate
