"""Ctrl-C, SIGTERM and a closed terminal all end a run in the same tidy way."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

import click

_SIGNALS = [member for member in signal.Signals if member.name in ("SIGINT", "SIGTERM", "SIGHUP")]


@contextmanager
def interruptible() -> Iterator[None]:
    """Exit with 128 + the signal's number once the block has cleaned up. A second signal kills."""
    received = signal.SIGINT.value
    before = {number: signal.getsignal(number) for number in _SIGNALS}
    is_main = threading.current_thread() is threading.main_thread()
    # nohup and background shells ask for a signal to be ignored, and it stays so.
    watched = [number for number in _SIGNALS if is_main and before[number] != signal.SIG_IGN]

    def stop(number: int, frame: FrameType | None) -> None:
        nonlocal received
        received = number
        for other in watched:
            signal.signal(other, signal.SIG_DFL)
        raise KeyboardInterrupt

    try:
        for number in watched:
            signal.signal(number, stop)
        yield
    except KeyboardInterrupt:
        with suppress(OSError):
            click.echo("Interrupted. To carry on, repeat the command with --resume.", err=True)
            sys.stdout.flush()
        os._exit(128 + received)  # an ordinary exit would wait for the batches under way
    finally:
        for number in watched:
            signal.signal(number, before[number])
