"""A program's source as graphs of the operations that a processor has."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from fpa.engine.compiled.vector import exponential, trigonometric
from fpa.spec.expression import ONE, Expr, call, number, walk, where

# Calls of elementary functions in one operation. Beyond, they share one copy of the code.
MOST_INLINED = 100

Function = Callable[..., Expr]


def routines(has_fma: bool) -> dict[str, Function]:
    """All that can be called by name."""
    circular = trigonometric.OF_REDUCED
    return {
        "exp": exponential.exp,
        "log": exponential.log,
        "tanh": exponential.tanh,
        "pow": partial(exponential.power, has_fma=has_fma),
        "far_log": exponential.far_log,
        "far_pow": partial(exponential.far_power, has_fma=has_fma),
        **{name: partial(trigonometric.circular, name) for name in circular},
        **{f"far_{name}": partial(trigonometric.far_circular, name) for name in circular},
        "bounded_exp": exponential.bounded_exp,
        "log_of_normal": exponential.log_of_normal,
        "small_sine": trigonometric.small_sine,
        "small_cosine": trigonometric.small_cosine,
    }


_COMPOSED: dict[str, Function] = {
    "sign": lambda x: where(call(">", x, 0), 1, where(call("<", x, 0), -1, 0)),
    "min": lambda a, b: where(call("!=", a, a), a, where(call("<", a, b), a, b)),
    "max": lambda a, b: where(call("!=", a, a), a, where(call(">", a, b), a, b)),
}


def lowered(listing: str, has_fma: bool) -> dict[int, Expr]:
    """The new value of each row that one operation assigns to; codegen.py gives the format."""
    lines = [line.split() for line in listing.replace("^", "pow").splitlines()]
    functions = routines(has_fma)
    inlines = sum(op in functions for op, *_ in lines) <= MOST_INLINED
    values: list[Expr] = []
    varying: set[Expr] = set()
    assigned = {}
    for op, *words in lines:
        if op == "store":
            assigned[int(words[0])] = values[int(words[1])]
            continue
        is_leaf = op in ("number", "row", "scalar")
        args = () if is_leaf else tuple(values[int(word)] for word in words)
        if is_leaf:
            value = number(float(words[0])) if op == "number" else Expr(op, name=words[0])
        elif op in functions:
            value = functions[op](*args) if inlines else Expr("call", args, name=op)
        elif op == "/" and args[0] in varying and args[1] not in varying:
            value = Expr("*", (args[0], ONE / args[1]))  # one division serves all lanes
        else:
            value = _COMPOSED[op](*args) if op in _COMPOSED else Expr(op, args)
        if op == "row" or not varying.isdisjoint(args):
            varying.add(value)
        values.append(value)
    return dict(zip(assigned, tidied(list(assigned.values())), strict=True))


def tidied(roots: Sequence[Expr]) -> list[Expr]:
    return _fused(_merged(roots))


def _merged(roots: Sequence[Expr]) -> list[Expr]:
    """Equal nodes become one. So a sine shares most of its work with its cosine."""
    first: dict[tuple[object, ...], Expr] = {}
    new: dict[Expr, Expr] = {}
    for node in walk(*roots):
        args = tuple(new[arg] for arg in node.args)
        key = (node.op, node.name or node.value.hex(), args)
        if key not in first:
            first[key] = node if args == node.args else Expr(node.op, args, name=node.name)
        new[node] = first[key]
    return [new[root] for root in roots]


def _fused(roots: Sequence[Expr]) -> list[Expr]:
    """A product that only a sum uses joins it. Deciding that here makes all lanes round alike."""
    nodes = list(walk(*roots))
    uses = Counter([*roots, *(arg for node in nodes for arg in node.args)])
    varying: set[Expr] = set()
    new: dict[Expr, Expr] = {}
    for node in nodes:
        if node.op == "row" or not varying.isdisjoint(node.args):
            varying.add(node)
        args = tuple(new[arg] for arg in node.args)
        new[node] = node if args == node.args else Expr(node.op, args, name=node.name)
        for side, arg in enumerate(node.args if node.op in ("+", "-") else ()):
            if arg.op == "*" and uses[arg] == 1 and (arg in varying) == (node in varying):
                op = "*+" if node.op == "+" else ("*-", "-*")[side]
                new[node] = Expr(op, (*args[side].args, args[1 - side]))
    return [new[root] for root in roots]
