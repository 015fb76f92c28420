"""The stored trees of equations as MathML, which browsers typeset with no script."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

from markupsafe import Markup

from fpa.report.wording import visible

Tree = Any  # a number, a name, or a list of an operator and its operands

_MINUS, _TIMES, _DOT, _THIN = "\u2212", "\u00d7", "\u22c5", Markup('<mspace width=".2em"></mspace>')
_RELATIONS = {"=": "=", "<-": "\u2190", "<": "<", ">": ">", "==": "="}
_RELATIONS |= {"<=": "\u2264", ">=": "\u2265", "!=": "\u2260"}
_LETTERS = """
    alpha beta gamma delta epsilon zeta eta theta kappa mu nu xi rho sigma tau phi chi psi omega
"""
_GREEK = {name: unicodedata.lookup(f"GREEK SMALL LETTER {name}") for name in _LETTERS.split()}
_GREEK |= {"lambda": "\u03bb"}
_GREEK |= {name.capitalize(): letter.upper() for name, letter in _GREEK.items()}
_FILTER_RATES = {"dy": "\u1e8f", "dg": "\u0121"}  # y and g with a dot


def line(tree: Tree) -> Markup:
    """A `math` element for each term, since browsers break lines only between elements."""
    element = Markup('<math displaystyle="true">{}</math>')
    return Markup("<wbr/>").join(element.format(piece) for piece in _pieces(tree))


def _pieces(tree: Tree) -> Iterator[Markup]:
    match tree:
        case [str(op), left, right] if op in _RELATIONS:
            *before, last = _pieces(left)
            first, *after = _pieces(right)
            yield from (*before, last + _operator(_RELATIONS[op]) + first, *after)
        case ["when", condition, *resets]:
            yield _text("when ") + _row(condition) + _text(": ")
            yield from (_row(each) + _text(", " * (each is not resets[-1])) for each in resets)
        case ["~", name, str(family), *values]:
            yield _row(name) + _operator("\u223c") + _call(family.replace("_", " "), values)
        case ["more", count]:
            yield _text(f"and {count:,.0f} more")
        case ["+", *terms]:
            yield from (_term(term, is_first=not i) for i, term in enumerate(terms))
        case _:
            yield _term(tree, is_first=True)


def _row(tree: Tree) -> Markup:
    return _element("mrow", *_pieces(tree))


def _term(tree: Tree, *, is_first: bool) -> Markup:
    """A product, with its sign and its numbers brought to the front."""
    if _is(tree, "more"):
        return _operator("+") + _text(f"\u22ef ({tree[1]:,.0f} more)")
    factors = list(_factors(tree))
    numbers = [factor for factor in factors if _is_plain_number(factor)]
    others = [factor for factor in factors if not _is_plain_number(factor)]
    size = math.prod(numbers)
    shown = [abs(size)] * (abs(size) != 1 or not others) + others
    if size == 1 and is_first and len(shown) == 1:
        return _atom(shown[0])
    product = _bracketed(shown[0])
    for factor in shown[1:]:
        product += (_operator(_DOT) if _needs_dot(factor, shown) else _THIN) + _bracketed(factor)
    if is_first:
        return _element("mrow", _operator(_MINUS, "prefix"), product) if size < 0 else product
    return _operator(_MINUS if size < 0 else "+") + product


def _factors(tree: Tree) -> Iterator[Tree]:
    if _is(tree, "neg"):
        yield -1.0
    if _is(tree, "*", "neg"):
        for operand in tree[1:]:
            yield from _factors(operand)
    else:
        yield tree


def _is(tree: Tree, *operators: str) -> bool:
    return isinstance(tree, list) and tree[0] in operators


def _is_plain_number(tree: Tree) -> bool:
    return isinstance(tree, int | float) and tree != math.pi


def _needs_dot(factor: Tree, product: list[Tree]) -> bool:
    """Side by side, two numbers would read as one, and so would two words."""
    words = [f for f in product if isinstance(f, str) and len(_split(f)[0]) > 1]
    starts_with_number = _is(factor, "^", "/") and _is_plain_number(factor[1])
    return starts_with_number or (factor in words[1:])


def _bracketed(tree: Tree) -> Markup:
    return _fenced("(", _row(tree), ")") if _is(tree, "+", *_RELATIONS) else _atom(tree)


def _atom(tree: Tree) -> Markup:
    match tree:
        case int() | float():
            return _number(tree)
        case str():
            return _name(tree)
        case ["d/dt", state]:
            d = Markup('<mi mathvariant="normal">d</mi>')
            over = _element("mrow", d, _THIN, _atom(state))
            return _element("mfrac", over, _element("mrow", d, _name("t")))
        case ["initial", state]:
            return _element("mrow", _atom(state), _fenced("(", _number(0), ")"))
        case ["/", over, under]:
            return _element("mfrac", _row(over), _row(under))
        case ["^", base, power]:
            is_bare = isinstance(base, str) or _is(base, "abs")
            is_bare |= isinstance(base, int | float) and 1e-4 <= base < 1e5
            return _element(
                "msup", _row(base) if is_bare else _fenced("(", _row(base), ")"), _row(power)
            )
        case ["sqrt", inside]:
            return _element("msqrt", _row(inside))
        case ["abs", inside]:
            return _fenced("|", _row(inside), "|")
        case ["where", _, _, _]:
            return _fenced("{", _element("mtable", *_cases(tree)), "}")
        case [str(op), *operands]:
            return _row(tree) if op == "+" or op in _RELATIONS else _call(op, operands)
    raise ValueError("this is not an equation")


def _cases(tree: Tree) -> Iterator[Markup]:
    def row(value: Tree, remark: Markup) -> Markup:
        return _element("mtr", _element("mtd", _row(value)), _element("mtd", remark))

    while _is(tree, "where"):
        _, condition, value, tree = tree
        test = condition if _is(condition, *_RELATIONS) else ["!=", condition, 0]
        yield row(value, _text("if ") + _row(test))
    yield row(tree, _text("otherwise"))


def _call(function: str, operands: Iterable[Tree]) -> Markup:
    inside = _element("mo", ",").join(map(_row, operands))
    return _element("mrow", _element("mi", visible(function)), _fenced("(", inside, ")"))


def _number(value: float) -> Markup:
    if value == math.pi:
        return _element("mi", "\u03c0")
    digits, _, power = f"{value:.6g}".replace("-", _MINUS).partition("e")
    if not power:
        return _element("mn", digits)
    exponent = _MINUS * power.startswith(_MINUS) + power[1:].lstrip("0")
    scale = _element("msup", _element("mn", "10"), _element("mn", exponent))
    return (
        scale
        if digits == "1"
        else _element("mrow", _element("mn", digits), _operator(_TIMES), scale)
    )


def _name(name: str) -> Markup:
    stem, index = _split(name)
    if not index:
        return _element("mi", stem)
    return _element("msub", _element("mi", stem), _element("mi", index))


def _split(name: str) -> tuple[str, str]:
    """A name and its subscript. What belongs to an input, as w:y does, has that for one."""
    owner, *own = visible(name).removeprefix("system:").split(":")
    if owner == "response" and own[1:] == [""]:
        owner, own = own[0], []
    if owner == "part" and own[:1] and own[0].isdigit() and len(own) == 1:
        return "\U0001d4ac", own[0]  # a script Q, which no name of the user's can hold
    if own:
        return _FILTER_RATES.get(own[-1], own[-1]), ",".join([owner, *own[:-1]])
    stem, _, index = owner.partition("_")
    if numbered := re.fullmatch(r"(.+?)_(\d+(?:_\d+)*)", owner):
        stem, index = numbered[1], numbered[2].replace("_", ",")
    elif not (index and (len(stem) == 1 or stem in _GREEK)):
        stem, index = owner, ""
    letters = stem.rstrip("0123456789")
    if not index and letters in _GREEK:
        stem, index = letters, stem[len(letters) :]
    return _GREEK.get(stem, stem), index


def _fenced(left: str, inside: Markup, right: str) -> Markup:
    """Fences grow only round what is tall, as some fonts make a poor job of it."""
    is_tall = "<mfrac>" in inside or "<mtable>" in inside
    fence = Markup('<mo stretchy="{}" lspace="0" rspace="0">{}</mo>')
    ends = (fence.format(str(is_tall).lower(), end) for end in (left, right))
    return _element("mrow", next(ends), inside, next(ends))


def _operator(sign: str, form: str = "infix") -> Markup:
    return Markup('<mo form="{}">{}</mo>').format(form, sign)


def _text(words: str) -> Markup:
    return _element("mtext", words.replace(" ", "\u00a0"))


def _element(tag: str, *content: str) -> Markup:
    """Anything in `content` that is not markup already is escaped."""
    return Markup("<{0}>{1}</{0}>").format(tag, Markup().join(content))
