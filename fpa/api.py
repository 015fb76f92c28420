"""The functions of the library. They give the same numbers as the commands."""

import json
import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict, Unpack

from fpa.results import store
from fpa.results.atomic import PathLike
from fpa.results.summary import plain
from fpa.results.types import Result, Sweep
from fpa.spec.document import Document, document_from_dict, read_document
from fpa.spec.errors import InputError
from fpa.study.extras import Extras
from fpa.study.job import Finished, Job, seed_of
from fpa.study.perform import Settings, perform, workforce
from fpa.study.plan import plan
from fpa.study.run import run_job
from fpa.study.threads import MAX_WORKERS

Source = Document | PathLike | Mapping[str, Any]

_log = logging.getLogger("fpa")


class Execution(TypedDict, total=False):
    """As the options of the same names, except that nothing is written without `output`."""

    output: PathLike | None
    force: bool
    resume: bool
    workers: int | None
    scheduler: str | None


def load(
    source: Source, overrides: Mapping[str, Any] | None = None, *, folder: PathLike | None = None
) -> Document:
    """A problem from a file or a dictionary, or a changed copy of a loaded one.

    `overrides` maps dotted keys to values, as --set does; None removes a key.
    `folder` holds the data files of a dictionary, by default the current folder.
    """
    changes = [f"{key}={_as_yaml(key, value)}" for key, value in (overrides or {}).items()]
    if isinstance(source, Mapping):
        return document_from_dict(source, Path(folder or ".")).with_overrides(*changes)
    if folder is not None:
        raise InputError("`folder` is for a dictionary", "A file's data files lie next to it.")
    if isinstance(source, Document):
        return source.with_overrides(*changes)
    return read_document(Path(source), changes)


def run(
    problem: Source,
    *,
    cross_check: bool = False,
    check_dt: bool = False,
    sensitivities: Sequence[str] = (),
    **execution: Unpack[Execution],
) -> Result:
    """Solve a problem. Look at `answer.converged` before using `answer.estimate`."""
    names = (sensitivities,) if isinstance(sensitivities, str) else tuple(sensitivities)
    document = load(problem)
    with document.locating():
        job = run_job(plan(document), Extras(cross_check, check_dt, names))
    return _executed(job, execution)


def open_result(path: PathLike) -> Result | Sweep:
    """A saved run or sweep."""
    return store.read(path)


def _executed(job: Job[Finished], execution: Execution) -> Finished:
    output = execution.get("output")
    given: dict[str, Any] = {**execution, "output": None if output is None else Path(output)}
    settings = Settings(**given)
    if settings.workers is not None and settings.workers not in range(1, MAX_WORKERS + 1):
        raise InputError("`workers` is out of range", f"Give 1 to {MAX_WORKERS}.")
    if output is not None:
        return perform(job, settings, _notify)[0]
    if settings.force or settings.resume:
        raise InputError("`force` and `resume` apply to a file", "Give `output` too.")
    with workforce(settings, _notify) as pool:
        return job.run(seed_of(job.plan), pool)


def _as_yaml(key: str, value: Any) -> str:
    try:
        return json.dumps(plain(value, strict=False), ensure_ascii=False, default=os.fspath)
    except TypeError:
        remedy = "Use numbers, text, lists, arrays and dictionaries."
        raise InputError(f"a {type(value).__name__} cannot be set", remedy, (key,)) from None


def _notify(message: str) -> None:
    _log.warning(message)
