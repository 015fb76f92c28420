"""Running out of memory, in its several guises, as one error that says what to reduce."""

import errno
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

ANY_SIZE = "Reduce the steps, the criteria, the states or the size of the data"
# What the system says when it has no room for a thread's stack, or for a library.
_NO_ROOM = ("can't start new thread", "failed to map segment", "cannot allocate memory")


class OutOfMemoryError(MemoryError):
    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.cause}. {self.remedy}"


def is_exhaustion(error: BaseException) -> bool:
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    is_wordy = isinstance(error, RuntimeError | ImportError | OSError)
    return is_wordy and any(words in str(error).lower() for words in _NO_ROOM)


@contextmanager
def explaining_memory(advice: str = ANY_SIZE) -> Iterator[None]:
    """The innermost block gives the advice, as it knows most about the work."""
    try:
        yield
    except Exception as error:
        if isinstance(error, OutOfMemoryError) or not is_exhaustion(error):
            raise
        traceback.clear_frames(error.__traceback__)  # which hold the arrays
        # NumPy goes on to the array's shape and type, which mean nothing to a user.
        detail = str(error).partition(" for an array")[0]
        where = "".join(f" {note}" for note in getattr(error, "__notes__", ())[:1])
        cause = f"out of memory{where}" + (f" ({detail[:1].lower()}{detail[1:]})" if detail else "")
        raise OutOfMemoryError(cause, f"{advice}, or give fpa more memory.") from None
