"""The progress bar, on standard error when that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager


class _Line:
    """Shows the stage of the work, unless the engine is holding that up."""

    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import (
            BarColumn,
            Progress,
            TaskProgressColumn,
            TextColumn,
            TimeElapsedColumn,
        )

        label = TextColumn("{task.description}", markup=False)
        columns = (label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
        self.bar = Progress(*columns, console=Console(stderr=True), transient=True)
        self._stage, self._delay = "starting", ""
        self._task = self.bar.add_task(self._stage, total=1.0)

    def report(self, stage: str, done: float | None) -> None:
        self._stage = stage
        self.bar.update(self._task, description=self._delay or stage, completed=done or 0.0)

    def held_up_by(self, delay: str) -> None:
        self._delay = delay
        self.bar.update(self._task, description=delay or self._stage, refresh=True)


_shown: list[_Line] = []


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float | None], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    _shown.append(line := _Line())
    try:
        with line.bar:
            yield line.report
    finally:
        _shown.remove(line)


@contextmanager
def showing(activity: str) -> Iterator[None]:
    """On the progress line, or on one of its own before the work has begun."""
    with ExitStack() as stack:
        if not _shown:
            stack.enter_context(progress_bar())
        for line in _shown:
            line.held_up_by(activity)
            stack.callback(line.held_up_by, "")
        yield
