"""Batches on the local cores. Kernels release the GIL, so threads are enough."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager

from fpa.engine.cores import using_cores
from fpa.solvers.context import Outcome, Pool, SerialPool, Shared, Task

MAX_WORKERS = 1024  # catches a mistyped number (rule of thumb)
IN_TURN = 2  # the first batches, whose paths the kernel shares among the cores


def local_pool(workers: int | None) -> Pool:
    workers = workers or available_cores()
    return ThreadPool(workers) if workers > 1 else SerialPool()


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def sharing_set_up(pool: Pool) -> AbstractContextManager[None]:
    return using_cores(pool.workers if isinstance(pool, ThreadPool) else 1)


class ThreadPool:
    def __init__(self, workers: int) -> None:
        self.workers = workers

    def map(
        self, function: Callable[[Shared, Task], Outcome], shared: Shared, tasks: Iterable[Task]
    ) -> Generator[Outcome, None, None]:
        executor = ThreadPoolExecutor(self.workers)
        pending: deque[Future[Outcome]] = deque()
        interrupted = False
        try:
            for number, task in enumerate(tasks):
                # Many stages end after a batch or two, so the work ahead builds up gradually.
                if number < IN_TURN:
                    yield function(shared, task)
                    continue
                pending.append(executor.submit(function, shared, task))
                if len(pending) > min(self.workers, number // 2):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except KeyboardInterrupt:
            interrupted = True  # a batch of a slow model can take minutes
            raise
        finally:
            executor.shutdown(wait=not interrupted, cancel_futures=True)
