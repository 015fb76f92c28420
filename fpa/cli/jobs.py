"""Carry out runs and sweeps for the command line: save, print and exit."""

from __future__ import annotations

import json
import os
import traceback
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from fpa.cli.interrupts import interruptible
from fpa.cli.options import RunOptions
from fpa.cli.progress import progress_bar
from fpa.cli.status import BAD_INPUT, DONE, NOT_CONVERGED
from fpa.results.errors import ResultFileError
from fpa.spec.errors import InputError
from fpa.study.execution.errors import ClusterError
from fpa.study.execution.memory import OutOfMemoryError, explaining_memory

if TYPE_CHECKING:
    from fpa.results.types import Result, Sweep
    from fpa.spec.document import Document
    from fpa.study.job import Job

    Preparer = Callable[[Document], Job[Result | Sweep]]

CRASHED = 1  # as for any uncaught exception
_BEST_TO_WORST = (DONE, NOT_CONVERGED, BAD_INPUT, CRASHED)
_EXPLAINED = (InputError, ResultFileError, ClusterError, OutOfMemoryError)


def carry_out(configs: Sequence[Path], options: RunOptions, prepare: Preparer) -> NoReturn:
    """`prepare` gets each document with its overrides, and refuses bad input before any work."""
    with interruptible():
        from fpa.report.terminal import render
        from fpa.results.summary import summary

        outputs = _outputs(configs, options.output)
        if len(configs) > 1:
            raise SystemExit(_several(configs, outputs, options, prepare))
        result, path = _one(configs[0], outputs[0], options, prepare)
        click.echo(json.dumps(summary(result)) if options.as_json else render(result))
        _notify(f"saved {path}")
        raise SystemExit(_status(result))


def _several(
    configs: Sequence[Path], outputs: Sequence[Path | None], options: RunOptions, prepare: Preparer
) -> int:
    from fpa.report.terminal import render
    from fpa.results.summary import summaries

    statuses = []
    entries: list[dict[str, Any]] = []
    for config, output in zip(configs, outputs, strict=True):
        try:
            with explaining_memory():
                result, path = _one(config, output, options, prepare)
        except Exception as error:  # whatever one problem does, the others still get their turn
            expected = isinstance(error, _EXPLAINED)
            place = f"{config}: " * (not isinstance(error, InputError | ResultFileError))
            _notify(f"error: {place}{error}" if expected else place + traceback.format_exc())
            statuses.append(BAD_INPUT if expected else CRASHED)
            entries.append({"config": str(config), "error": str(error) or repr(error)})
            continue
        if not options.as_json:
            click.echo(render(result) + "\n")
        _notify(f"saved {path}")
        statuses.append(_status(result))
        entries += [{"config": str(config), **entry} for entry in summaries([(str(path), result)])]
    if options.as_json:
        click.echo(json.dumps(entries))
    done, doubtful = statuses.count(DONE), statuses.count(NOT_CONVERGED)
    _notify(f"{done} converged, {doubtful} not converged, {len(configs) - done - doubtful} failed")
    return max(statuses, key=_BEST_TO_WORST.index)


def _one(
    config: Path, output: Path | None, options: RunOptions, prepare: Preparer
) -> tuple[Result | Sweep, Path]:
    from fpa.report.terminal import render
    from fpa.spec.document import read_document
    from fpa.study.perform import Settings, UnsavedError, perform

    document = read_document(config, options.overrides)
    with document.locating():
        job = prepare(document)
    settings = Settings(
        output=output,
        force=options.force,
        resume=options.resume,
        workers=options.workers,
        scheduler=options.scheduler,
    )
    try:
        with progress_bar() as report:
            return perform(job, settings, _notify, report)
    except UnsavedError as error:
        _notify(render(error.result))
        raise


def _outputs(configs: Sequence[Path], output: str | None) -> list[Path | None]:
    """-o is a folder for several files, or when it ends in a slash, as a glob may match one."""
    if output is None:
        return [None] * len(configs)
    if len(configs) == 1 and not output.endswith(("/", os.sep)):
        return [Path(output)]
    if os.path.isfile(output) or (output.endswith(".h5") and not os.path.isdir(output)):
        raise ResultFileError(output, "several results need a folder", "Give -o a folder.")
    # Some file systems ignore case.
    stem, count = Counter(config.stem.casefold() for config in configs).most_common(1)[0]
    if count > 1:
        remedy = "Rename one, or leave out -o."
        raise ResultFileError(output, f"{count} problems would be saved as {stem}.h5", remedy)
    return [Path(output, f"{config.stem}.h5") for config in configs]


def _status(result: Result | Sweep) -> int:
    from fpa.results.types import Result

    converged = result.answer.converged if isinstance(result, Result) else result.converged
    return DONE if converged else NOT_CONVERGED


def _notify(message: str) -> None:
    # The log may be on the disk that has just filled up, or the terminal may be gone.
    with suppress(OSError):
        click.echo(message, err=True)
