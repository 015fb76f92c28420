"""Evaluate, rewrite and differentiate expression graphs."""

import operator
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from fpa.model.arrays import Floats
from fpa.spec.expression import ONE, ZERO, Expr, call, dot, names_in, number, total, walk

_NUMPY: dict[str, Callable[..., Any]] = {
    "neg": np.negative,
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
    "min": np.minimum,
    "max": np.maximum,
    "where": np.where,
    "abs": np.abs,
    "sign": np.sign,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "tanh": np.tanh,
}

# Python's floats do these as NumPy does, and far faster.
_NEVER_RAISE: dict[str, Callable[..., float]] = {
    "neg": operator.neg,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
}

Affine = dict[str, Expr]
CONSTANT = ""  # the key of the constant term in an affine form


def evaluate(roots: Sequence[Expr], values: Mapping[str, Floats | float]) -> list[Floats]:
    """The value of each root. Arrays broadcast; an undefined operation gives NaN."""
    nodes = list(walk(*roots))
    last_user = {arg: node for node in nodes for arg in node.args}
    kept = set(roots)
    known: dict[Expr, Floats] = {}
    with np.errstate(all="ignore"):
        for node in nodes:
            result: Floats | float
            if node.op == "dot":
                result = sum(w * known[arg] for w, arg in zip(node.weights, node.args, strict=True))
            elif node.args:
                result = _NUMPY[node.op](*(known[arg] for arg in node.args))
            else:
                result = values[node.name] if node.op == "name" else node.value
            known[node] = np.asarray(result, dtype=float)
            for arg in node.args:
                if last_user[arg] is node and arg not in kept:
                    known.pop(arg, None)
    return [known[root] for root in roots]


def folded(op: str, *args: Expr) -> Expr:
    """A node, with numbers computed and zeros and ones dropped."""
    if args[0].op == "number" and all(arg.op == "number" for arg in args):
        if op in _NEVER_RAISE:
            return number(_NEVER_RAISE[op](*(arg.value for arg in args)))
        with np.errstate(all="ignore"):
            return number(_NUMPY[op](*(arg.value for arg in args)))
    match op, args:
        case "+", (left, right):
            return left + right
        case "-", (left, right):
            return left - right
        case "*", (left, right):
            return left * right
        case "/", (left, right):
            return left / right
        case "^", (left, right):
            return left**right
        case "where", (condition, yes, no) if condition.is_number():
            return yes if condition.value else no
    return Expr(op, args)


def substitute(
    roots: Sequence[Expr], values: Mapping[str, Expr], *, fold: bool = False
) -> list[Expr]:
    """Put expressions in place of names. Without `fold` the graph keeps its shape."""
    new: dict[Expr, Expr] = {}
    for node in walk(*roots):
        if not node.args:
            new[node] = values.get(node.name, node) if node.op == "name" else node
            continue
        args = tuple([new[arg] for arg in node.args])
        if not fold:
            new[node] = node.with_args(args)
        elif node.op == "dot":
            new[node] = _folded_dot(node, args)
        else:
            new[node] = folded(node.op, *args)
    return [new[root] for root in roots]


def _folded_dot(node: Expr, args: tuple[Expr, ...]) -> Expr:
    if all(arg.is_number() for arg in args):
        return number(sum(w * arg.value for w, arg in zip(node.weights, args, strict=True)))
    if not any(arg.is_number(0) for arg in args):
        return node.with_args(args)
    return substitute([dot(node.weights, args)], {}, fold=True)[0]


def without_dots(roots: Sequence[Expr]) -> list[Expr]:
    """With each dot written out in sums and products."""
    new: dict[Expr, Expr] = {}
    for node in walk(*roots):
        args = tuple([new[arg] for arg in node.args])
        if node.op == "dot":
            new[node] = total(arg * w for w, arg in zip(node.weights, args, strict=True))
        else:
            new[node] = node.with_args(args)
    return [new[root] for root in roots]


def with_constants(roots: Sequence[Expr], constants: Mapping[str, float]) -> list[Expr]:
    return substitute(roots, {name: number(value) for name, value in constants.items()}, fold=True)


def pullback(roots: Sequence[Expr], seeds: Sequence[Expr], names: Collection[str]) -> Affine:
    """Reverse mode: the derivative of sum(seed * root) with respect to each name."""
    nodes = list(walk(*roots))
    active: set[Expr] = set()
    for node in nodes:
        if node.name in names or any(arg in active for arg in node.args):
            active.add(node)
    received: dict[Expr, list[Expr]] = {node: [] for node in nodes}
    for root, seed in zip(roots, seeds, strict=True):
        received[root].append(seed)
    from_dots: dict[Expr, tuple[list[float], list[Expr]]] = defaultdict(lambda: ([], []))
    terms: dict[str, list[Expr]] = {name: [] for name in names}
    for node in reversed(nodes):
        weight = total(received[node])
        if node in from_dots:
            weight += dot(*from_dots[node])
        if node not in active or weight.is_number(0):
            continue
        if node.op == "name":
            terms[node.name].append(weight)
        for arg, part in zip(node.args, _parts(node, weight), strict=False):
            received[arg].append(part)
        for arg, factor in zip(node.args, node.weights, strict=False):
            from_dots[arg][0].append(factor)
            from_dots[arg][1].append(weight)
    return {name: total(parts) for name, parts in terms.items()}


