"""The papers' tables, as the YAML files beside this one describe them.

A table names a file of configs/, overrides to `set`, and overrides to `vary` from row to row.
A row reads "values to vary | printed | reference, and its c.o.v. | printed evaluations".
"""

from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import yaml

FILES = ("au-beck", "bucher-macke", "bucher", "koo")


@dataclass(frozen=True)
class Row:
    values: tuple[str, ...]
    method: str
    measure: str
    config: str
    overrides: tuple[str, ...]
    printed: str
    reference: float | None
    reference_cov: float
    printed_evaluations: str


@dataclass(frozen=True)
class Table:
    title: str
    text: str
    heading: str
    rows: tuple[Row, ...]


@dataclass(frozen=True)
class Paper:
    title: str
    text: str
    tables: tuple[Table, ...]


def papers() -> list[Paper]:
    texts = (Path(__file__).with_name(f"{name}.yaml").read_text("utf-8") for name in FILES)
    loaded = (yaml.load(text, yaml.BaseLoader) for text in texts)
    return [Paper(p["title"], p["text"], tuple(map(_table, p["tables"]))) for p in loaded]


def _table(given: dict) -> Table:
    rows = (_row(given, series, line) for series in given["series"] for line in series["rows"])
    return Table(given["title"], given.get("text", ""), given["heading"], tuple(rows))


def _row(table: dict, series: dict, line: str) -> Row:
    cells = (cell.strip() for cell, _ in zip_longest(line.split("|"), range(4), fillvalue=""))
    values, printed, reference, evaluations = cells
    reference, _, percent = reference.partition(" ")
    varied = (template.format(*values.split()) for template in table.get("vary", []))
    settings = table | series
    return Row(
        values=tuple(values.split()),
        method=series["method"],
        measure=settings.get("measure", "estimate"),
        config=settings.get("config", ""),
        overrides=(*table.get("set", []), *series.get("set", []), *varied),
        printed=printed,
        reference=float(reference) if reference else None,
        reference_cov=float(percent.rstrip("%") or 0) / 100,
        printed_evaluations=evaluations,
    )
