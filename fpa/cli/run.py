"""`fpa run`."""

from pathlib import Path

import click

from fpa.cli.jobs import carry_out
from fpa.cli.options import RunOptions, run_options


@click.command()
@click.argument("configs", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False))
@run_options
@click.option("--cross-check", is_flag=True, help="Solve again by an independent method.")
@click.option("--check-dt", is_flag=True, help="Show how the answer depends on the time step.")
@click.option(
    "--sensitivity",
    "sensitivities",
    multiple=True,
    metavar="NAME",
    help="Also give the derivative with respect to NAME.",
)
def run(
    configs: tuple[Path, ...],
    options: RunOptions,
    cross_check: bool,
    check_dt: bool,
    sensitivities: tuple[str, ...],
) -> None:
    """Solve problem files and save the results.

    With several CONFIGS, -o names a folder and --json prints a list.
    """
    from fpa.study.extras import Extras
    from fpa.study.plan import plan
    from fpa.study.run import run_job

    extras = Extras(cross_check, check_dt, sensitivities)
    carry_out(configs, options, lambda document: run_job(plan(document), extras))
