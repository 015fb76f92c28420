"""`fpa simulate`."""

from pathlib import Path

import click

_PATH = click.Path(path_type=Path, readable=False)
_FIGURE_FORMATS = ("png", "svg", "pdf")


@click.command()
@click.argument("config", type=_PATH)
@click.option(
    "--paths",
    "count",
    type=click.IntRange(1),
    default=5,
    show_default=True,
    metavar="N",
    help="How many.",
)
@click.option(
    "-o", "--output", type=_PATH, metavar="PATHS.h5", help="Default: a new file in runs/."
)
@click.option(
    "--plot", type=_PATH, metavar="FILE", help="PNG, SVG or PDF. Default: a PNG beside the paths."
)
@click.option(
    "--loop",
    nargs=2,
    metavar="X Y",
    help="Also draw one output against another: a hysteresis loop.",
)
@click.option("--force", is_flag=True, help="Replace existing files.")
@click.option("--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Change a key.")
def simulate(
    config: Path,
    count: int,
    output: Path | None,
    plot: Path | None,
    loop: tuple[str, str] | None,
    force: bool,
    overrides: tuple[str, ...],
) -> None:
    """Save and plot sample paths of the loads and responses."""
    from fpa.report import fonts
    from fpa.report.paths import picture, render
    from fpa.results.atomic import check_writable, write_bytes
    from fpa.results.paths import as_hdf5
    from fpa.results.store import default_path
    from fpa.spec.document import read_document
    from fpa.study.job import seed_of
    from fpa.study.plan import plan
    from fpa.study.provenance import title
    from fpa.study.simulate import simulate as sample_paths

    if output and output.suffix.lower() not in (".h5", ".hdf5"):
        raise click.UsageError("-o names an .h5 file; --plot names the figure.")
    document = read_document(config, overrides)
    output = output or default_path(f"paths {title(document)}")
    plot = plot or output.with_suffix(".png")
    figure_format = plot.suffix.lower().removeprefix(".")
    if figure_format not in _FIGURE_FORMATS:
        raise click.UsageError("--plot names a .png, .svg or .pdf file.")
    for path in (output, plot):
        check_writable(path, replace=force)
    planned = plan(document)
    paths = sample_paths(planned, count, seed_of(planned), loop or ())
    click.echo(render(paths))
    image = picture(paths, figure_format)
    if image.undrawn:
        click.echo(fonts.warning(image.undrawn), err=True)
    for path, content in ((output, as_hdf5(paths)), (plot, image.content)):
        write_bytes(content, path, replace=force)
        click.echo(f"Wrote {click.format_filename(path)}", err=True)
