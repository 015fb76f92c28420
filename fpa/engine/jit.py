"""Use numba, whatever its settings, and say so clearly when it cannot do the work."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

from fpa.spec.errors import InputError

TESTED = "numba>=0.62,<0.69"

_lock = RLock()


@contextmanager
def compiling() -> Iterator[None]:
    """NUMBA_DISABLE_JIT is meant for the user's own code: kernels cannot run as plain Python."""
    try:
        from numba import config

        with _lock:
            usual, config.DISABLE_JIT = config.DISABLE_JIT, False
            try:
                yield
            finally:
                config.DISABLE_JIT = usual
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
        raise InputError(
            f"the installed numba cannot compile fpa's kernel ({cause})",
            f'Run `pip install "{TESTED}"`, and unset any NUMBA_ variables.',
        ) from error
