"""One HTML page that needs nothing else: no script, no network, and its figures inside."""

import base64
import hashlib
from collections.abc import Sequence
from importlib import resources

import jinja2

from fpa.report import decisions, equations, evidence, failure_modes, figures, tables, wording
from fpa.report.tables import Fact, Labelled
from fpa.results.types import Result, Sweep


def render(results: Sequence[Labelled]) -> str:
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["sweep"] = lambda result: isinstance(result, Sweep)
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    template = resources.files("fpa.report").joinpath("page.html").read_text("utf-8")
    runs = [(label, result) for label, result in results if isinstance(result, Result)]
    several = len(results) > 1
    return environment.from_string(template).render(
        title=f"{len(results)} results compared"
        if several
        else results[0][1].provenance.name or "First-passage analysis",
        results=results,
        several=several,
        comparison=tables.comparison(runs) if len(runs) > 1 else None,
        pictures=figures.pictures(results, "svg"),
        record=_record,
        decisions=decisions,
        equations=equations,
        evidence=evidence,
        failure_modes=failure_modes,
        tables=tables,
        wording=wording,
    )


def _printable(value: object) -> object:
    if type(value) is not str:  # markup that a macro has already escaped
        return value
    return wording.visible(value.replace("\r\n", "\n"), keep="\n\t")


def _record(result: Result | Sweep) -> list[Fact]:
    """What it takes to trace a result and to repeat it."""
    source = result.provenance
    facts = [
        ("Problem", source.name),
        ("Created", source.created),
        ("Seed", str(result.seed)),
        ("Cost", f"{result.evaluations:,} evaluations in {result.seconds:.2f} s"),
        ("Overrides", "\n".join(source.overrides)),
        ("Versions", ", ".join(f"{name} {version}" for name, version in source.versions.items())),
    ]
    for name, content in source.files.items():
        digest = hashlib.sha256(content).hexdigest()
        facts.append((f"File {name}", f"{len(content):,} bytes, SHA-256 {digest}"))
    return [(label, text) for label, text in facts if text]
