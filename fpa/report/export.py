"""Writing reports to files, without ever harming a result."""

import os
from collections.abc import Sequence
from pathlib import Path

from fpa.results.atomic import check_writable, write_bytes
from fpa.results.errors import ResultFileError
from fpa.results.store import is_hdf5


def save(outputs: Sequence[tuple[Path, bytes]]) -> None:
    """Write all the files, replacing earlier reports, or none if any path is unfit."""
    check([path for path, _ in outputs])
    for path, content in outputs:
        write_bytes(content, path, replace=True)


def check(paths: Sequence[Path]) -> None:
    """Refuse unfit paths; call it before long work."""
    taken: set[str] = set()
    for path in paths:
        check_writable(path, replace=True)
        # Not only the inputs: `--html a.h5 b.h5`, with the page's name forgotten, must spare a.h5.
        if is_hdf5(path):
            raise ResultFileError(
                path, "this is a result file, which a report never replaces", "Choose another name."
            )
        if os.path.realpath(path) in taken:
            raise ResultFileError(path, "two outputs have this name", "Give each its own.")
        taken.add(os.path.realpath(path))
