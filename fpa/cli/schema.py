"""`fpa schema`."""

import json

import click


@click.command()
def schema() -> None:
    """Print the JSON Schema of problem files, for editors."""
    from fpa.solvers import registry
    from fpa.spec.json_schema import problem_schema

    options = {name: registry.lookup(name).options for name in registry.names()}
    click.echo(json.dumps(problem_schema(options), indent=2))
