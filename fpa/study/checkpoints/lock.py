"""One run at a time on each output."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from fpa.results.errors import ResultFileError

# filelock gives up a file that its last holder has just removed, and needs a second try.
PATIENCE = 0.1  # seconds


@contextmanager
def exclusive(output: Path) -> Iterator[None]:
    """The system releases the lock when its process dies, so a killed run never blocks the next.

    Without locks the run goes ahead: a finished result still never takes another's name.
    """
    path = _lock_path(output)
    lock = FileLock(path, PATIENCE, fallback_to_soft=False)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        remedy = "Wait for it to end, or choose another name."
        raise ResultFileError(output, "another run is writing this result", remedy) from None
    except (OSError, NotImplementedError):
        pass
    try:
        yield
    finally:
        with suppress(OSError):  # Windows refuses; there filelock removes the file on release
            path.unlink()
        with suppress(OSError):
            lock.release()


def _lock_path(output: Path) -> Path:
    target = Path(os.path.realpath(output))
    return target.with_name(f".{target.name}.lock")
