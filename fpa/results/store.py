"""Saving and opening result files."""

import io
import os
import re
import time
import unicodedata
from pathlib import Path

import h5py

from fpa.results import hdf5, layout
from fpa.results.atomic import PathLike, check_writable, write_bytes
from fpa.results.errors import ResultExistsError, ResultFileError
from fpa.results.types import Result, Sweep

__all__ = [
    "FORMAT_VERSION",
    "ResultExistsError",
    "ResultFileError",
    "check_writable",
    "default_path",
    "default_stem",
    "is_hdf5",
    "read",
    "write",
]

FORMAT = "fpa-result"
FORMAT_VERSION = 1

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_RESTORE = "Copy it again from its source, or run the problem again."
_GIVE_A_RESULT = "Give an .h5 file written by 'fpa run' or 'fpa sweep'."


def write(result: Result | Sweep, path: PathLike, *, replace: bool) -> None:
    """Save a result, whole or not at all."""
    content = hdf5.dump(layout.pack(result), {"format": FORMAT, "format_version": FORMAT_VERSION})
    write_bytes(content, path, replace=replace)


def read(path: PathLike) -> Result | Sweep:
    """Open a result. It is read in one go and without locks, so a writer is never disturbed."""
    content = _content(path)
    try:
        with h5py.File(io.BytesIO(content), "r") as file:
            _check_format(file, path)
            return layout.unpack(hdf5.load(file, len(content)))
    # h5py reports a broken structure as any of these, depending on where it meets it.
    except (OSError, RuntimeError, LookupError, ValueError, TypeError, OverflowError) as error:
        if "truncated file" in str(error):
            raise _truncated(path, content) from error
        raise ResultFileError(
            path, f"the file is damaged, or was edited after it was written ({error})", _RESTORE
        ) from error


def default_stem(name: str) -> Path:
    """How the default paths of a problem of this name begin."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return Path("runs", "-".join(re.findall("[a-z0-9]+", letters))[:60].rstrip("-") or "run")


def default_path(name: str) -> Path:
    """A new path under runs/. The random part keeps apart runs that start in the same second."""
    stem = default_stem(name)
    while True:
        path = Path(f"{stem}-{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(4).hex()}.h5")
        if not os.path.lexists(path):
            return path


def is_hdf5(path: PathLike) -> bool:
    """Whether a file starts as every result does."""
    try:
        with open(path, "rb") as stream:
            return stream.read(len(_SIGNATURE)) == _SIGNATURE
    except OSError:
        return False


def _content(path: PathLike) -> bytes:
    if os.path.isdir(path):
        raise ResultFileError(path, "this is a folder", _GIVE_A_RESULT)
    try:
        with open(path, "rb") as stream:
            content = stream.read(len(_SIGNATURE))
            if not _SIGNATURE.startswith(content):
                raise ResultFileError(path, "this is not an HDF5 file", _GIVE_A_RESULT)
            content += stream.read()
    except FileNotFoundError as error:
        raise ResultFileError(path, "there is no such file", _GIVE_A_RESULT) from error
    except OSError as error:
        raise ResultFileError(
            path, f"the file cannot be read ({error.strerror})", "Check its path and permissions."
        ) from error
    # HDF5 records the file's length in its header, and cannot notice a cut within that.
    if len(content) < 512:
        raise _truncated(path, content)
    return content


def _truncated(path: PathLike, content: bytes) -> ResultFileError:
    return ResultFileError(
        path, f"the file is truncated: it ends after {len(content):,} bytes", _RESTORE
    )


def _check_format(file: h5py.File, path: PathLike) -> None:
    mark = dict(file.attrs).get("format")  # attrs.get would take a damaged header for a foreign one
    if not isinstance(mark, bytes) or mark != FORMAT.encode():
        raise ResultFileError(path, "this HDF5 file is not an fpa result", _GIVE_A_RESULT)
    version = int(file.attrs["format_version"])
    if version > FORMAT_VERSION:
        raise ResultFileError(
            path,
            f"a newer fpa wrote this file, in format version {version}, "
            f"and this one reads up to version {FORMAT_VERSION}",
            "Upgrade fpa to open it.",
        )
