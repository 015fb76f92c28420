"""Compile a kernel or a generated program with numba, to self-contained object code."""

import math
from importlib import import_module
from typing import Any

import llvmlite.binding as llvm
from numba import from_dtype, types

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.kernels.primitives import kernel, select

_JOBS = {"simulate": ws.SIMULATE_JOB, "adjoint": ws.ADJOINT_JOB, "normals": ws.NORMALS_JOB}


def object_code(name: str, source: str, machine: Any, entry: str) -> bytes:
    function, signature = _program(source) if name == "program" else _kernel(name)
    function.compile(signature)
    compiled = function.overloads[signature]
    module = llvm.parse_assembly(compiled.library.get_llvm_str())
    module.get_function(compiled.fndesc.mangled_name).name = entry
    code: bytes = machine.emit_object(module)
    return code


def _program(source: str) -> tuple[Any, tuple[Any, ...]]:
    namespace: dict[str, Any] = {"__name__": __name__, "math": math, "select": select}
    exec(source, namespace)
    floats = types.CPointer(types.float64)
    return kernel(namespace["program"]), (types.int64, floats, floats, types.int64)


def _kernel(name: str) -> tuple[Any, tuple[Any, ...]]:
    module = import_module(f"fpa.engine.compiled.kernels.{name}")
    return getattr(module, name), (from_dtype(_JOBS[name]),)
