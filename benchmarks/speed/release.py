"""An earlier release, unpacked from git, to measure beside today's code."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from compileall import compile_dir
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.speed.timing import ROOT, Process, process

RELEASE = "77b2b0b"

Python = Callable[..., Process]


def today(*arguments: str, **environment: str) -> Process:
    """Run this interpreter on the working tree, as in `today("-m", "fpa", "--help")`."""
    return _python(ROOT, arguments, environment)


@contextmanager
def release(commit: str = RELEASE) -> Iterator[Python]:
    """What runs the same interpreter and libraries on the release, with an empty kernel cache."""
    with TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "fpa"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        compile_dir(folder, quiet=1)

        def released(*arguments: str, **environment: str) -> Process:
            return _python(Path(folder), arguments, {"FPA_CACHE": f"{folder}/cache"} | environment)

        imported = released("-c", "import fpa; print(fpa.__file__)").output
        if not imported.startswith(folder):
            raise RuntimeError(f"the release is hidden by {imported}")
        yield released


def _python(tree: Path, arguments: tuple[str, ...], environment: dict[str, str]) -> Process:
    # -P keeps the current folder, which holds today's package, off the path.
    return process([sys.executable, "-P", *arguments], PYTHONPATH=str(tree), **environment)
