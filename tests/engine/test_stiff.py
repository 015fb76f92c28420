"""Stiff equations get the implicit method, and chatter is never a converged answer."""

import numpy as np
import pytest
from oscillators import oscillator
from scipy.integrate import solve_ivp
from scipy.stats import norm
from support import assert_agrees, problem_of, solved


def held(force, **blocks):
    """A block that friction of 3 holds on a shaking table. Until it slips, acc is the load."""
    return {
        "system": {
            "type": "equations",
            "states": {"x": "v", "v": "acc - w"},
            "outputs": {"acc": f"-3*({force})"},
        },
        "excitation": {"type": "white_noise", "intensity": "0.1/(2*pi)"},
        "time": {"duration": 2, "dt": 0.1},
        "failure": {"output": "acc", "threshold": 2.5, "side": "both"},
    } | blocks


HELD = 1 - (1 - 2 * norm.sf(2.5)) ** 20


@pytest.mark.parametrize(
    "force", ["sign(v)", "tanh(v/1e-5)", "v/(abs(v) + 1e-9)", "max(-1, min(1, v/1e-6))"]
)
def test_a_block_that_sticks_follows_the_table(force):
    result = solved(held(force), method="monte_carlo", samples=4000)
    assert_agrees(result.answer, HELD)
    assert ("implicit" in result.provenance.description["engine"]) == (force != "sign(v)")


@pytest.mark.parametrize(
    ("force", "settings"),
    [
        ("where((v > 0)*(x < 9), 1, where(v == 0, 0, -1))", ()),
        ("sign(v) + 1e-3*(abs(v) > 1e-9)", ()),
        ("sign(x)", ("system.states.v=acc - w - 50*v",)),
        ("tanh(v/1e-5)", ("time.substeps=8",)),
        ("tanh(v/0.01)", ("time.substeps=1",)),
    ],
)
def test_chatter_is_not_converged_and_names_the_law(force, settings):
    answer = solved(held(force), *settings, method="monte_carlo", samples=500).answer
    assert not answer.converged
    assert "`friction`" in answer.warnings[0]


@pytest.mark.parametrize("duration", [1, 10])
def test_an_output_that_starts_on_its_switch_does_not_chatter(duration):
    problem = oscillator(analysis={"type": "exceedance", "at": duration})
    settings = ("failure.output=sign(x)", "failure.threshold=0", f"time.duration={duration}")
    assert_agrees(solved(problem, *settings, method="monte_carlo", samples=2000).answer, 0.5)


def test_two_masses_with_a_steep_force_between_them_follow_radau():
    source = held("tanh((v - s)/1e-4)")
    source["system"]["states"] = {"x": "v", "v": "acc", "y": "s", "s": "8*w - 20*y - acc"}
    engine = problem_of(source).engine
    assert engine.model.is_stiff
    u = np.random.default_rng(0).standard_normal((1, 20))
    expected = [np.zeros(4)]
    for w in u[0]:

        def rate(_, y, w=w):
            force = -3 * np.tanh((y[1] - y[3]) / 1e-4)
            return y[1], force, y[3], 8 * w - 20 * y[2] - force

        expected.append(
            solve_ivp(rate, (0, 0.1), expected[-1], "LSODA", rtol=1e-8, atol=1e-10).y[:, -1]
        )
    expected = np.transpose(expected)
    assert 0.1 < np.mean(np.abs(expected[1] - expected[3]) < 1e-3) < 0.9
    np.testing.assert_allclose(engine.with_substeps(128).states(u)[0], expected, atol=5e-3)


def test_a_bounce_is_not_stepped_over():
    contact = oscillator("w - c*v - x - k*max(x - 0.3, 0)", k=1e7, side="both", threshold=1.2)
    assert not problem_of(contact).model.is_stiff


def test_the_gradient_through_newtons_method_equals_central_differences():
    problem = problem_of(held("tanh(v/1e-3)"), "failure.output=x")
    assert problem.model.is_stiff
    engine, u = (
        problem.engine.with_substeps(2),
        3 * np.random.default_rng(0).standard_normal((1, 20)),
    )
    _, (gradient,) = engine.gradient(u, np.array([0]), np.array([20]))
    shifts = 1e-4 * np.eye(20)
    change = (engine.excess(u + shifts) - engine.excess(u - shifts))[:, 0, 20] / 2e-4
    np.testing.assert_allclose(gradient, change, atol=0.01 * np.abs(change).max())
