"""Writing a file so that it appears whole or not at all."""

import errno
import os
from contextlib import suppress
from pathlib import Path

from fpa.results.errors import ResultExistsError, ResultFileError

PathLike = str | os.PathLike[str]


def check_writable(path: PathLike, *, replace: bool) -> None:
    """Raise now what writing would raise after the work is done. Leaves nothing behind."""
    try:
        target = _target(path, replace)
        folder = next(parent for parent in target.parents if parent.exists())
        if not folder.is_dir():
            raise ResultFileError(path, f"{folder} is not a folder", "Choose another path.")
        # Permission bits mislead on network and read-only file systems, so try it.
        probe = _temporary(folder)
        try:
            with probe.open("xb") as stream:
                stream.write(b"\0")
        finally:
            _discard(probe)
    except OSError as error:
        raise _cannot_write(path, error) from error


def write_bytes(content: bytes, path: PathLike, *, replace: bool) -> None:
    """Write a file, making its folders. On any failure an earlier file stays as it was."""
    try:
        target = _target(path, replace)
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = _temporary(target.parent)
        try:
            with temporary.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if replace:
                os.replace(temporary, target)
            elif not _claim(temporary, target):
                raise _exists(path)
        finally:
            _discard(temporary)
    except OSError as error:
        raise _cannot_write(path, error) from error
    _sync_folder(target.parent)


def _target(path: PathLike, replace: bool) -> Path:
    """The file to write, behind any links: a rename would replace the link itself."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise ResultFileError(path, "this is a folder", "Give the name of a file in it.")
    if os.path.exists(path):
        if not target.is_file():
            raise ResultFileError(path, "this is not a regular file", "Choose another path.")
        if not replace:
            raise _exists(path)
    return target


def _claim(temporary: Path, target: Path) -> bool:
    """Give the finished file its name, unless another process has taken that name."""
    try:
        os.link(temporary, target)
        return True
    except FileExistsError:
        return False
    except OSError:
        pass  # FAT and many network shares have no hard links: reserve the name, then fill it
    try:
        target.touch(exist_ok=False)
    except FileExistsError:
        return False
    try:
        os.replace(temporary, target)
    except BaseException:
        _discard(target)
        raise
    return True


def _temporary(folder: Path) -> Path:
    return folder / f".fpa-{os.urandom(8).hex()}.tmp"


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _sync_folder(folder: Path) -> None:
    """Make the new name survive a power cut, where the system allows it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _exists(path: PathLike) -> ResultExistsError:
    return ResultExistsError(
        path, "the file already exists", "Use --force to replace it, or choose another name."
    )


def _cannot_write(path: PathLike, error: OSError) -> ResultFileError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return ResultFileError(
            path,
            "the disk is full, so nothing was written",
            "Free some space or write to another disk; earlier results are unchanged.",
        )
    return ResultFileError(
        path,
        f"the file cannot be written ({error.strerror or error})",
        "Choose a path in a folder that you can write to.",
    )
