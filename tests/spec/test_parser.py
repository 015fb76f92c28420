"""The expression grammar, checked against Python's own arithmetic."""

import math
import operator

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fpa.spec.errors import InputError
from fpa.spec.expression import Expr, names_in
from fpa.spec.parser import parse

QUICK = settings(derandomize=True, max_examples=150, deadline=None, database=None)
OPERATIONS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "<": operator.lt,
    "neg": operator.neg,
    "max": max,
}


def value(expr):
    return expr.value if expr.is_number() else OPERATIONS[expr.op](*map(value, expr.args))


def grow(inner):
    binary = st.tuples(inner, st.sampled_from(["+", "-", "*", "/", "**"]), inner).map(" ".join)
    return binary | inner.map("({})".format) | inner.map("-{}".format)


@QUICK
@given(st.recursive(st.sampled_from(["2.", "3.0", ".5", "1e-1", "7E0"]), grow, max_leaves=7))
def test_precedence_is_that_of_python(text):
    try:
        expected = eval(text)
    except ArithmeticError:
        assume(False)
    assert value(parse(text)) == pytest.approx(expected, nan_ok=True)
    assert value(parse(text.replace("**", "^"))) == pytest.approx(expected, nan_ok=True)


PIECES = st.sampled_from([*"()+-*/^,.<=>! x1e", "**", "max(", "where(", "pi", "1e999"])


@QUICK
@given(st.text(max_size=20) | st.lists(PIECES, max_size=12).map("".join))
def test_any_text_is_parsed_or_refused_with_a_remedy(text):
    try:
        assert isinstance(parse(text), Expr)
    except InputError as error:
        assert error.remedy


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 < 2 < 3", 1),
        ("1 < 3 < 2", 0),
        ("max(1, 5, 2)", 5),
        ("2*pi", 2 * math.pi),
        ("\u22122\u00a0\u00d7\u202f3 \u2013 1", -7),
    ],
)
def test_value(text, expected):
    assert value(parse(text)) == expected


def test_words_of_other_languages_are_names():
    assert names_in(parse("lambda + e*E - inf/nan")) == ["lambda", "e", "E", "inf", "nan"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,05", "with a point"),
        ("2 x", "need a '\\*'"),
        ("sqr(2)", "Did you mean 'sqrt'"),
        ("x.real", "unexpected '.'"),
        ("x^1000", "beyond the limit"),
        ("(" * 60 + "1" + ")" * 60, "nested deeper"),
        ("1+" * 3000 + "1", "longer than"),
    ],
    ids=lambda text: text[:12],
)
def test_refusal(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)
