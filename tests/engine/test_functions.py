"""The kernel's own elementary functions, against wider arithmetic and C's special values."""

import math
from dataclasses import replace
from decimal import Decimal, localcontext
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from programs import compiled
from structures import planned, problem
from support import SEED

from fpa.engine.compiled.codegen import row, scalar
from fpa.engine.compiled.target import host
from fpa.model.symbolic import evaluate, pullback
from fpa.spec.expression import ONE, call

# The errors that docs/performance.md states. Where long double is no wider, NumPy's own count too.
ULPS = {"sin": 3, "cos": 3, "tan": 5, "tanh": 3, "exp": 1.5, "log": 1, "sqrt": 0.51, "^": 2}
SLACK = 1.0 * (np.finfo(np.longdouble).nmant == 52)
UNARY = [name for name in ULPS if name != "^"]
LARGEST, NORMAL = np.finfo(float).max, np.finfo(float).smallest_normal
EDGES = [0, 5e-324, NORMAL / 2, NORMAL, 1e-200, 1e-9, 0.5, 1, 2, 3, 24, 25, 2**20, 2**20 + 1]
EDGES += [2**52 - 0.5, 2**52 + 1, 2**53 - 1, 2**53, 2**53 + 2, 1e22, LARGEST, math.inf, math.nan]
EDGES += [1 - 2**-53, 1 + 2**-52, 708.4, 709.78, 709.79, 745.1, 745.2, 1023, 1024, 1074, 1075]
EDGES = np.array([*EDGES, *(-np.array(EDGES, float))], float)
MANY = 40_000


@pytest.fixture(params=["this processor", "its family's plainest"], scope="module")
def plain(request):
    """On x86 the plainest has two lanes to a vector, and cannot fuse a product with a sum."""
    return request.param != "this processor"


@cache
def function(name, plain=False):
    target = replace(host(), cpu="generic", features="") if plain else host()
    return compiled({2: call(name, *(row(i) for i in range(1 + (name == "^"))))}, target)


def check(name, *arguments, plain=False):
    (found,) = function(name, plain)(*arguments)
    with np.errstate(all="ignore"):
        wide = (np.asarray(argument, np.longdouble) for argument in arguments)
        exact = getattr(np, "power" if name == "^" else name)(*wide)
        rounded = exact.astype(float)
        is_number = np.isfinite(rounded)
        ulp = np.spacing(np.minimum(abs(rounded), LARGEST / 2))
        assert (abs(found - exact) / ulp)[is_number].max(initial=0) <= ULPS[name] + SLACK
    np.testing.assert_array_equal(found[~is_number], rounded[~is_number])
    has_sign = ~np.isnan(rounded)
    np.testing.assert_array_equal(np.signbit(found[has_sign]), np.signbit(rounded[has_sign]))


def spread(rng):
    """Any bits; ordinary sizes; the range of exp; near 1; and near whole quarter turns."""
    return np.concatenate(
        [
            np.nan_to_num(rng.integers(2**64, size=MANY, dtype=np.uint64).view(float)),
            rng.uniform(-4, 4, MANY),
            rng.uniform(-760, 760, MANY),
            1 + rng.normal(size=MANY) * 10 ** rng.uniform(-16, 0, MANY),
            np.round(10 ** rng.uniform(0, 9, MANY)) * (np.pi / 2),
        ]
    )


@pytest.mark.parametrize("name", UNARY)
def test_they_are_good_to_a_few_ulp_everywhere(name, plain):
    check(name, np.append(spread(np.random.default_rng(SEED)), EDGES), plain=plain)


def test_so_are_powers(plain):
    rng = np.random.default_rng(SEED)
    base = spread(rng)
    with np.errstate(all="ignore"):
        to_any_size = rng.uniform(-750, 750, len(base)) / np.log(abs(base))
    whole = rng.integers(-30, 30, len(base))
    for exponent in (1.3, -23.9, whole, to_any_size, rng.permutation(base)):
        check("^", base, exponent, plain=plain)
    check("^", *np.array(list(product(EDGES, EDGES))).T, plain=plain)


@given(st.sampled_from(UNARY), st.lists(st.floats(), min_size=1, max_size=40))
def test_any_arguments(name, values):
    check(name, values)


@given(st.lists(st.tuples(st.floats(), st.floats() | st.integers(-99, 99)), min_size=1))
def test_any_powers(pairs):
    check("^", *np.array(pairs, float).T)


def test_the_double_nearest_to_a_quarter_turn(plain):
    """The reference is long division by 400 digits of pi, from the Gauss-Legendre iteration."""
    x = 6381956970095103 * 2.0**797
    with localcontext(prec=400):
        a, b, t = Decimal(1), Decimal("0.5").sqrt(), Decimal("0.25")
        for n in range(10):
            a, b, t = (a + b) / 2, (a * b).sqrt(), t - 2**n * ((a - b) / 2) ** 2
        rest = float(Decimal(x).remainder_near((a + b) ** 2 / (8 * t)))
    assert abs(rest) < 1e-18
    assert abs(function("cos", plain)([x])[0, 0]) == pytest.approx(abs(rest), rel=4e-16, abs=0)


def test_values_that_equations_rely_on_are_exact():
    assert function("cos")([0])[0] == function("exp")([0])[0] == function("tanh")([30])[0] == 1
    assert function("log")([1])[0] == 0
    near_peaks = np.linspace(-1e-7, 1e-7, 1001) + np.arange(8)[:, None] * np.pi / 2
    assert abs(function("sin")(near_peaks)).max() == abs(function("cos")(near_peaks)).max() == 1


@pytest.mark.parametrize("name", ULPS)
def test_a_lane_does_not_depend_on_its_neighbours_or_its_place(name):
    rng = np.random.default_rng(SEED)
    arguments = rng.choice(spread(rng), (1 + (name == "^"), 500))
    np.testing.assert_array_equal(function(name)(*arguments), function(name)(*arguments, lanes=1))


@pytest.mark.parametrize("exponent", [-3, -2, 0, 1, 2, 3, 31, 1.3])
def test_a_negative_base_to_the_power_of_a_parameter_and_its_slope(exponent):
    power = row(0) ** scalar(0)
    slope = pullback([power], [ONE], [row(0).name])[row(0).name]
    x = np.array([-2.5, -1, -0.1, 0.7])
    found = compiled({1: power, 2: slope})(x, scalars=[exponent])
    with np.errstate(invalid="ignore"):
        np.testing.assert_allclose(found, [x**exponent, exponent * x ** (exponent - 1)], rtol=1e-15)


def test_they_serve_the_equations_both_of_a_state_and_of_time():
    outputs = [f"{name}(1 + {x}/2)" for name in UNARY for x in ("x", "t")] + ["x^1.3", "1.3^t"]
    source = problem({"type": "equations", "states": {"x": "1 + 0*w*x"}}, *outputs)
    planned_problem = planned(source).problem
    model, u = planned_problem.model, np.zeros((1, planned_problem.dimension))
    times = np.arange(model.grid.steps + 1) * model.grid.dt
    (x,) = planned_problem.engine.states(u)[0, :1]
    excess = [limit.excess for limit in model.limits]
    expected = evaluate(excess, model.constants | {"x": x, "t": times})
    np.testing.assert_allclose(planned_problem.engine.excess(u)[0], expected, rtol=1e-13)
