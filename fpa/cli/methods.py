"""`fpa methods`."""

import json

import click


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")
def methods(as_json: bool) -> None:
    """List the methods, with what each answers, needs and accepts."""
    from fpa.report.terminal import columns, joined
    from fpa.solvers import registry

    entries = [
        {
            "name": method.name,
            "summary": method.summary,
            "analyses": method.analyses,
            "needs": [need.description for need in method.needs],
            "options": [*method.goals, *method.options.model_fields],
        }
        for method in map(registry.lookup, registry.names())
    ]
    if as_json:
        click.echo(json.dumps(entries, indent=2))
        return
    keys = {"analyses": ", ", "needs": "; ", "options": ", "}
    blocks = [
        [
            f"{entry['name']}: {entry['summary']}",
            *columns([(key, sep.join(entry[key])) for key, sep in keys.items() if entry[key]]),
        ]
        for entry in entries
    ]
    click.echo(joined(blocks))
