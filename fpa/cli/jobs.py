"""Carry out a run or a sweep for the command line: save, print and exit."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import click

from fpa.cli.options import RunOptions
from fpa.cli.progress import progress_bar
from fpa.cli.status import DONE, NOT_CONVERGED

if TYPE_CHECKING:
    from fpa.results.types import Result, Sweep
    from fpa.spec.document import Document
    from fpa.study.job import Job


def carry_out(
    configs: Sequence[Path],
    options: RunOptions,
    prepare: Callable[[Document], Job[Result | Sweep]],
) -> NoReturn:
    """`prepare` gets each document with its overrides, and refuses bad input before any work."""
    from fpa.report.terminal import render
    from fpa.results import store
    from fpa.results.summary import summary
    from fpa.results.types import Result
    from fpa.spec.document import read_document
    from fpa.study.job import seed_of
    from fpa.study.provenance import title
    from fpa.study.threads import local_pool

    document = read_document(configs[0], options.overrides)
    output = options.output or store.default_path(title(document))
    store.check_writable(output, replace=options.force)
    with document.locating():
        job = prepare(document)
    with progress_bar() as report:
        result = job.run(seed_of(job.plan), local_pool(options.workers), report=report)
    store.write(result, output, replace=options.force)
    click.echo(json.dumps(summary(result)) if options.as_json else render(result))
    click.echo(f"saved {output}", err=True)
    parts = [result] if isinstance(result, Result) else result.points
    raise SystemExit(DONE if all(part.answer.converged for part in parts) else NOT_CONVERGED)
