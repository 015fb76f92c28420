"""Object code that needs neither numba nor a C runtime's mathematics.

A program is written as LLVM instructions directly. The shared kernels go through numba.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import Any

import llvmlite.binding as llvm

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.target import ENTRY, Target
from fpa.engine.compiled.vector.modules import program_module, routine_functions
from fpa.engine.jit import compiling

_JOBS = {"simulate": ws.SIMULATE_JOB, "adjoint": ws.ADJOINT_JOB, "normals": ws.NORMALS_JOB}


def program_code(source: str, target: Target) -> bytes:
    module = _parsed(program_module(source, target, ENTRY), target)
    code: bytes = target.machine().emit_object(module)
    return code


def kernel_code(name: str, target: Target) -> bytes:
    with compiling():
        module = _from_numba(name)
        declared = (function.name for function in module.functions if function.is_declaration)
        called = [name.removeprefix("fpa_") for name in declared if name.startswith("fpa_")]
        routines = routine_functions(called, 1, target.has_fma, "alwaysinline")
        module.link_in(_parsed("\n".join(routines), target))
        machine = target.machine()
        _optimise(module, machine)
        _refuse_other_conventions(module)
    code: bytes = machine.emit_object(module)
    return code


def _parsed(text: str, target: Target) -> Any:
    module = llvm.parse_assembly(text)
    module.triple, module.data_layout = target.triple, str(target.machine().target_data)
    return module


def _from_numba(name: str) -> Any:
    from numba import from_dtype

    function = getattr(import_module(f"fpa.engine.compiled.kernels.{name}"), name)
    signature = (from_dtype(_JOBS[name]),)
    with _unoptimised():
        function.compile(signature)
    module = llvm.parse_assembly(function.inspect_llvm(signature))
    module.get_function(function.overloads[signature].fndesc.mangled_name).name = ENTRY
    return module


@contextmanager
def _unoptimised() -> Iterator[None]:
    """numba would optimise each function anew in every caller; one pass at the end is enough.

    That takes private interfaces. Without them, compiling is only slower.
    """
    with ExitStack() as stack:
        with suppress(ImportError, AttributeError, TypeError):
            from numba import config
            from numba.core.compiler_lock import global_compiler_lock
            from numba.core.registry import cpu_target

            stack.enter_context(global_compiler_lock)
            cpu_target.target_context.codegen()  # set up with the user's settings, not with ours
            stack.callback(setattr, config, "OPT", config.OPT)
            config.OPT = type(config.OPT)(0)
        yield


def _optimise(module: Any, machine: Any) -> None:
    for function in module.functions:
        if not function.is_declaration and function.name != ENTRY:
            function.linkage = "internal"
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization, tuning.loop_unrolling = True, False, False
    builder = llvm.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)


def _refuse_other_conventions(module: Any) -> None:
    """Either would crash the process when the code is loaded or called."""
    if [str(argument.type) for argument in module.get_function(ENTRY).arguments] != ["ptr"] * 3:
        raise TypeError("its calling convention has changed")
    for symbol in (*module.functions, *module.global_variables):
        if symbol.is_declaration and not symbol.name.startswith("llvm."):
            raise TypeError(f"its code calls {symbol.name}")
