"""Pointers, bit casts and calls for kernels, which use no arrays and raise nothing.

That keeps their machine code free of numba's runtime, so it loads without numba.
"""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast

from llvmlite import ir
from llvmlite.binding import add_symbol
from numba import njit, types
from numba.extending import intrinsic

from fpa.engine.compiled.workspace import STRIDE

Job = Any  # a record with the fields that workspace.py lists
Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")


class Pointer(Protocol[Item]):
    def __getitem__(self, index: int) -> Item: ...

    def __setitem__(self, index: int, value: Item) -> None: ...


def kernel(function: Function) -> Function:
    # Full fastmath would assume that there is no NaN, and hide diverged paths.
    options = {"fastmath": {"contract", "arcp"}, "error_model": "numpy"}
    return cast(Function, njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(function))


def primitive(result: Any, arguments: list[Any], emit: Callable[..., Any]) -> Any:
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

    return primitive(types.CPointer(item), [types.int64] * 2, emit)


def _emit_program_call(builder: Any, result: Any, address: Any, op: Any, *rest: Any) -> Any:
    memory, lanes = rest
    array = ir.DoubleType().as_pointer()
    arrays = [builder.inttoptr(builder.extract_value(memory, i), array) for i in range(3)]
    prototype = ir.FunctionType(result, [_INT, array, array, array, _INT])
    return builder.call(builder.inttoptr(address, prototype.as_pointer()), [op, *arrays, lanes])


def _routine(name: str) -> Callable[[float], float]:
    """A function of vector/lowering.py, which the compiler links in."""
    symbol = f"fpa_{name}"
    add_symbol(symbol, 1)  # numba links a copy of each kernel for itself, but never runs it

    def emit(builder: Any, real: Any, x: Any) -> Any:
        module, prototype = builder.module, ir.FunctionType(real, [real])
        return builder.call(
            module.globals.get(symbol) or ir.Function(module, prototype, symbol), [x]
        )

    return cast(Callable[[float], float], primitive(types.float64, [types.float64], emit))


def _emit_prefetch(builder: Any, status: Any, address: Any) -> Any:
    pointer = builder.inttoptr(address, ir.IntType(8).as_pointer())
    prototype = ir.FunctionType(ir.VoidType(), [pointer.type, status, status, status])
    hint = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=prototype)
    builder.call(hint, [pointer, status(0), status(3), status(1)])  # to read, to keep, of data
    return status(0)


def _emit_sqrt(builder: Any, real: Any, x: Any) -> Any:
    """math.sqrt would be the C runtime's."""
    return builder.call(builder.module.declare_intrinsic("llvm.sqrt", [real]), [x])


def _emit_cast(builder: Any, result: Any, value: Any) -> Any:
    return builder.bitcast(value, result)


_INT = ir.IntType(64)

floats: Callable[[int, int], Pointer[float]] = _offset(types.float64, 1)
singles: Callable[[int, int], Pointer[float]] = _offset(types.float32, 1)
ints: Callable[[int, int], Pointer[int]] = _offset(types.int64, 1)
float_row: Callable[[int, int], Pointer[float]] = _offset(types.float64, STRIDE)
int_row: Callable[[int, int], Pointer[int]] = _offset(types.int64, STRIDE)
bits_of: Callable[[float], int] = primitive(types.int64, [types.float64], _emit_cast)
from_bits: Callable[[int], float] = primitive(types.float64, [types.int64], _emit_cast)
shift_right: Callable[[int, int], int] = primitive(
    types.int64, [types.int64] * 2, lambda builder, _, value, count: builder.lshr(value, count)
)
wrapping_add: Callable[[int, int], int] = primitive(
    types.int64, [types.int64] * 2, lambda builder, _, left, right: builder.add(left, right)
)
select: Callable[[bool, float, float], float] = primitive(
    types.float64,
    [types.boolean, types.float64, types.float64],
    lambda builder, _, condition, yes, no: builder.select(condition, yes, no),
)
sqrt: Callable[[float], float] = primitive(types.float64, [types.float64], _emit_sqrt)
prefetch: Callable[[int], int] = primitive(types.int32, [types.int64], _emit_prefetch)
# run(program, operation, (scalars, work, scratch), lanes)
run: Callable[[int, int, tuple[int, int, int], int], int] = primitive(
    types.int64,
    [types.int64, types.int64, types.UniTuple(types.int64, 3), types.int64],
    _emit_program_call,
)
bounded_exp = _routine("bounded_exp")
log_of_normal = _routine("log_of_normal")
small_sine = _routine("small_sine")
small_cosine = _routine("small_cosine")
