"""Machine code that stands alone, its cache, and a numba that is not as expected."""

import errno
import os
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from threading import Barrier
from unittest.mock import Mock

import filelock
import llvmlite.binding as llvm
import pytest
from click.testing import CliRunner
from support import CONFIGS

from fpa.cli import main, progress
from fpa.engine.activity import listening
from fpa.engine.compiled import cache, compiler
from fpa.engine.compiled.codegen import program_source, row, scalar
from fpa.engine.compiled.target import Target, host
from fpa.spec.errors import InputError
from fpa.spec.expression import UNARY_FUNCTIONS, call, total

# Windows asks for its stack to be probed, and every process there has the routine.
OF_THE_SYSTEM = {"memcpy", "memmove", "memset", "__chkstk", "_fltused"}
TARGETS = [
    Target("x86_64-unknown-linux-gnu", "x86-64", ""),
    Target("x86_64-pc-windows-msvc-elf", "haswell", "+avx,+avx2,+fma"),
    Target("x86_64-pc-windows-msvc-elf", "skylake-avx512", "+avx,+avx512f,+fma"),
    Target("aarch64-unknown-linux-gnu", "generic", ""),
    Target("arm64-apple-darwin", "apple-m1", ""),
]


def undefined_symbols(code):
    """Of a 64-bit object in the ELF or the Mach-O format."""

    def name(at):
        return code[at : code.index(0, at)].decode()

    if code.startswith(b"\x7fELF"):
        start, count = struct.unpack_from("<Q12xH", code, 40)
        sections = [struct.unpack_from("<4xI16xQQI", code, start + 64 * i) for i in range(count)]
        _, first, size, names = next(section for section in sections if section[0] == 2)
        symbols = list(struct.iter_unpack("<I2xH16x", code[first : first + size]))
        return {name(sections[names][1] + at) for at, section in symbols[1:] if section == 0}
    command = 32
    while (header := struct.unpack_from("<6I", code, command))[0] != 2:
        command += header[1]
    first, count, names = header[2:5]
    symbols = struct.iter_unpack("<IB11x", code[first : first + 16 * count])
    return {name(names + at)[1:] for at, kind in symbols if kind == 1}


@pytest.fixture(params=TARGETS, ids=lambda target: f"{target.triple}-{target.cpu}")
def target(request):
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    try:
        llvm.Target.from_triple(request.param.triple)
    except RuntimeError:
        pytest.skip("this llvmlite cannot compile for that processor")
    return request.param


def test_a_call_of_the_c_runtime_would_be_noticed(target):
    text = (
        "define double @f(double %x) {\n%y = call double @llvm.sin.f64(double %x)\nret double %y}"
    )
    code = target.machine().emit_object(compiler._parsed(text, target))
    assert undefined_symbols(code) - OF_THE_SYSTEM == {"sin"}


def test_programs_need_no_mathematics_from_outside(target):
    terms = [call(name, x) for name in UNARY_FUNCTIONS for x in (row(0), scalar(0))]
    terms += [row(0) ** row(1), scalar(0) ** scalar(1), row(0) * row(1)]
    code = compiler.program_code(program_source({0: {0: total(terms)}}), target)
    assert undefined_symbols(code) <= OF_THE_SYSTEM


@pytest.mark.parametrize("name", ["simulate", "adjoint", "normals"])
def test_nor_do_the_shared_kernels(name):
    code = cache._cached(cache._path(name, ""), lambda: compiler.kernel_code(name, host()))
    assert undefined_symbols(code) <= OF_THE_SYSTEM


