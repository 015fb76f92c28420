"""Pointers, bit casts and calls for kernels, which use no arrays and raise nothing.

That keeps their machine code free of numba's runtime, so it loads without numba.
"""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast

from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from fpa.engine.compiled.workspace import STRIDE

Job = Any  # a record with the fields that workspace.py lists
Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")


class Pointer(Protocol[Item]):
    def __getitem__(self, index: int) -> Item: ...

    def __setitem__(self, index: int, value: Item) -> None: ...


def inlined(function: Function) -> Function:
    """However often it is called: a call would stop a loop from vectorising."""
    return kernel(function, forceinline=True)


def kernel(function: Function, **options: Any) -> Function:
    # Full fastmath would assume that there is no NaN, and hide diverged paths.
    options |= {"fastmath": {"contract", "arcp"}, "error_model": "numpy"}
    return cast(Function, njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(function))


def _primitive(result: Any, arguments: list[Any], emit: Callable[..., Any]) -> Any:
    """An intrinsic of one to four arguments; emit(builder, result_type, *values) builds it."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, context.get_value_type(result), *values)

    typed = result(*arguments), generate
    typers: list[Callable[..., Any]] = [
        lambda context, a: typed,
        lambda context, a, b: typed,
        lambda context, a, b, c: typed,
        lambda context, a, b, c, d: typed,
    ]
    return intrinsic(typers[len(arguments) - 1])


def _offset(item: Any, stride: int) -> Any:
    def emit(builder: Any, pointer: Any, address: Any, index: Any) -> Any:
        return builder.gep(builder.inttoptr(address, pointer), [builder.mul(index, _INT(stride))])

    return _primitive(types.CPointer(item), [types.int64] * 2, emit)


def _emit_call(builder: Any, status: Any, address: Any, *values: Any) -> Any:
    # numba's calling convention: places for a result and an exception come first.
    with builder.goto_entry_block():
        unused = builder.alloca(_INT, 2)
    arguments = [unused, unused, *values]
    prototype = ir.FunctionType(status, [argument.type for argument in arguments])
    return builder.call(builder.inttoptr(address, prototype.as_pointer()), arguments)


def _emit_program_call(builder: Any, status: Any, address: Any, op: Any, *rest: Any) -> Any:
    memory, lanes = rest
    scalars, work = (builder.extract_value(memory, i) for i in range(2))
    pointers = [builder.inttoptr(part, ir.DoubleType().as_pointer()) for part in (scalars, work)]
    return _emit_call(builder, status, address, op, *pointers, lanes)


def _emit_prefetch(builder: Any, status: Any, address: Any) -> Any:
    pointer = builder.inttoptr(address, ir.IntType(8).as_pointer())
    prototype = ir.FunctionType(ir.VoidType(), [pointer.type, status, status, status])
    hint = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=prototype)
    builder.call(hint, [pointer, status(0), status(3), status(1)])  # to read, to keep, of data
    return status(0)


def _emit_cast(builder: Any, result: Any, value: Any) -> Any:
    return builder.bitcast(value, result)


_INT = ir.IntType(64)

floats: Callable[[int, int], Pointer[float]] = _offset(types.float64, 1)
singles: Callable[[int, int], Pointer[float]] = _offset(types.float32, 1)
ints: Callable[[int, int], Pointer[int]] = _offset(types.int64, 1)
float_row: Callable[[int, int], Pointer[float]] = _offset(types.float64, STRIDE)
int_row: Callable[[int, int], Pointer[int]] = _offset(types.int64, STRIDE)
bits_of: Callable[[float], int] = _primitive(types.int64, [types.float64], _emit_cast)
from_bits: Callable[[int], float] = _primitive(types.float64, [types.int64], _emit_cast)
shift_right: Callable[[int, int], int] = _primitive(
    types.int64, [types.int64] * 2, lambda builder, _, value, count: builder.lshr(value, count)
)
wrapping_add: Callable[[int, int], int] = _primitive(
    types.int64, [types.int64] * 2, lambda builder, _, left, right: builder.add(left, right)
)
select: Callable[[bool, float, float], float] = _primitive(
    types.float64,
    [types.boolean, types.float64, types.float64],
    lambda builder, _, condition, yes, no: builder.select(condition, yes, no),
)
prefetch: Callable[[int], int] = _primitive(types.int32, [types.int64], _emit_prefetch)
# run(program, operation, (scalars, work), lanes)
run: Callable[[int, int, tuple[int, int], int], int] = _primitive(
    types.int32,
    [types.int64, types.int64, types.UniTuple(types.int64, 2), types.int64],
    _emit_program_call,
)
