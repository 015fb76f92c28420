"""Transforms of expression graphs keep their meaning."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from fpa.model.criteria import Criterion, limit_states_of
from fpa.model.symbolic import (
    CONSTANT,
    affine,
    derivative,
    evaluate,
    substitute,
    with_constants,
    without_dots,
)
from fpa.spec.expression import dot, names_in, total, walk
from fpa.spec.parser import parse

POINT = {"x": 0.7310585, "y": -0.4142135, "a": 1.2599210}
LEAVES = st.sampled_from(["x", "y", "a", "x", "0", "1", "2.5"])
# Each form is finite for any finite arguments.
AFFINE = ["({}) + ({})", "({}) - ({})", "-({})", "a*({})", "({})/a", "where(a > 1, {}, {})"]
KINKED = ["abs({})", "min({}, {})", "max({}, {})"]
SMOOTH = ["({})*({})", "({})/(2 + ({})^2)", "sin({})", "cos({})", "tanh({})", "exp(sin({}))"]
SMOOTH += ["log(1 + ({})^2)", "sqrt(1 + ({})^2)", "tan(sin({}))", "(2 + sin({}))^cos({})"]


def expressions(forms):
    def grown(inner):
        return st.builds(str.format, st.sampled_from(forms), inner, inner)

    plain = st.recursive(LEAVES, grown, max_leaves=8).map(parse)
    return plain | sums(st.recursive(LEAVES, grown, max_leaves=2).map(parse)).map(lambda s: dot(*s))


def sums(terms):
    """Weights and their terms, enough of them to make one node."""
    pairs = st.tuples(st.sampled_from([0.0, 1.0, -0.5, 3.0, 0.25]), terms)
    return st.lists(pairs, min_size=5, max_size=9).map(lambda rows: tuple(zip(*rows, strict=True)))


def value(expression, **changes):
    return float(evaluate([expression], POINT | changes)[0])


@given(expressions(AFFINE + SMOOTH + KINKED))
def test_derivative_equals_the_difference_quotient(expression):
    h, middle = 1e-6, value(expression)
    left, right = ((value(expression, x=POINT["x"] + d) - middle) / d for d in (-h, h))
    assume(abs(left - right) < 1e-3)
    assert value(derivative(expression, "x")) == pytest.approx((left + right) / 2, abs=1e-6)


@given(expressions(AFFINE + SMOOTH + KINKED), st.sampled_from([0.0, 1.0, -2.0, 0.5]))
def test_folding_constants_keeps_the_value(expression, y):
    (folded,) = with_constants([expression], {"y": y})
    assert "y" not in names_in(folded)
    assert value(folded) == pytest.approx(value(expression, y=y))


@given(expressions(AFFINE + SMOOTH), expressions(AFFINE + SMOOTH))
def test_substitution_is_composition(outer, inner):
    (composed,) = substitute([outer], {"x": inner})
    assert value(composed) == pytest.approx(value(outer, x=value(inner)))


@given(expressions(AFFINE + SMOOTH + KINKED))
def test_an_affine_form_is_the_same_function(expression):
    (form,) = affine([expression], {"x", "y"})
    if form is None:
        assert {"x", "y"} & set(names_in(expression))
        return
    assert not {"x", "y"} & set(names_in(*form.values()))
    for x, y in ((0.3, -2.0), (-5.0, 4.0)):
        factors = {CONSTANT: 1, "x": x, "y": y}
        rebuilt = sum(value(term) * factors[name] for name, term in form.items())
        assert rebuilt == pytest.approx(value(expression, x=x, y=y), abs=1e-9)


@given(sums(expressions(AFFINE + SMOOTH)))
def test_a_dot_is_its_sum_of_products(parts):
    expected = value(total(weight * term for weight, term in zip(*parts, strict=True)))
    (written,) = without_dots([dot(*parts)])
    assert [value(dot(*parts)), value(written)] == pytest.approx([expected] * 2, abs=1e-9)
    assert "dot" not in {node.op for node in walk(written)}


@given(expressions(AFFINE))
def test_every_affine_expression_is_recognised(expression):
    assert affine([expression], {"x", "y"}) != [None]


@given(expressions(AFFINE[:3] + 3 * KINKED), st.sampled_from(["upper", "lower", "both"]))
def test_limits_together_are_their_criterion(output, side):
    limits = limit_states_of(0, Criterion("c", output, parse("0.6"), side))
    y = value(output)
    expected = {"upper": y - 0.6, "lower": 0.6 - y, "both": np.abs(y) - 0.6}[side]
    assert max(value(limit.excess) for limit in limits) == pytest.approx(expected)
