"""`fpa report`: tables, figures and a page, from result files alone."""

import json
from pathlib import Path

import click

_PATH = click.Path(path_type=Path, readable=False)  # the store explains what is wrong with a path


@click.command()
@click.argument("files", nargs=-1, required=True, type=_PATH)
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the table.")
@click.option("--csv", type=_PATH, metavar="FILE", help="Write a row for each run or sweep point.")
@click.option("--curves", type=_PATH, metavar="FILE", help="Write P(t) and other curves as CSV.")
@click.option("--html", type=_PATH, metavar="FILE", help="Write one self-contained page.")
@click.option("--figures", type=_PATH, metavar="DIR", help="Write each figure into this folder.")
@click.option(
    "--format",
    "figure_format",
    type=click.Choice(["png", "svg", "pdf"], case_sensitive=False),
    help="The format of --figures.  [default: png]",
)
def report(
    files: tuple[Path, ...],
    as_json: bool,
    csv: Path | None,
    curves: Path | None,
    html: Path | None,
    figures: Path | None,
    figure_format: str | None,
) -> None:
    """Report on saved runs and sweeps. Several FILES are overlaid."""
    from fpa.report import export, spreadsheet, tables, terminal
    from fpa.results import store
    from fpa.results.summary import summaries, summary

    if figure_format and not figures:
        raise click.UsageError("--format applies to --figures. Add --figures DIR.")
    results = [store.read(file) for file in files]
    names = [str(file) for file in files]
    sources = list(zip(names, results, strict=True))
    # A page travels, so it names files without their folders wherever that is enough.
    short = [file.name for file in files]
    labelled = tables.labelled(results, short if len(set(short)) == len(short) else names)

    outputs = []
    if csv:
        outputs.append((csv, spreadsheet.answers_csv(sources)))
    if curves:
        outputs.append((curves, spreadsheet.curves_csv(sources)))
    if html:
        from fpa.report import page

        outputs.append((html, page.render(labelled).encode()))
    if figures:
        from fpa.report import fonts
        from fpa.report.figures import pictures

        suffix = figure_format or "png"
        drawn = pictures(labelled, suffix)
        outputs += [(figures / f"{picture.name}.{suffix}", picture.content) for picture in drawn]
        if undrawn := [character for picture in drawn for character in picture.undrawn]:
            click.echo(fonts.warning(undrawn), err=True)
        if not drawn:
            click.echo("No figures: the results hold no curve, trace or path to draw.", err=True)
    export.save(outputs)

    alone = results[0] if len(results) == 1 else None
    if as_json:
        click.echo(json.dumps(summary(alone) if alone else summaries(sources), indent=2))
    else:
        click.echo(terminal.render(alone) if alone else terminal.render_several(labelled))
    for path, _ in outputs:
        click.echo(f"Wrote {click.format_filename(path)}", err=True)
