"""A block of lanes as one value, so that a long sum of rows stays in the registers."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from fpa.engine.compiled.kernels.primitives import Pointer, primitive

BLOCK = 32  # lanes; their rows of a hundred features fit into the nearest cache

Block = Any
_VECTOR = ir.VectorType(ir.DoubleType(), BLOCK)


class _BlockType(types.Type):  # type: ignore[misc]
    pass


register_model(_BlockType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _emit_block(builder: Any, _: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), BLOCK)(None))


def _emit_add_scaled(builder: Any, _: Any, total: Any, gain: Any, array: Any, index: Any) -> Any:
    address = builder.bitcast(builder.gep(array, [index]), _VECTOR.as_pointer())
    row = builder.load(address, align=8)
    product = builder.fmul(_emit_block(builder, _, gain), row, flags=["contract"])
    return builder.fadd(total, product, flags=["contract"])


def _emit_store_sum(builder: Any, status: Any, array: Any, first: Any, second: Any) -> Any:
    address = builder.bitcast(array, _VECTOR.as_pointer())
    builder.store(builder.fadd(first, second), address, align=8)
    return status(0)


_BLOCK, _ARRAY = _BlockType("block"), types.CPointer(types.float64)

block_of: Callable[[float], Block] = primitive(_BLOCK, [types.float64], _emit_block)
# add_scaled(total, gain, array, index) is total + gain * array[index : index + BLOCK].
add_scaled: Callable[[Block, float, Pointer[float], int], Block] = primitive(
    _BLOCK, [_BLOCK, types.float64, _ARRAY, types.int64], _emit_add_scaled
)
store_sum: Callable[[Pointer[float], Block, Block], int] = primitive(
    types.int32, [_ARRAY, _BLOCK, _BLOCK], _emit_store_sum
)
