"""Ways to make a list of calls: on this machine's processes, one after another or side by side."""

from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from typing import Protocol

from fpa.engine.external.processes import Reply, Worker, borrowed
from fpa.model.external import Code

Request = tuple[object, ...]
Replies = Generator[tuple[int, Reply], None, None]


class Caller(Protocol):
    def replies(self, code: Code, requests: Sequence[Request]) -> Replies:
        """Each with the index of its request. Closing it ends the calls still under way."""


@dataclass(frozen=True)
class LocalCaller:
    processes: int = 1

    def replies(self, code: Code, requests: Sequence[Request]) -> Replies:
        """As they come, so that none is lost while a slower one is waited for."""
        busy: set[Worker] = set()

        def reply(index: int) -> tuple[int, Reply]:
            with borrowed(code) as worker:
                busy.add(worker)
                try:
                    return index, worker.ask(requests[index], code.timeout)
                finally:
                    busy.discard(worker)

        if self.processes == 1:
            yield from map(reply, range(len(requests)))
            return
        executor = ThreadPoolExecutor(self.processes)
        try:
            for future in as_completed([executor.submit(reply, i) for i in range(len(requests))]):
                yield future.result()
        finally:
            executor.shutdown(wait=False, cancel_futures=True)
            for worker in list(busy):
                worker.kill()
            executor.shutdown()
