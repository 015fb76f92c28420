"""A file appears whole or not at all, and earlier ones stay as they were."""

import errno
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

import pytest

from fpa.results.atomic import check_writable, write_bytes
from fpa.results.errors import ResultExistsError, ResultFileError


def failing(code):
    def fail(*args, **kwargs):
        raise OSError(code, os.strerror(code))

    return fail


def test_folders_are_made_only_when_writing(tmp_path):
    path = tmp_path / "a" / "b" / "run.h5"
    check_writable(path, replace=False)
    assert not list(tmp_path.iterdir())
    write_bytes(b"new", path, replace=False)
    assert list(path.parent.iterdir()) == [path]


def test_replacing_must_be_asked_for(tmp_path):
    path = tmp_path / "run.h5"
    path.write_bytes(b"old")
    with pytest.raises(ResultExistsError, match="--force"):
        check_writable(path, replace=False)
    with pytest.raises(ResultExistsError):
        write_bytes(b"new", path, replace=False)
    with path.open("rb") as reader:
        write_bytes(b"new", path, replace=True)
        assert reader.read() == b"old"
    assert path.read_bytes() == b"new"


def test_unfit_paths_are_found_before_the_work(tmp_path):
    (tmp_path / "file").touch()
    os.mkfifo(tmp_path / "pipe")
    for name, message in {
        ".": "is a folder",
        "file/run.h5": "is not a folder",
        "pipe": "not a regular file",
        "x" * 300: "cannot be written",
    }.items():
        with pytest.raises(ResultFileError, match=message):
            check_writable(tmp_path / name, replace=True)


def test_unwritable_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "open", failing(errno.EACCES))  # chmod would not stop root
    with pytest.raises(ResultFileError, match="Permission denied"):
        check_writable(tmp_path / "run.h5", replace=False)


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "latest.h5").symlink_to("run.h5")
    write_bytes(b"new", tmp_path / "latest.h5", replace=True)
    assert (tmp_path / "run.h5").read_bytes() == b"new"


def test_a_full_disk_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    path = tmp_path / "run.h5"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    with pytest.raises(ResultFileError, match="disk is full"):
        write_bytes(b"new", path, replace=True)
    assert [entry.read_bytes() for entry in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize("hard_links", [True, False])
def test_exactly_one_of_racing_writers_wins(hard_links, tmp_path, monkeypatch):
    everyone, link = Barrier(4), os.link if hard_links else failing(errno.EPERM)

    def link_together(*args):
        everyone.wait(10)  # all have seen that the name is free
        link(*args)

    def attempt(content):
        try:
            write_bytes(content, tmp_path / "run.h5", replace=False)
        except ResultExistsError:
            return None
        return content

    monkeypatch.setattr(os, "link", link_together)
    with ThreadPoolExecutor(4) as pool:
        winners = [content for content in pool.map(attempt, [b"a", b"b", b"c", b"d"]) if content]
    assert len(winners) == 1
    assert [entry.read_bytes() for entry in tmp_path.iterdir()] == winners
