"""Compile a kernel or a generated program with numba, to self-contained object code."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import llvmlite.binding as llvm
from numba import config, from_dtype, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.codegen import VECTORISED
from fpa.engine.compiled.kernels import functions
from fpa.engine.compiled.kernels.primitives import kernel, select

_JOBS = {"simulate": ws.SIMULATE_JOB, "adjoint": ws.ADJOINT_JOB, "normals": ws.NORMALS_JOB}


def object_code(name: str, source: str, machine: Any, entry: str) -> bytes:
    function, signature = _program(source) if name == "program" else _kernel(name)
    with _unoptimised():
        function.compile(signature)
    compiled = function.overloads[signature]
    module = llvm.parse_assembly(compiled.library.get_llvm_str())
    module.get_function(compiled.fndesc.mangled_name).name = entry
    _optimise(module, entry, machine)
    code: bytes = machine.emit_object(module)
    return code


@contextmanager
def _unoptimised() -> Iterator[None]:
    """numba would optimise each function anew in every caller; one pass at the end is enough."""
    with global_compiler_lock:
        cpu_target.target_context.codegen()  # set up with the user's own settings, not with ours
        usual, config.OPT = config.OPT, type(config.OPT)(0)
        try:
            yield
        finally:
            config.OPT = usual


def _optimise(module: Any, entry: str, machine: Any) -> None:
    for function in module.functions:
        if not function.is_declaration and function.name != entry:
            function.linkage = "internal"
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization, tuning.loop_unrolling = True, False, False
    builder = llvm.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)


def _program(source: str) -> tuple[Any, tuple[Any, ...]]:
    namespace: dict[str, Any] = {"__name__": __name__, "math": math, "select": select}
    namespace |= {name: getattr(functions, name) for name in VECTORISED}
    namespace |= {"nan": math.nan, "inf": math.inf}  # as numbers print
    exec(source, namespace)
    floats = types.CPointer(types.float64)
    return kernel(namespace["program"]), (types.int64, floats, floats, types.int64)


def _kernel(name: str) -> tuple[Any, tuple[Any, ...]]:
    module = import_module(f"fpa.engine.compiled.kernels.{name}")
    return getattr(module, name), (from_dtype(_JOBS[name]),)
