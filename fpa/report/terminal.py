"""Results as plain text. It has no markup, so there is none that a user's name could trigger."""

import sys
import unicodedata
from collections.abc import Sequence

from fpa.report import decisions, evidence, failure_modes, tables, wording
from fpa.report.tables import Labelled, Table
from fpa.results.summary import is_static
from fpa.results.types import Result, Sweep

_SHARES = 8


def render(result: Result | Sweep) -> str:
    """The summary of a run or a sweep, without a final newline."""
    return joined(_blocks(result.provenance.name, result))


def render_several(results: Sequence[Labelled]) -> str:
    """One table of all the runs with their warnings, then each sweep."""
    runs = [(label, result) for label, result in results if isinstance(result, Result)]
    blocks = [_table(tables.comparison(runs))] if runs else []
    warnings = [f"({label}) {text}" for label, run in runs for text in run.answer.warnings]
    blocks.append(remark_lines("Warning", warnings))
    for label, result in results:
        if isinstance(result, Sweep):
            blocks += _blocks(label, result)
    return joined(blocks)


def _blocks(title: str, result: Result | Sweep) -> list[list[str]]:
    heading = [safe(title)] if title else []
    warnings = remark_lines("Warning", tables.warnings(result))
    remarks = warnings + remark_lines("Note", tables.notes(result))
    ways = _table(failure_modes.table(result))
    if isinstance(result, Sweep):
        found = [*map(safe, decisions.sentences(result)), f"In all {tables.cost(result)}."]
        points = _table(tables.sweep_points(result))
        return [heading + points, found, _table(decisions.contributions(result)), remarks, ways]
    answer = result.answer
    shares = tables.shares(answer, _SHARES, is_static(result.provenance.description))
    return [
        heading + columns(_headline(result)),
        remarks,
        ways,
        _table(failure_modes.static_points(result)),
        columns(evidence.facts(answer)),
        *map(_table, tables.along_time(answer)),
        _table(shares),
        columns(tables.details(answer)),
    ]


def _headline(run: Result) -> list[tables.Fact]:
    answer = run.answer
    qualifier = wording.uncertainty(answer)
    estimate = wording.estimate(answer) + (f"  ({qualifier})" if qualifier else "")
    facts = [(wording.quantity(answer), estimate)]
    if answer.beta is not None:
        facts.append(("Reliability index", f"beta = {wording.beta(answer.beta)}"))
    facts.append(("Method", f"{answer.method}, {tables.status(answer)}"))
    facts.append(("Cost", tables.cost(run)))
    return facts


def remark_lines(kind: str, texts: list[str]) -> list[str]:
    # Not wrapped: the terminal does that, and a log stays searchable.
    return [f"{kind}: {safe(text)}" for text in texts]


def _table(table: Table | None) -> list[str]:
    if table is None:
        return []
    return columns([table.header, *table.rows]) + [f"  {safe(table.caption)}"] * bool(table.caption)


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    cells = [[safe(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return [
        "".join(
            f"  {cell}{' ' * (width - _width(cell))}"
            for cell, width in zip(row, widths, strict=True)
        ).rstrip()
        for row in cells
    ]


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def safe(text: str) -> str:
    """Text that standard output can encode, and that cannot steer a terminal."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return wording.visible(text).encode(encoding, "backslashreplace").decode(encoding)


def joined(blocks: list[list[str]]) -> str:
    return "\n\n".join("\n".join(block) for block in blocks if block)
