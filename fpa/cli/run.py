"""`fpa run`."""

import json
from pathlib import Path

import click

from fpa.cli.progress import progress_bar
from fpa.cli.status import DONE, NOT_CONVERGED


@click.command()
@click.argument("config", type=click.Path(path_type=Path))
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="Default: a new file in runs/."
)
@click.option("--force", is_flag=True, help="Replace an existing result.")
@click.option("--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Change a key.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of the summary.")
@click.option("--workers", type=click.IntRange(1, 1024), help="Default: every core.")
def run(
    config: Path,
    output: Path | None,
    force: bool,
    overrides: tuple[str, ...],
    as_json: bool,
    workers: int | None,
) -> None:
    """Solve a problem file and save the result."""
    from fpa.report.terminal import render
    from fpa.results import store
    from fpa.results.summary import summary
    from fpa.spec.document import read_document
    from fpa.study.plan import plan
    from fpa.study.provenance import title
    from fpa.study.run import run as run_plan
    from fpa.study.threads import local_pool

    document = read_document(config, overrides)
    output = output or store.default_path(title(document))
    store.check_writable(output, replace=force)
    planned = plan(document)
    with progress_bar() as report:
        result = run_plan(planned, pool=local_pool(workers), report=report)
    store.write(result, output, replace=force)
    click.echo(json.dumps(summary(result)) if as_json else render(result))
    click.echo(f"saved {output}", err=True)
    raise SystemExit(DONE if result.answer.converged else NOT_CONVERGED)
