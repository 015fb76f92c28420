"""Machine code by source, kept on disk. A warm start loads it without importing numba."""

import ctypes
import hashlib
import os
import tempfile
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from fpa.engine.activity import busy
from fpa.engine.compiled.target import ENTRY, host
from fpa.engine.compiled.workspace import packed

PATIENCE = 60.0  # seconds to wait for another process that is compiling the same code

_lock = threading.Lock()
_loaded: dict[tuple[str, str], tuple[int, Any]] = {}
# numba's calling convention: a place for the result, one for an exception, then the arguments.
_Kernel = ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_void_p] * 3)
_Program = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, *[ctypes.c_void_p] * 3, ctypes.c_int64)
_NO_OPERATION = -1


class Loaded(NamedTuple):
    address: int
    scratch: int  # the numbers that it needs for itself


def cache_folder() -> Path:
    if chosen := os.environ.get("FPA_CACHE"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("fpa", appauthor=False)


def load_program(source: str) -> Loaded:
    address = _address("program", source)
    return Loaded(address, _Program(address)(_NO_OPERATION, None, None, None, 0))


def run_kernel(name: str, kind: np.dtype[np.void], fields: Mapping[str, Any]) -> None:
    """Run a kernel on one job, with the GIL released."""
    job, unused = packed(kind, fields), np.zeros(2, np.int64)
    _Kernel(_address(name, ""))(unused.ctypes.data, unused[1:].ctypes.data, job.ctypes.data)


def _address(name: str, source: str) -> int:
    with _lock:
        if (name, source) not in _loaded:
            code = _cached(_path(name, source), lambda: _compile(name, source))
            _loaded[name, source] = link(code)
        return _loaded[name, source][0]


def _path(name: str, source: str) -> Path:
    key = hashlib.sha256(_toolchain() + source.encode()).hexdigest()[:32]
    return cache_folder() / f"{name}-{key}.bin"


def _compile(name: str, source: str) -> bytes:
    from fpa.engine.compiled.compiler import kernel_code, program_code

    return program_code(source, host()) if name == "program" else kernel_code(name, host())


def _cached(path: Path, build: Callable[[], bytes]) -> bytes:
    """A missing, damaged or unwritable cache costs a compilation and nothing else."""
    if code := _read(path):
        return code
    from filelock import FileLock

    with busy("compiling…"), ExitStack() as stack:
        # The lock only spares jobs that start together the same work, so they go on without it.
        with suppress(OSError, NotImplementedError):
            path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            lock = FileLock(path.with_suffix(".lock"), PATIENCE, fallback_to_soft=False)
            stack.enter_context(lock)
        if not (code := _read(path)):
            code = build()
            _write(path, code)
        with suppress(OSError):
            path.with_suffix(".lock").unlink()
    return code


def _read(path: Path) -> bytes | None:
    with suppress(OSError):
        stored = path.read_bytes()
        if stored[:32] == _checksum(path, stored[32:]):
            return stored[32:]
    return None


def _write(path: Path, code: bytes) -> None:
    with suppress(OSError), tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        draft = Path(scratch) / path.name
        draft.write_bytes(_checksum(path, code) + code)
        draft.replace(path)


def _checksum(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()


def link(code: bytes) -> tuple[int, Any]:
    """The entry's address, and the object that owns its memory."""
    machine = host().machine()
    owner = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    owner.add_object_file(llvm.ObjectFileRef.from_data(code))
    owner.finalize_object()
    return owner.get_function_address(ENTRY), owner


@cache
def _toolchain() -> bytes:
    """All that machine code depends on besides its source: the processor and the compilers."""
    here = Path(__file__).parent
    files = [
        *(here / f"{name}.py" for name in ("workspace", "compiler", "target")),
        here.parent / "steering.py",
        *sorted(here.glob("kernels/*.py")),
        *sorted(here.glob("vector/*.py")),
    ]
    versions = (_numba_version(), llvmlite.__version__, llvm.llvm_version_info)
    return repr((versions, host())).encode() + b"".join(file.read_bytes() for file in files)


def _numba_version() -> str:
    """From its package's record: importing it would take longer than many runs."""
    try:
        return metadata.version("numba")
    except metadata.PackageNotFoundError:
        return ""
