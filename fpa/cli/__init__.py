"""The `fpa` command. Commands import the numerical code only when they run."""

import atexit
import gc
import os
from importlib import import_module
from typing import Any

import click

from fpa.cli.progress import showing
from fpa.cli.status import BAD_INPUT
from fpa.engine.activity import listening
from fpa.results.errors import ResultFileError
from fpa.spec.errors import InputError
from fpa.study.execution.errors import ClusterError
from fpa.study.execution.memory import OutOfMemoryError, explaining_memory
from fpa.version import __version__

COMMANDS = ("init", "check", "simulate", "run", "sweep", "report", "verify", "methods", "schema")
GC_THRESHOLD = 50_000


class _Commands(click.Group):
    """Each command is the function of its name, in the module of its name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"fpa.cli.{cmd_name}"), cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        # Batches run one to a core; idle BLAS threads would only slow the start.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Imports leave many objects and no garbage. Searching them costs a tenth of a short run.
        gc.set_threshold(GC_THRESHOLD)
        atexit.register(gc.freeze)
        try:
            with explaining_memory(), listening(showing):
                return super().invoke(ctx)
        except (InputError, ResultFileError, ClusterError, OutOfMemoryError) as error:
            click.echo(f"error: {error}", err=True)
            ctx.exit(BAD_INPUT)


@click.group(cls=_Commands)
@click.version_option(__version__, prog_name="fpa")
def main() -> None:
    """First-passage probabilities of structures under random loads.

    Exit status: 0 done; 1 a mismatch in verify; 2 bad input, or out of memory or disk;
    3 saved, but not converged.
    """
