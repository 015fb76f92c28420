"""The functions of the library. They give the same numbers as the commands."""

import json
import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypedDict, Unpack

from fpa.results import store
from fpa.results.atomic import PathLike
from fpa.results.summary import plain
from fpa.results.types import Result, Sweep
from fpa.spec.document import Document, document_from_dict, read_document
from fpa.spec.errors import InputError
from fpa.study.execution.memory import explaining_memory
from fpa.study.execution.threads import MAX_WORKERS
from fpa.study.extras import Extras
from fpa.study.job import Finished, Job, seed_of
from fpa.study.perform import Settings, perform, workforce
from fpa.study.plan import plan
from fpa.study.run import run_job
from fpa.study.sweeps import fragility_sweep, method_sweep, parameter_sweep, threshold_sweep
from fpa.study.sweeps.hazard import HazardSource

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
        # A store of its own, or each result would embed the files that other copies have read.
        files = replace(source.files, contents=dict(source.files.contents))
        return replace(source, files=files).with_overrides(*changes)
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
    extras = Extras(cross_check, check_dt, names)
    return _executed(problem, lambda document: run_job(plan(document), extras), execution)


def sweep_thresholds(
    problem: Source,
    values: Iterable[float] | None = None,
    *,
    factors: Iterable[float] | None = None,
    target_probability: float | None = None,
    **execution: Unpack[Execution],
) -> Sweep:
    """The probability at each threshold or factor on all barriers, or the barrier for a target."""
    prepare = partial(
        threshold_sweep, values=values, factors=factors, target_probability=target_probability
    )
    return _executed(problem, prepare, execution)


def sweep_parameter(
    problem: Source,
    name: str,
    values: Iterable[float | str],
    *,
    target_probability: float | None = None,
    **execution: Unpack[Execution],
) -> Sweep:
    """The probability against a parameter, `intensity`, or a dotted key of the problem.

    With a target, `design` is the value within the range of `values` that meets it.
    """
    prepare = partial(
        parameter_sweep, name=name, values=values, target_probability=target_probability
    )
    return _executed(problem, prepare, execution)


def sweep_fragility(
    problem: Source,
    name: str,
    values: Iterable[float],
    *,
    hazard: HazardSource | None = None,
    years: float | None = None,
    **execution: Unpack[Execution],
) -> Sweep:
    """The probability against the load's amplitude `name`, with its lognormal `fragility`.

    `hazard` is a file, or rows of amplitude and annual rate. It adds the `risk` in so many `years`.
    """
    prepare = partial(fragility_sweep, name=name, values=values, hazard=hazard, years=years)
    return _executed(problem, prepare, execution)


def sweep_methods(
    problem: Source, methods: Iterable[str] | None = None, **execution: Unpack[Execution]
) -> Sweep:
    """The answer of each method; by default, of all that apply."""
    names = [methods] if isinstance(methods, str) else methods
    return _executed(problem, lambda document: method_sweep(document, names), execution)


def open_result(path: PathLike) -> Result | Sweep:
    """A saved run or sweep."""
    with explaining_memory():
        return store.read(path)


def _executed(
    problem: Source, prepare: Callable[[Document], Job[Finished]], execution: Execution
) -> Finished:
    output = execution.get("output")
    given: dict[str, Any] = {**execution, "output": None if output is None else Path(output)}
    settings = Settings(**given)
    if settings.workers is not None and settings.workers not in range(1, MAX_WORKERS + 1):
        raise InputError("`workers` is out of range", f"Give 1 to {MAX_WORKERS}.")
    if output is None and (settings.force or settings.resume):
        raise InputError("`force` and `resume` apply to a file", "Give `output` too.")
    with explaining_memory():
        document = load(problem)
        with document.locating():
            job = prepare(document)
        if output is not None:
            return perform(job, settings, _notify)[0]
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
