"""From a model's names to the rows and scalars of a kernel."""

from collections.abc import Sequence

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.codegen import row, scalar
from fpa.spec.expression import ONE, ZERO, Expr, call, walk
from fpa.spec.parser import MAX_POWER


class Binder:
    """Replaces names by rows, and each part that is constant along a path by a coefficient."""

    def __init__(self, dynamic: dict[str, Expr], random_names: set[str], rows: ws.Rows) -> None:
        self.fixed: list[Expr] = []
        self.random: list[Expr] = []
        self._dynamic = dynamic
        self._random_names = random_names
        self._rows = rows
        self._bound: dict[Expr, Expr] = {}
        self._uncertain: set[Expr] = set()
        self._slots: dict[Expr | str, Expr] = {}

    def bind(self, roots: Sequence[Expr]) -> list[Expr]:
        for node in walk(*roots):
            if node.name in self._dynamic:
                self._bound[node] = self._dynamic[node.name]
            elif node.op == "^" and node.args[0] in self._bound and _is_simple(node.args[1]):
                self._bound[node] = _product(self._bound[node.args[0]], node.args[1].value)
            elif any(arg in self._bound for arg in node.args):
                self._bound[node] = Expr(node.op, tuple(self._operand(arg) for arg in node.args))
            elif node.name in self._random_names or self._uncertain.intersection(node.args):
                self._uncertain.add(node)
        return [self._operand(root) for root in roots]

    def _operand(self, node: Expr) -> Expr:
        if node in self._bound:
            return self._bound[node]
        if node is ZERO or node is ONE:
            return node
        key = node.name or node
        if key not in self._slots:
            if node in self._uncertain:
                self._slots[key] = row(self._rows.take())
                self.random.append(node)
            else:
                self._slots[key] = scalar(ws.KERNEL_SCALARS + len(self.fixed))
                self.fixed.append(node)
        return self._slots[key]


def _is_simple(power: Expr) -> bool:
    """Whole and half powers become products and roots, which vectorise; pow does not."""
    return power.is_number() and abs(power.value) <= MAX_POWER and (2 * power.value).is_integer()


def _product(base: Expr, power: float) -> Expr:
    if power < 0:
        return ONE / _product(base, -power)
    if power < 1:
        return call("sqrt", base) if power else ONE
    root = _product(base, power // 2)
    square = root * root
    return (square * base if power % 2 >= 1 else square) * _product(base, power % 1)
