"""Expression graphs. Arithmetic on them builds larger graphs and drops zeros and ones."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

UNARY_FUNCTIONS = ("abs", "sign", "sqrt", "exp", "log", "sin", "cos", "tan", "tanh")
FUNCTIONS = (*UNARY_FUNCTIONS, "min", "max", "where")
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
RESERVED = frozenset(("t", "pi", *FUNCTIONS))
SHORT_SUM = 4  # terms, which are as cheap to handle as separate products


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Expr:
    """One node. `op` is number, name, neg, + - * / ^, a comparison, a function or dot.

    Nodes compare by identity, so a shared subexpression is visited once.
    """

    op: str
    args: tuple[Expr, ...] = ()
    value: float = 0.0
    name: str = ""
    text: str = ""  # what the user wrote, on the root of a parsed expression
    weights: tuple[float, ...] = ()  # of a dot, which is the sum of these times its arguments

    def with_args(self, args: tuple[Expr, ...]) -> Expr:
        return self if args == self.args else Expr(self.op, args, weights=self.weights)

    def is_number(self, value: float | None = None) -> bool:
        return self.op == "number" and value in (None, self.value)

    def __repr__(self) -> str:
        return f"Expr({self.text or self.name or (self.value if self.is_number() else self.op)})"

    def __neg__(self) -> Expr:
        return number(-self.value) if self.is_number() else Expr("neg", (self,))

    def __add__(self, other: Expr | float) -> Expr:
        other = as_expr(other)
        if other.is_number(0):
            return self
        return other if self.is_number(0) else Expr("+", (self, other))

    def __sub__(self, other: Expr | float) -> Expr:
        other = as_expr(other)
        if other.is_number(0):
            return self
        return -other if self.is_number(0) else Expr("-", (self, other))

    def __mul__(self, other: Expr | float) -> Expr:
        other = as_expr(other)
        if self.is_number(0) or other.is_number(1):
            return self
        return other if other.is_number(0) or self.is_number(1) else Expr("*", (self, other))

    def __truediv__(self, other: Expr | float) -> Expr:
        other = as_expr(other)
        return self if self.is_number(0) or other.is_number(1) else Expr("/", (self, other))

    def __pow__(self, other: Expr | float) -> Expr:
        other = as_expr(other)
        if other.is_number(0):
            return ONE
        return self if other.is_number(1) else Expr("^", (self, other))

    def __radd__(self, other: float) -> Expr:
        return number(other) + self

    def __rsub__(self, other: float) -> Expr:
        return number(other) - self

    def __rmul__(self, other: float) -> Expr:
        return number(other) * self

    def __rtruediv__(self, other: float) -> Expr:
        return number(other) / self


def number(value: float) -> Expr:
    return Expr("number", value=float(value))


def symbol(name: str) -> Expr:
    return Expr("name", name=name)


def as_expr(value: Expr | float) -> Expr:
    return value if isinstance(value, Expr) else number(value)


def call(op: str, *args: Expr | float) -> Expr:
    """A function, comparison or operator node, exactly as given."""
    return Expr(op, tuple(as_expr(arg) for arg in args))


def clipped(value: Expr, lower: Expr | float, upper: Expr | float) -> Expr:
    return call("min", call("max", value, lower), upper)


def where(condition: Expr, yes: Expr | float, no: Expr | float) -> Expr:
    return as_expr(yes) if yes is no else call("where", condition, yes, no)


def total(terms: Iterable[Expr]) -> Expr:
    """The sum as a balanced tree, which keeps long sums shallow."""
    level = list(terms) or [ZERO]
    while len(level) > 1:
        pairs = zip(level[::2], [*level[1::2], ZERO], strict=False)
        level = [left + right for left, right in pairs]
    return level[0]


def dot(weights: Sequence[float], terms: Sequence[Expr]) -> Expr:
    """The sum of numbers times terms. A long one is a single node, so a dense matrix is cheap."""
    pairs = zip(weights, terms, strict=True)
    kept = [(w, term) for w, term in pairs if w and (term.op != "number" or term.value)]
    if len(kept) <= SHORT_SUM:
        return total(term * weight for weight, term in kept)
    return Expr("dot", tuple(term for _, term in kept), weights=tuple(w for w, _ in kept))


def walk(*roots: Expr) -> Iterator[Expr]:
    """Every node once, arguments before their users."""
    seen: set[Expr] = set()
    users: list[Expr] = []
    unvisited = [iter(roots)]
    while unvisited:
        for node in unvisited[-1]:
            if node in seen:
                continue
            seen.add(node)
            if node.args:
                users.append(node)
                unvisited.append(iter(node.args))
                break
            yield node
        else:
            unvisited.pop()
            if users:
                yield users.pop()


def names_in(*roots: Expr) -> list[str]:
    """The names that the expressions use, in order of first use."""
    return list(dict.fromkeys(node.name for node in walk(*roots) if node.op == "name"))


ZERO = number(0)
ONE = number(1)
TIME = symbol("t")
