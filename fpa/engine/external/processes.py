"""Worker processes: started when needed, kept between calls, and ended if they overrun."""

import atexit
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fpa.model.external import Code
from fpa.spec.errors import InputError

LOADING_TIME = 60.0  # seconds, at least, for the file and all that it imports
WATCH_INTERVAL = 0.1  # seconds, by which a call may pass its timeout
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}

Reply = tuple[str, Any]  # as worker.py gives it


class Worker:
    """Runs in a folder of its own, so that models which write files do not collide."""

    def __init__(self, code: Code) -> None:
        self.code = code
        self._folder = TemporaryDirectory(prefix="fpa-model-", ignore_cleanup_errors=True)
        for name, content in code.files:
            path = Path(self._folder.name, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("worker.py")), self._folder.name],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=ONE_THREAD | dict(os.environ),
            start_new_session=True,  # so that programs which the model starts end with it
        )
        self.alive = True
        self._overran = False
        self._deadline = math.inf
        self._closed = threading.Event()
        # One watch for all calls: starting a timer for each costs more than a quick model does.
        threading.Thread(target=self._watch, daemon=True).start()

    def load(self) -> None:
        code = self.code
        status, cause = self.ask((code.main, code.function), max(code.timeout, LOADING_TIME))
        if status != "done":
            remedy = "Correct it, and list in `files` what else it reads or imports."
            raise InputError(f"loading '{code.main}' {cause}", remedy, ("system", "file"))

    def ask(self, request: tuple[Any, ...], timeout: float) -> Reply:
        assert self._process.stdin is not None and self._process.stdout is not None
        self._deadline = time.monotonic() + timeout
        try:
            self._process.stdin.write(pickle.dumps((timeout, request), protocol=5))
            self._process.stdin.flush()
            reply: Reply = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.alive = False
            status = self._process.wait()
            ended = f"ended its process with status {status}"
            return "fault", f"ran past the timeout of {timeout:g} s" if self._overran else ended
        finally:
            self._deadline = math.inf
        return reply

    def _watch(self) -> None:
        while self.alive and not self._closed.wait(WATCH_INTERVAL):
            if time.monotonic() > self._deadline:
                self._overran = True
                self.kill()

    def kill(self) -> None:
        self.alive = False
        with suppress(ProcessLookupError, PermissionError):
            if hasattr(os, "killpg"):
                os.killpg(self._process.pid, signal.SIGKILL)
            else:
                self._process.kill()

    def close(self) -> None:
        self._closed.set()
        if self._process.poll() is None:
            self.kill()
        with suppress(OSError), self._process:  # closes the pipes, and waits
            pass
        self._folder.cleanup()


_lock = threading.Lock()
_idle: list[Worker] = []


@contextmanager
def borrowed(code: Code) -> Iterator[Worker]:
    """A worker with this code loaded. Idle ones that hold other code are let go."""
    with _lock:
        stale = [worker for worker in _idle if worker.code != code]
        _idle[:] = [worker for worker in _idle if worker not in stale]
        is_new = not _idle
        worker = Worker(code) if is_new else _idle.pop()
    for other in stale:
        other.close()
    reusable = False
    try:
        if is_new:
            worker.load()
        yield worker
        reusable = worker.alive
    finally:
        if reusable:
            with _lock:
                _idle.append(worker)
        else:
            worker.close()


@atexit.register
def close_idle() -> None:
    with _lock:
        idle, _idle[:] = list(_idle), []
    for worker in idle:
        worker.close()
