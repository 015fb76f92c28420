"""Refuse at once what cannot fit. A container would kill the process later, with no message."""

import math
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(numbers: int) -> None:
    """`numbers` is the least that the work holds at once."""
    if 8 * numbers > (limit := memory_limit()):
        raise MemoryError(f"it needs over {8 * numbers / 2**30:.1f} GB, of {limit / 2**30:.1f} GB")


@cache
def memory_limit() -> float:
    """In bytes: the machine's memory, or less under `ulimit -v` or in a container."""
    limits = [math.inf]
    if sys.platform != "win32":
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
        with suppress(OSError, ValueError):
            limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limit for limit in limits if limit > 0)
