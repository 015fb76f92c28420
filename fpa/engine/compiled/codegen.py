"""Expression graphs to the source of a program, which is also its key in the cache.

The source holds row numbers and our own operators alone, never a name or text of the user's.
Each operation is a paragraph that begins with its number. Each further line is a value, such as
`row 3`, `number 0.5` or `+ 0 1`, the sum of the first two; or `store 3 2`, of that sum in row 3.
"""

from collections.abc import Mapping

from fpa.spec.expression import Expr, symbol, walk

Assignments = Mapping[int, Expr]


def row(index: int) -> Expr:
    return symbol(f"row:{index}")


def scalar(index: int) -> Expr:
    return symbol(f"scalar:{index}")


def index_of(name: str) -> int:
    """Of a row or a scalar."""
    return int(name.partition(":")[2])


def is_row(node: Expr) -> bool:
    return node.name.startswith("row:")


def program_source(operations: Mapping[int, Assignments]) -> str:
    """Within an operation, all values come from the rows as they were before it."""
    return "\n\n".join(
        f"{operation}\n{_listing(assignments)}"
        for operation, assignments in operations.items()
        if assignments
    )


def operations_of(source: str) -> dict[int, str]:
    paragraphs = (paragraph.partition("\n") for paragraph in source.split("\n\n") if paragraph)
    return {int(operation): listing for operation, _, listing in paragraphs}


def _listing(assignments: Assignments) -> str:
    lines: dict[str, str] = {}
    value: dict[Expr, str] = {}
    for node in walk(*assignments.values()):
        if node.args:
            line = " ".join((node.op, *(value[arg] for arg in node.args)))
        else:
            line = node.name.replace(":", " ") or f"number {node.value!r}"
        value[node] = lines.setdefault(line, str(len(lines)))
    stores = (f"store {index} {value[node]}" for index, node in assignments.items())
    return "\n".join((*lines, *stores))
