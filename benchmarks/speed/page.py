"""The table of docs/performance.md. A comment in each line names the part that measured it."""

from collections.abc import Sequence

from benchmarks.markdown import machine, replace_section, section, table
from benchmarks.speed.timing import Row

PAGE, SECTION = "performance.md", "speed"
HEADER = ("Work", "fpa", "Compared with", "Ratio", "Target", "")
PACKAGES = ("numpy", "scipy", "numba", "openturns", "jax", "diffrax")


def rewrite(part: str, findings: Sequence[Row | str], order: Sequence[str]) -> None:
    """Replace the rows and remarks of one part, and keep those of the others."""
    old, lines = section(PAGE, SECTION).splitlines(), []
    for name in order:
        mark = f"<!-- {name} -->"
        if name == part:
            lines += [_line(found, mark) for found in findings]
        else:
            lines += [line for line in old if mark in line]
    rows = [line for line in lines if line.startswith("|")]
    remarks = [line for line in lines if line not in rows]
    paragraphs = ["\n".join([table(HEADER, []), *rows]), *remarks, machine(*PACKAGES)]
    replace_section(PAGE, SECTION, "\n\n".join(paragraphs))


def _line(found: Row | str, mark: str) -> str:
    return f"| {' | '.join(found.cells)} {mark} |" if isinstance(found, Row) else f"{found} {mark}"