def derivative(root: Expr, name: str) -> Expr:
    return pullback([root], [ONE], [name])[name]


def rate_along(root: Expr, rates: Mapping[str, Expr]) -> Expr:
    """The derivative of the root while the names change at these rates."""
    slopes = pullback([root], [ONE], [name for name in names_in(root) if name in rates])
    return total(slope * rates[name] for name, slope in slopes.items())


def _parts(node: Expr, weight: Expr) -> tuple[Expr, ...]:
    """What each argument receives of the node's weight. Steps and comparisons pass nothing."""
    match node.op, node.args:
        case "+", _:
            return weight, weight
        case "-", _:
            return weight, -weight
        case "neg", _:
            return (-weight,)
        case "*", (left, right):
            return weight * right, weight * left
        case "/", (_, right):
            return weight / right, -(weight * node / right)
        case "^", (base, power):
            return weight * _power_slope(base, power), _if_positive(
                base, weight * node * call("log", base)
            )
        case "where", (condition, _, _):
            return ZERO, call("where", condition, weight, 0), call("where", condition, 0, weight)
        case "min" | "max", (left, right):
            first = call("<=" if node.op == "min" else ">=", left, right)
            return call("where", first, weight, 0), call("where", first, 0, weight)
        case "abs", (arg,):
            return (weight * call("sign", arg),)
        case "sqrt", (arg,):
            return (_if_positive(arg, weight / (node + node)),)
        case "exp", _:
            return (weight * node,)
        case "log", (arg,):
            return (call("where", call("==", weight, 0), 0, weight / arg),)
        case "sin", (arg,):
            return (weight * call("cos", arg),)
        case "cos", (arg,):
            return (-(weight * call("sin", arg)),)
        case "tan", _:
            return (weight * (1 + node * node),)
        case "tanh", _:
            return (weight * (1 - node * node),)
    return ()


def _if_positive(arg: Expr, value: Expr) -> Expr:
    # A system at rest sits on these singular points; an infinite slope there would spread NaN.
    return call("where", call(">", arg, 0), value, 0)


def _power_slope(base: Expr, power: Expr) -> Expr:
    slope = power * base ** folded("-", power, ONE)
    if power.is_number() and power.value >= 1:
        return slope
    return call("where", call("==", base, 0), call("==", power, 1), slope)


def affine(roots: Sequence[Expr], names: Collection[str]) -> list[Affine | None]:
    """Each root as a constant plus coefficients times the names, or None where it is not."""
    return _forms(roots, {name: name for name in names})


def are_affine(roots: Sequence[Expr], names: Collection[str]) -> list[bool]:
    """With all names taken as one, this costs no more than a walk."""
    return [form is not None for form in _forms(roots, dict.fromkeys(names, "any"))]


def _forms(roots: Sequence[Expr], keys: Mapping[str, str]) -> list[Affine | None]:
    forms: dict[Expr, Affine | None] = {}
    for node in walk(*roots):
        args = [forms[arg] for arg in node.args]
        if node.op == "name" and node.name in keys:
            forms[node] = {keys[node.name]: ONE}
        elif any(arg is None for arg in args):
            forms[node] = None
        elif all(_is_free(arg) for arg in args if arg is not None):
            forms[node] = {CONSTANT: node}
        else:
            forms[node] = _combine(node, [arg for arg in args if arg is not None])
    return [forms[root] for root in roots]


def _weighted_sum(weights: Sequence[float], forms: list[Affine]) -> Affine:
    """Numbers are summed as floats: a product of two dense matrices has millions of them."""
    numbers: dict[str, float] = {}
    formulas: Affine = {}
    for weight, form in zip(weights, forms, strict=True):
        for name, term in form.items():
            if term.op == "number":
                numbers[name] = numbers.get(name, 0.0) + weight * term.value
            else:
                formulas[name] = formulas.get(name, ZERO) + term * weight
    return {
        name: formulas.get(name, ZERO) + numbers.get(name, 0.0) for name in {**numbers, **formulas}
    }


def _is_free(form: Affine) -> bool:
    return len(form) == 1 and CONSTANT in form


def _combine(node: Expr, args: list[Affine]) -> Affine | None:
    match node.op, args:
        case "neg", (arg,):
            return {name: -term for name, term in arg.items()}
        case "dot", _:
            return _weighted_sum(node.weights, args)
        case "+" | "-", (left, right):
            merged = dict(left)
            for name, term in right.items():
                merged[name] = folded(node.op, left.get(name, ZERO), term)
            return merged
        case "*" | "/", (left, right) if _is_free(right):
            return {name: folded(node.op, term, node.args[1]) for name, term in left.items()}
        case "*", (left, right) if _is_free(left):
            return {name: folded("*", node.args[0], term) for name, term in right.items()}
        case "where", (condition, yes, no) if _is_free(condition):
            return {
                name: call("where", node.args[0], yes.get(name, ZERO), no.get(name, ZERO))
                for name in {**yes, **no}
            }
    return None
