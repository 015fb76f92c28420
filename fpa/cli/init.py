"""`fpa init`."""

import shlex
from pathlib import Path

import click


@click.command()
@click.argument("example", required=False)
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), metavar="FILE", help="Default: problem.yaml."
)
@click.option("--force", is_flag=True, help="Replace existing files.")
@click.option("--list", "listing", is_flag=True, help="Name the examples, and write nothing.")
def init(example: str | None, output: Path | None, force: bool, listing: bool) -> None:
    """Write a commented starting file, or a copy of an EXAMPLE with its data files."""
    from fpa.results.atomic import check_writable, write_bytes
    from fpa.spec import examples

    if listing:
        if example or output or force:
            raise click.UsageError("--list writes nothing. Give it alone.")
        from fpa.report.terminal import columns

        rows = [(name, examples.title(path)) for name, path in examples.examples().items()]
        click.echo("\n".join(columns(rows)))
        return
    output = output or Path("problem.yaml")
    source = examples.find(example) if example else examples.STARTER
    files = {output: source.read_bytes()}
    for name, content in examples.data_files(source).items():
        path = output.parent / name
        if not (path.is_file() and path.read_bytes() == content):  # examples may share their data
            files[path] = content
    for path in files:
        check_writable(path, replace=force)
    for path, content in files.items():
        write_bytes(content, path, replace=force)
        click.echo(f"Wrote {click.format_filename(path)}", err=True)
    quoted = shlex.quote(click.format_filename(output))
    click.echo(f"Next: fpa check {quoted}, then fpa run {quoted}", err=True)
