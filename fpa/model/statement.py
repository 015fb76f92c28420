"""The equations as a reader would want them, in the trees of docs/result-format.md.

Large systems are cut short. A part that is long or used twice gets a name and a line of its own.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from fpa.model.criteria import Criterion
from fpa.model.equations import Equations, Load
from fpa.model.scope import Scope
from fpa.model.symbolic import substitute
from fpa.model.systems.outputs import Outputs
from fpa.spec.expression import Expr, call, symbol, walk
from fpa.spec.problem import ProblemSpec

Tree = Any  # a number, a name, or a list of an operator and its operands

# What fits on a page (rules of thumb).
LINES, BUILT_IN_LINES, CRITERIA, TERMS, FIRST_TERMS = 30, 12, 4, 16, 4
# In nodes: a part that is used twice; a sum in brackets, where no line can break; any other part.
WORTH_A_NAME, TOO_WIDE, TOO_LONG = 7, 18, 40
_SUMS = ("+", "-", "dot")


def statement(
    spec: ProblemSpec,
    scope: Scope,
    system: Equations,
    loads: Mapping[str, Load],
    criteria: Sequence[Criterion],
) -> dict[str, list[Tree]]:
    is_users = spec.system.type == "equations"
    groups = {
        "system": _cut(list(_motion(system)), LINES if is_users else BUILT_IN_LINES),
        "loads": _cut(list(_loading(loads)), BUILT_IN_LINES),
        "failure": _cut([_exceeding(criterion) for criterion in criteria], CRITERIA),
    }
    lines = [line for group in groups.values() for line in group]
    outputs = system.outputs.built if isinstance(system.outputs, Outputs) else system.outputs
    writer = _Writer(lines, scope.uncertain | dict(islice(outputs.items(), LINES)))
    trees = {key: [writer.tree(line) for line in group] for key, group in groups.items()}
    trees |= {"where": writer.definitions(), "parameters": _parameters(spec, scope)}
    return {key: group for key, group in trees.items() if group}


def _motion(system: Equations) -> Iterator[Expr]:
    for name, rate in system.derivatives.items():
        if ":" not in name or not rate.is_number(0):  # the others are flags, or are set below
            yield call("=", call("d/dt", symbol(name)), rate)
    for name, value in system.nonsmooth.updates.items():
        yield call("<-", symbol(name), value)
    for event in system.nonsmooth.events:
        resets = (call("<-", symbol(name), value) for name, value in event.resets.items())
        yield call("when", event.condition, *resets)
    for name, value in system.initial.items():
        if not value.is_number(0):
            yield call("=", call("initial", symbol(name)), value)


def _loading(loads: Mapping[str, Load]) -> Iterator[Expr]:
    for name, load in loads.items():
        yield call("=", symbol(name), load.value)
        for state, rate in load.derivatives.items():
            yield call("=", call("d/dt", symbol(state)), rate)


def _exceeding(criterion: Criterion) -> Expr:
    output = call("abs", criterion.output) if criterion.side == "both" else criterion.output
    return call("<" if criterion.side == "lower" else ">", output, criterion.threshold)


def _cut(lines: list[Expr], most: int) -> list[Expr]:
    return lines if len(lines) <= most else [*lines[:most], call("more", len(lines) - most)]


def _parameters(spec: ProblemSpec, scope: Scope) -> list[Tree]:
    found: list[Tree] = []
    for name, given in list(spec.parameters.items())[: 2 * LINES]:
        if name in scope.constants:
            found.append(["=", name, scope.constants[name]])
        elif not isinstance(given, Expr):
            keys = {key: value for key, value in given if key in given.model_fields_set}
            values = [["=", k, scope.typical(v)] for k, v in keys.items() if isinstance(v, Expr)]
            values.sort(key=lambda value: value[1] in ("std", "cov"))
            found.append(["~", name, keys["distribution"], *values])
    left = len(spec.parameters) - 2 * LINES
    return found + [["more", left]] * (left > 0)


class _Writer:
    """Turns graphs into trees of bounded size and depth, with their numbers worked out."""

    def __init__(self, lines: list[Expr], named: Mapping[str, Expr]) -> None:
        sides = [side for line in lines for side in _sides(line)] + list(named.values())
        folded = substitute(sides, {}, fold=True)
        self._folded = dict(zip(sides, folded, strict=True))
        self._given = {self._folded[f]: name for name, f in named.items() if self._folded[f].args}
        self._apart = set(self._given) | self._parts(folded[: len(sides) - len(named)])
        self._names: dict[Expr, str] = {}

    def _parts(self, roots: list[Expr]) -> set[Expr]:
        nodes = list(walk(*roots))
        uses = Counter([*roots, *(arg for node in nodes for arg in node.args)])
        enclosed = {arg for node in nodes if node.op not in _SUMS for arg in node.args}
        sizes: dict[Expr, int] = {}
        parts = set()
        for node in nodes:
            size = 1 + sum(sizes[arg] for arg in node.args) + 2 * len(node.weights)
            if node.op in _SUMS:
                is_long = size > TOO_WIDE and node in enclosed
            else:
                is_long = size > TOO_LONG and node not in roots
            if is_long or (uses[node] > 1 and size >= WORTH_A_NAME):
                parts.add(node)
            sizes[node] = 1 if node in parts or node in self._given else size
        return parts

    def tree(self, line: Expr) -> Tree:
        if line in self._folded:
            return self._operand(self._folded[line])
        return [line.op, *map(self.tree, line.args)]

    def definitions(self) -> list[Tree]:
        """Of the parts that have been named so far, and of those that these name in turn."""
        found: list[Tree] = []
        while len(found) < min(len(self._names), LINES):
            node, name = list(self._names.items())[len(found)]
            found.append(["=", name, self._spelt(node)])
        left = len(self._names) - len(found)
        return found + [["more", left]] * (left > 0)

    def _operand(self, node: Expr) -> Tree:
        if node not in self._apart:
            return self._spelt(node)
        if node not in self._names:
            count = 1 + sum(other not in self._given for other in self._names)
            self._names[node] = self._given.get(node, f"part:{count}")
        return self._names[node]

    def _spelt(self, node: Expr) -> Tree:
        if not node.args:
            return node.name or node.value
        if node.op not in _SUMS:
            return [node.op, *map(self._operand, node.args)]
        terms = self._terms(node)
        if len(terms) <= TERMS:
            return ["+", *(self._scaled(*term) for term in terms)]
        # The last is kept, as that is where a matrix row has its load.
        *first, last = (self._scaled(*term) for term in (*terms[:FIRST_TERMS], terms[-1]))
        return ["+", *first, ["more", len(terms) - FIRST_TERMS - 1], last]

    def _terms(self, whole: Expr) -> list[tuple[float, Expr]]:
        """Nested sums as one, with a weight on each term."""
        terms, pending = [], [(1.0, whole)]
        while pending:
            weight, node = pending.pop()
            if node.op not in _SUMS or abs(weight) != 1 or (node in self._apart and node != whole):
                terms.append((weight, node))
                continue
            weights = node.weights or (1.0, -1.0 if node.op == "-" else 1.0)
            pending += reversed([(weight * w, a) for w, a in zip(weights, node.args, strict=True)])
        return terms

    def _scaled(self, weight: float, term: Expr) -> Tree:
        tree = self._operand(term)
        return tree if weight == 1 else ["neg", tree] if weight == -1 else ["*", weight, tree]


def _sides(line: Expr) -> Iterator[Expr]:
    """The formulas in a line, which alone can be evaluated."""
    for arg in line.args:
        yield from _sides(arg) if arg.op in ("d/dt", "initial", "<-") else [arg]
