"""A suite of data files, such as records, named by a pattern like records/*.AT2."""

import glob
import re
from collections.abc import Iterable
from pathlib import Path

from fpa.spec.errors import InputError
from fpa.spec.files import FileStore


def file_names(values: Iterable[object], files: FileStore) -> list[str]:
    """Each pattern gives the files that match it, relative to the problem file."""
    names: list[str] = []
    for value in values:
        if not isinstance(value, str):
            raise InputError(f"{value!r} is not a file name", "List files, or a pattern: '*.AT2'.")
        if value in files.contents or not re.search(r"[*?]", value):
            names.append(value)
            continue
        found = glob.glob(value, root_dir=files.folder)
        matches = [Path(name).as_posix() for name in found if (files.folder / name).is_file()]
        if not matches:
            raise InputError(
                f"no file matches '{value}'", "Paths are relative to the problem file."
            )
        names += sorted(matches)
    return names
