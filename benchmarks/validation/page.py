"""The tables as Markdown."""

import math
import sys
import time

from benchmarks.validation.measures import SEED, Measured, measured
from benchmarks.validation.tables import Paper, Row, Table

SIGNIFICANT = 3.0  # standard errors

INTRODUCTION = f"""# Validation against the papers

`make validate` writes this page, with seed {SEED}; do not edit it. The tables are defined in
`benchmarks/validation/`, and the models in `configs/`.

| Column | Meaning |
|---|---|
| Printed | the paper's value, which for a simulation has an error of its own |
| Reference | a closed form, or a far longer run of separate, model-written code |
| fpa | our value; ± is one standard error |
| Ratio | fpa / reference; bold if a sampled value is over {SIGNIFICANT:g} standard errors off |
| Evaluations | ours, with set-up, pilots and searches; in brackets the paper's, without them |

An approximation is compared with the same approximation recomputed, not with the true value.
† marks a run that reports that it has not converged.
"""


def page(papers: list[Paper]) -> str:
    parts = [INTRODUCTION]
    for paper in papers:
        parts += [f"## {paper.title}\n\n{paper.text}", *map(table_text, paper.tables)]
    return "\n".join(parts)


def table_text(table: Table) -> str:
    started = time.process_time()
    head = [table.heading, "Method", "Printed", "Reference", "fpa", "Ratio", "Evaluations"]
    rows = [head, ["---"] * len(head), *(_cells(row, measured(row)) for row in table.rows)]
    print(f"{table.title}: {time.process_time() - started:.1f} s", file=sys.stderr)
    configs = ", ".join(f"`{name}`" for name in dict.fromkeys(r.config for r in table.rows) if name)
    text = f"Model: {configs}. {table.text}" if configs else table.text
    lines = "".join(f"| {' | '.join(cells)} |\n" for cells in rows)
    return f"### {table.title}\n\n{text.strip()}\n\n{lines}"


def _cells(row: Row, ours: Measured) -> list[str]:
    counts = [
        "" if ours.evaluations is None else f"{ours.evaluations:,}",
        f"({int(row.printed_evaluations):,})" if row.printed_evaluations else "",
    ]
    return [
        ", ".join(row.values),
        ours.method,
        row.printed or "-",
        _number(row.reference, row.reference_cov),
        _number(ours.value, ours.cov) + " †" * (not ours.converged),
        _ratio(row, ours),
        " ".join(counts).strip() or "-",
    ]


def _number(value: float | None, cov: float | None) -> str:
    if value is None:
        return "-"
    text = f"{value:.4g}" if 0.1 <= value < 10_000 else f"{value:.3e}".replace("e-0", "e-")
    return f"{text} ± {100 * cov:.{1 if cov < 0.1 else 0}f}%" if cov else text


def _ratio(row: Row, ours: Measured) -> str:
    if not (row.reference and ours.value):
        return "-"
    ratio = ours.value / row.reference
    error = math.hypot(ours.cov, row.reference_cov) if ours.cov else math.inf
    return f"**{ratio:.3f}**" if abs(math.log(ratio)) > SIGNIFICANT * error else f"{ratio:.3f}"
