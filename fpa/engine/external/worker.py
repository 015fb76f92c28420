"""The program of a worker process: the only place where the user's code runs.

It is started as a script and imports nothing of fpa. Pickled requests arrive on standard input,
and each gets a reply of plain data: ("done", value), ("fault", text) or ("misfit", text).
"""

import importlib.util
import math
import os
import pickle
import shutil
import signal
import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

Reply = tuple[str, Any]
GRACE = 5  # seconds past the timeout, after which a worker whose parent has died ends itself
LONGEST_MESSAGE = 300


def serve(folder: Path) -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # what the model prints must not reach the replies, or `--json`
    os.chdir(folder)
    function = None
    while requests.peek(1):
        timeout, request = pickle.load(requests)
        _end_in(math.ceil(timeout) + GRACE)
        try:
            if function is None:
                function = _load(folder, *request)
                reply: Reply = "done", None
            else:
                reply = _call(function, *request)
        except (Exception, SystemExit) as error:
            reply = "fault", _described(error, folder)
        _end_in(0)
        sys.stdout.flush()
        replies.write(pickle.dumps(reply, protocol=5))
        replies.flush()


def _end_in(seconds: int) -> None:
    if hasattr(signal, "alarm"):
        signal.alarm(seconds)


def _load(folder: Path, main: str, name: str) -> Callable[..., Any]:
    path = folder / main
    sys.path.insert(0, str(path.parent))
    spec = importlib.util.spec_from_loader("fpa_user_model", None)
    assert spec is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    function: Callable[..., Any] | None = getattr(module, name, None)
    if not callable(function):
        raise LookupError(f"it has no function '{name}'")
    return function


def _call(function: Callable[..., Any], outputs: Sequence[str], *arguments: Any) -> Reply:
    returned, length = function(*arguments), len(arguments[0])
    if not isinstance(returned, Mapping):
        return "misfit", f"returned {type(returned).__name__}, not a dict"
    rows = []
    for name in outputs:
        if name not in returned:
            return "misfit", f"returned no '{name}'"
        values = np.asarray(returned[name])
        if values.dtype.kind not in "fiub":
            return "misfit", f"returned '{name}' as {values.dtype}, not real numbers"
        if values.shape != (length,):
            return "misfit", f"returned '{name}' with shape {values.shape}, not ({length},)"
        rows.append(values.astype(float))
    return "done", np.array(rows)


def _described(error: BaseException, folder: Path) -> str:
    text = f"raised {type(error).__name__}: {' '.join(str(error).split())[:LONGEST_MESSAGE]}"
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if Path(frame.filename).is_relative_to(folder):
            return f"{text} ({Path(frame.filename).relative_to(folder)}, line {frame.lineno})"
    return text


if __name__ == "__main__":
    own_folder = Path(sys.argv[1]).resolve()
    try:
        serve(own_folder)
    finally:  # the parent has gone without cleaning up
        shutil.rmtree(own_folder, ignore_errors=True)
