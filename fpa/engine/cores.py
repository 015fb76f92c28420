"""Set-up is one chain of steps, so the paths of each step are shared among the cores.

No result depends on how the work is cut. Threads that run batches of their own have one core.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import Context, ContextVar, copy_context
from itertools import pairwise

SMALLEST_PART = 1_000_000  # numbers take half a millisecond, ten times as long as waking a thread

_helpers: ContextVar[tuple[ThreadPoolExecutor, int] | None] = ContextVar("helpers", default=None)


@contextmanager
def using_cores(cores: int) -> Iterator[None]:
    with ThreadPoolExecutor(cores) as executor:
        token = _helpers.set((executor, cores))
        try:
            yield
        finally:
            _helpers.reset(token)


def in_parts(work: Callable[[slice], None], count: int, numbers: float, unit: int = 1) -> None:
    """Do `work` on slices that cover `count` items of so many numbers each, in whole `unit`s."""
    executor, cores = _helpers.get() or (None, 1)
    units = -(-count // unit)
    parts = min(cores, units, int(count * numbers / SMALLEST_PART))
    if executor is None or parts < 2:
        return work(slice(0, count))
    edges = (min(units * part // parts * unit, count) for part in range(parts + 1))
    first, *rest = (slice(*pair) for pair in pairwise(edges))
    others = [executor.submit(_alone, copy_context(), work, part) for part in rest]
    work(first)
    for other in others:
        other.result()


def _alone(caller: Context, work: Callable[[slice], None], part: slice) -> None:
    """With the caller's settings, such as NumPy's for errors; a helper has no helpers itself."""
    caller.run(_helpers.set, None)
    caller.run(work, part)