def test_another_numba_or_llvmlite_means_other_code(monkeypatch):
    keys = {cache._toolchain.__wrapped__()}
    monkeypatch.setattr(cache.metadata, "version", {"numba": "9.9"}.get)
    keys.add(cache._toolchain.__wrapped__())
    monkeypatch.setattr(cache.llvmlite, "__version__", "9.9")
    assert len(keys | {cache._toolchain.__wrapped__()}) == 3


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have folders of their own")
def test_the_cache_is_where_the_system_wants_it_unless_the_user_says(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv("FPA_CACHE", raising=False)
    assert cache.cache_folder() == tmp_path / "fpa"
    monkeypatch.setenv("FPA_CACHE", str(tmp_path / "mine"))
    assert cache.cache_folder() == tmp_path / "mine"


def test_jobs_that_start_together_compile_once(tmp_path):
    build, everyone = Mock(return_value=b"code"), Barrier(4)

    def start(_):
        return cache._cached(tmp_path / "a.bin", build)

    with listening(lambda _: nullcontext(everyone.wait(30))):
        assert list(ThreadPoolExecutor(4).map(start, range(4))) == [b"code"] * 4
    assert build.call_count == 1
    assert os.listdir(tmp_path) == ["a.bin"]


@pytest.mark.parametrize("error", [OSError(errno.ENOLCK, "none"), filelock.Timeout("a.lock")])
def test_without_its_lock_the_cache_still_works(monkeypatch, tmp_path, error):
    monkeypatch.setattr(filelock.FileLock, "acquire", Mock(side_effect=error))
    build = Mock(return_value=b"code")
    assert [cache._cached(tmp_path / "a.bin", build) for _ in range(2)] == [b"code"] * 2
    assert build.call_count == 1


def test_kernels_compile_with_the_jit_disabled_and_without_private_interfaces(tmp_path):
    script = (
        "import sys, numba, numpy as np\n"
        "from fpa.engine.compiled import cache, workspace as ws\n"
        "numba.core.registry.cpu_target.target_context.refresh()\n"
        "sys.modules['numba.core.compiler_lock'] = None\n"
        "out, seeds = np.zeros(2 * ws.LANES), ws.seeded_generators(np.random.default_rng(1), 136)\n"
        "cache.run_kernel('normals', ws.NORMALS_JOB, dict(generators=seeds, out=out, blocks=1))\n"
        "print(out.std(), numba.config.DISABLE_JIT)"
    )
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "FPA_CACHE": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    deviation, is_disabled = map(float, done.stdout.split())
    assert deviation == pytest.approx(1, abs=4 / 512**0.5)
    assert is_disabled


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("define i32 @fpa_entry(ptr %job) {ret i32 0}", "calling convention"),
        (
            "declare i32 @NRT_new()\n"
            "define i32 @fpa_entry(ptr %a, ptr %b, ptr %c) {%x = call i32 @NRT_new()\nret i32 %x}",
            "calls NRT_new",
        ),
    ],
)
def test_code_that_would_crash_is_refused(monkeypatch, text, cause):
    monkeypatch.setattr(compiler, "_from_numba", lambda _: compiler._parsed(text, host()))
    with pytest.raises(InputError, match=cause):
        compiler.kernel_code("normals", host())


@pytest.fixture
def empty_cache(monkeypatch, in_tmp):
    monkeypatch.setenv("FPA_CACHE", str(in_tmp))
    monkeypatch.setattr(cache, "_loaded", {})


def test_a_numba_that_cannot_be_used_is_named(monkeypatch, empty_cache):
    monkeypatch.setattr(compiler, "_from_numba", Mock(side_effect=AttributeError("no fndesc")))
    outcome = CliRunner().invoke(main, ["run", str(CONFIGS / "duffing-rare.yaml"), "-o", "a.h5"])
    assert outcome.exit_code == 2
    assert "numba cannot compile" in outcome.stderr
    assert "no fndesc" in outcome.stderr
    assert "pip install" in outcome.stderr


@pytest.mark.parametrize("has_begun", [False, True])
def test_a_terminal_shows_that_it_compiles(monkeypatch, capsys, empty_cache, has_begun):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")

    def compile_twice():
        with listening(progress.showing):
            cache.load_program(source := program_source({0: {0: row(1)}}))
            shown = capsys.readouterr().err
            cache._loaded.clear()
            cache.load_program(source)
        assert "compiling" not in capsys.readouterr().err
        return shown

    if has_begun:
        with progress.progress_bar() as report:
            report("sampling", 0.5)
            _, found, after = compile_twice().rpartition("compiling…")
            assert found and "sampling" in after
    else:
        assert "compiling…" in compile_twice()
