"""Expression graphs to the source of a lane loop.

The source holds row numbers and our own operators alone, never a name or text of the user's.
"""

from collections.abc import Mapping

from fpa.engine.compiled.workspace import STRIDE
from fpa.spec.expression import COMPARISONS, Expr, symbol, walk

Assignments = Mapping[int, Expr]

VECTORISED = ("exp", "tanh", "sin", "cos")  # those that kernels/functions.py has

_TEMPLATES = {
    "neg": "-{0}",
    **{op: f"{{0}} {op} {{1}}" for op in "+-*/"},
    **{op: f"select({{0}} {op} {{1}}, 1.0, 0.0)" for op in COMPARISONS},
    **{op: f"math.{op}({{0}})" for op in ("sqrt", "exp", "log", "sin", "cos", "tan", "tanh")},
    "^": "math.pow({0}, {1})",
    "abs": "abs({0})",
    "sign": "select({0} > 0.0, 1.0, select({0} < 0.0, -1.0, 0.0))",
    "min": "select(({0} < {1}) | ({0} != {0}), {0}, {1})",
    "max": "select(({0} > {1}) | ({0} != {0}), {0}, {1})",
    "where": "select({0} != 0.0, {1}, {2})",
}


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
    """One function with a branch per operation. Each lane reads all its rows before it writes."""
    lines = ["def program(operation, scalars, work, lanes):"]
    for operation, assignments in operations.items():
        if assignments:
            lines.append(f"    if operation == {operation}:")
            lines += [f"        {line}" for line in _loop(assignments, f"v{operation}_")]
    return "\n".join(lines) + "\n"


def _loop(assignments: Assignments, prefix: str) -> list[str]:
    once: list[str] = []
    per_lane: list[str] = []
    variable: dict[Expr, str] = {}
    by_code: dict[str, str] = {}
    varying: set[Expr] = set()
    for node in walk(*assignments.values()):
        if is_row(node) or any(arg in varying for arg in node.args):
            varying.add(node)
        code = _code(node, [variable[arg] for arg in node.args], node in varying)
        if code not in by_code:
            by_code[code] = f"{prefix}{len(by_code)}"
            (per_lane if node in varying else once).append(f"{by_code[code]} = {code}")
        variable[node] = by_code[code]
    per_lane += [
        f"work[i + {index * STRIDE}] = {variable[value]}" for index, value in assignments.items()
    ]
    return [*once, "for i in range(lanes):", *(f"    {line}" for line in per_lane)]


def _code(node: Expr, args: list[str], is_varying: bool) -> str:
    if node.op == "number":
        return repr(node.value)
    if node.op == "name":
        index = index_of(node.name)
        return f"work[i + {index * STRIDE}]" if is_row(node) else f"scalars[{index}]"
    if is_varying and node.op in VECTORISED:
        return f"{node.op}({args[0]})"
    return _TEMPLATES[node.op].format(*args)
