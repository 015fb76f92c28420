"""Machine code by source, kept on disk. A warm start loads it without importing numba."""

import ctypes
import hashlib
import os
import tempfile
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from fpa.engine.compiled.workspace import packed

ENTRY = "fpa_entry"

_lock = threading.Lock()
_loaded: dict[tuple[str, str], tuple[int, Any]] = {}
# numba's calling convention: a place for the result, one for an exception, then the arguments.
_Kernel = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)


def cache_folder() -> Path:
    if chosen := os.environ.get("FPA_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "fpa"


def program_address(source: str) -> int:
    return _address("program", source)


def run_kernel(name: str, kind: np.dtype[np.void], fields: Mapping[str, Any]) -> None:
    """Run a kernel on one job, with the GIL released."""
    job, unused = packed(kind, fields), np.zeros(2, np.int64)
    _Kernel(_address(name, ""))(unused.ctypes.data, unused[1:].ctypes.data, job.ctypes.data)


def _address(name: str, source: str) -> int:
    with _lock:
        if (name, source) not in _loaded:
            key = hashlib.sha256(_toolchain() + source.encode()).hexdigest()[:32]
            code = _cached(cache_folder() / f"{name}-{key}.bin", lambda: _compile(name, source))
            _loaded[name, source] = _load(code)
        return _loaded[name, source][0]


def _compile(name: str, source: str) -> bytes:
    from fpa.engine.compiled.compiler import object_code

    return object_code(name, source, _target_machine(), ENTRY)


def _cached(path: Path, build: Callable[[], bytes]) -> bytes:
    """A missing, damaged or unwritable cache costs a compilation and nothing else."""
    with suppress(OSError):
        stored = path.read_bytes()
        if stored[:32] == _checksum(path, stored[32:]):
            return stored[32:]
    code = build()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            draft = Path(scratch) / path.name
            draft.write_bytes(_checksum(path, code) + code)
            draft.replace(path)
    return code


def _checksum(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()


def _load(code: bytes) -> tuple[int, Any]:
    """The entry's address, and the object that owns its memory."""
    machine = _target_machine()
    owner = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    owner.add_object_file(llvm.ObjectFileRef.from_data(code))
    owner.finalize_object()
    return owner.get_function_address(ENTRY), owner


def _target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(
        cpu=llvm.get_host_cpu_name(),
        features=llvm.get_host_cpu_features().flatten(),
        opt=3,
        reloc="static" if target.name.startswith("x86") else "default",
        codemodel="jitdefault",
        jit=True,
    )


@cache
def _toolchain() -> bytes:
    """All that machine code depends on besides its source: the processor and our kernels."""
    here = Path(__file__).parent
    files = [
        here / "workspace.py",
        here / "compiler.py",
        here.parent / "steering.py",
        *sorted(here.glob("kernels/*.py")),
    ]
    processor = llvm.get_host_cpu_name() + llvm.get_host_cpu_features().flatten()
    host: str = llvmlite.__version__ + llvm.get_process_triple() + processor
    return host.encode() + b"".join(file.read_bytes() for file in files)
