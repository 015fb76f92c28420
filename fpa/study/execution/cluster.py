"""Batches on a Dask cluster. All that a worker needs travels with the tasks."""

import os
import socket
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any

from threadpoolctl import threadpool_limits

from fpa.solvers.context import Outcome, Pool, Shared, Task
from fpa.study.execution import pickling
from fpa.study.execution.errors import ClusterError
from fpa.study.execution.memory import is_exhaustion
from fpa.version import __version__

CONNECT_SECONDS = 10  # rule of thumb
RECOUNT_SECONDS = 2.0  # workers come and go, as on a queue (rule of thumb)
INSTALL = "Install fpa with its `cluster` extra, or run: pip install distributed."


@contextmanager
def cluster_pool(address: str, limit: int | None, notify: Callable[[str], None]) -> Iterator[Pool]:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise ClusterError("Dask distributed is not installed", INSTALL) from None
    remedy = "Check that a scheduler runs there, and give its address as tcp://HOST:PORT."
    try:  # given a malformed address, a client hangs; given none, it starts a cluster of its own
        host, port = get_address_host_port(address, strict=False)
    except (ValueError, NotImplementedError):
        host, port = "", 0
    if not host or port not in range(1, 2**16):
        raise ClusterError(f"'{address}' is not an address", remedy)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        raise ClusterError(f"cannot reach {address} ({error})", remedy) from None
    try:
        yield DaskPool(client, limit, notify)
    finally:
        client.close()


class DaskPool:
    def __init__(self, client: Any, limit: int | None, notify: Callable[[str], None]) -> None:
        self._client, self._limit, self._notify = client, limit, notify
        self._threads, self._counted = -1, -RECOUNT_SECONDS

    def map(
        self, function: Callable[[Shared, Task], Outcome], shared: Shared, tasks: Iterable[Task]
    ) -> Generator[Outcome, None, None]:
        pending: deque[Any] = deque()
        try:
            with self._explaining():
                parcel = self._sent(pickling.dumps((function, shared)))
                for number, task in enumerate(tasks):
                    pending.append(self._submit(_run_task, parcel, task))
                    # Many stages end after a batch or two, so the work ahead builds up gradually.
                    while len(pending) >= min(self._width(), 2 + number):
                        yield self._outcome(pending.popleft())
                while pending:
                    yield self._outcome(pending.popleft())
        finally:
            for future in pending:
                future.release()

    def _sent(self, payload: bytes) -> Any:
        """As a task, which the scheduler can repeat: scattered data dies with its worker."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._submit(_receive, payload, __version__)

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self._client.submit(function, *arguments, key=f"fpa-{os.urandom(16).hex()}")

    def _outcome(self, future: Any) -> Any:
        while not future.done():
            with suppress(OSError):  # the wait has timed out, or else the task itself has failed
                return future.result(timeout=RECOUNT_SECONDS)
            self._width()
        if future.status == "error" and isinstance(error := future.exception(), OSError):
            raise _worker_fault(error) from error
        return future.result()

    def _width(self) -> int:
        """How many tasks to keep under way: enough that no thread waits for the network."""
        if time.monotonic() - self._counted >= RECOUNT_SECONDS:
            threads = sum(self._client.nthreads().values())
            if threads == 0 and self._threads != 0:
                self._notify("The scheduler has no workers. Waiting for some to join.")
            self._threads, self._counted = threads, time.monotonic()
        return self._limit or max(2, 2 * self._threads)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker:
            raise ClusterError(
                "one batch was on several workers when they died",
                "Check the workers' logs and memory limits, then add --resume.",
            ) from None
        except (ClusterError, MemoryError):
            raise
        except Exception as error:
            if self._client.status != "running" or isinstance(error, CancelledError | OSError):
                remedy = "Start it again, then add --resume."
                raise ClusterError("the connection to the scheduler was lost", remedy) from error
            is_missing = isinstance(error, ImportError) or isinstance(error.__cause__, ImportError)
            if is_missing and not is_exhaustion(error):
                remedy = "Give the scheduler and every worker the packages of this machine."
                raise ClusterError(f"a package is missing ({error})", remedy) from error
            raise


def _worker_fault(error: OSError) -> Exception:
    where = getattr(error, "__notes__", ["on a worker"])[0]
    if is_exhaustion(error):
        exhausted = MemoryError(error.strerror or str(error))
        exhausted.add_note(where)
        return exhausted
    cause = f"{error.strerror or error}" + (f": {error.filename}" if error.filename else "")
    return ClusterError(f"a batch failed {where} ({cause})", "Mend that there, then add --resume.")


def _receive(payload: bytes, version: str) -> tuple[bytes, str]:
    return payload, version


def _run_task(parcel: tuple[bytes, str], task: object) -> Any:
    try:
        function, shared = _opened(*parcel)
        return function(shared, task)
    except Exception as error:
        if isinstance(error, OSError) or is_exhaustion(error):
            error.add_note(f"on the worker {socket.gethostname()}")
        raise


@lru_cache(maxsize=2)
def _opened(payload: bytes, version: str) -> Any:
    if version != __version__:
        cause = f"a worker has fpa {__version__}, and this is fpa {version}"
        raise ClusterError(cause, "Install the same version everywhere.")
    threadpool_limits(1)  # for good: as locally, sums must not depend on the number of threads
    return pickling.loads(payload)
