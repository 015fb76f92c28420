"""The options that `fpa run` and the sweeps share."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from typing import Any

import click


@dataclass(frozen=True)
class RunOptions:
    output: str | None
    force: bool
    overrides: tuple[str, ...]
    as_json: bool
    workers: int | None
    resume: bool
    scheduler: str | None


_OPTIONS = (
    click.option("-o", "--output", metavar="RUN.h5", help="Default: a new file in runs/."),
    click.option("--force", is_flag=True, help="Replace an existing result or checkpoint."),
    click.option("--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Change a key."),
    click.option("--json", "as_json", is_flag=True, help="Print JSON instead of the summary."),
    click.option(
        "--workers",
        type=click.IntRange(1, 1024),
        metavar="N",
        help="Batches to run at once. Default: one for each core.",
    ),
    click.option(
        "--resume",
        is_flag=True,
        help="Carry on an interrupted run, or a finished one to a tighter goal.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run the batches on this Dask cluster."),
)


def run_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the shared options to a command, which receives them as `options: RunOptions`."""

    @wraps(command)
    def gathered(**arguments: Any) -> None:
        shared = {field.name: arguments.pop(field.name) for field in fields(RunOptions)}
        command(options=RunOptions(**shared), **arguments)

    for option in reversed(_OPTIONS):
        option(gathered)
    return gathered
