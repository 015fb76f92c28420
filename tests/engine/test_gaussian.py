"""The exact form of a linear problem, against closed forms and brute force."""

import tracemalloc

import numpy as np
import pytest
from oscillators import oscillator
from scipy.linalg import expm
from scipy.special import ndtr
from support import problem_of


@pytest.mark.parametrize(
    ("hold", "sigma", "sums"),
    [
        ("impulse", 0.5561784, [0.377686, 7.15189e-3, 5.31889e-5]),
        ("constant", 0.5538943, [0.376333, 7.12014e-3, 5.29014e-5]),
    ],
)
def test_elementary_probabilities_of_the_au_beck_oscillator(hold, sigma, sums):
    for level, total in zip((3, 4, 5), sums, strict=True):
        settings = (f"excitation.hold={hold}", f"failure.threshold={level * sigma}")
        form = problem_of("au-beck-oscillator", *settings).linear
        assert form.std[0, -1] == pytest.approx(sigma, rel=2e-7)
        assert ndtr(-form.beta).sum() == pytest.approx(total, rel=1e-5)


def test_the_influence_of_an_impulse_is_the_impulse_response():
    form = problem_of("au-beck-oscillator").linear
    omega, zeta, step = 2 * np.pi, 0.02, 200
    damped, lag = omega * np.sqrt(1 - zeta**2), np.maximum(step - np.arange(300), 0) * 0.05
    exact = np.sqrt(2 * np.pi * 0.05) * np.exp(-zeta * omega * lag) * np.sin(damped * lag) / damped
    directions = form.direction(np.array([0, 1]), np.array([step, step]))
    np.testing.assert_allclose(directions * form.std[:, step, None], [exact, -exact], atol=1e-13)


def test_the_mean_holds_free_vibration_and_static_load():
    form = problem_of(oscillator("w - k*x + 2", k=4, initial={"x": 1.5}, threshold=3)).linear
    np.testing.assert_allclose(form.mean[0], 0.5 + np.cos(0.2 * np.arange(101)) - 3, atol=1e-12)


def test_the_stationary_variance_is_that_of_the_spectrum():
    problem = problem_of(oscillator(c=0.5, k=3, duration=80, dt=0.02, load={"hold": "impulse"}))
    assert problem.linear.std[0, -1] ** 2 == pytest.approx(np.pi * (0.1 / np.pi) / 1.5, rel=1e-6)


def test_moments_and_directions_equal_those_of_the_full_matrix():
    loads = [
        {"type": "white_noise", "name": "a", "intensity": 0.1, "envelope": "t"},
        {
            "type": "white_noise",
            "name": "b",
            "intensity": 0.2,
            "filter": {"type": "kanai_tajimi", "omega": 5, "zeta": 0.3},
        },
        {
            "type": "pulses",
            "name": "p",
            "interval": 0.4,
            "amplitude": {"distribution": "normal", "mean": 1, "std": 2},
        },
    ]
    source = oscillator("a + b + p - c*v - (1 + t)*x", load=loads, output="v + a", duration=2)
    problem = problem_of(source)
    form = problem.linear
    matrix = (problem.excess(np.eye(problem.dimension)) - form.mean)[:, 0]
    np.testing.assert_allclose(form.std[0], np.linalg.norm(matrix, axis=0), atol=1e-12)
    lagged = (matrix[:, 1:] * matrix[:, :-1]).sum(axis=0)
    np.testing.assert_allclose(form.lagged_covariance[0, 1:], lagged, atol=1e-12)
    steps = np.arange(1, 21)
    directions = form.direction(0 * steps, steps) * form.std[0, steps, None]
    np.testing.assert_allclose(directions, matrix.T[steps], atol=1e-12)


@pytest.mark.parametrize("envelope", [1, "t"])
@pytest.mark.parametrize("coupling", [0, 0.01], ids=["sparse", "dense"])
def test_a_large_system_has_the_moments_of_its_impulse_responses(coupling, envelope):
    size, dt, steps = 150, 0.1, 12
    rng = np.random.default_rng(0)
    a = coupling * rng.standard_normal((size, size)) - np.diag(rng.uniform(1, 5, size))
    b, c = rng.standard_normal((2, size))
    load = {"type": "white_noise", "intensity": 1, "hold": "impulse", "envelope": envelope}
    form = problem_of(
        {
            "system": {"type": "state_space", "A": a.tolist(), "B": b.tolist(), "C": [c.tolist()]},
            "excitation": load,
            "time": {"duration": steps * dt, "dt": dt},
            "failure": {"output": "output_1", "threshold": 50, "side": "upper"},
        }
    ).linear
    times, carry = dt * np.arange(steps), expm(a * dt)
    response = [c @ np.linalg.matrix_power(carry, lag) @ b for lag in range(steps, 0, -1)]
    sizes = np.sqrt(2 * np.pi * dt) * (times if envelope == "t" else np.ones(steps))
    last, before = response * sizes, response[1:] * sizes[:-1]
    assert form.std[0, -1] == pytest.approx(np.linalg.norm(last))
    assert form.lagged_covariance[0, -1] == pytest.approx(last[:-1] @ before)
    direction = form.direction(np.array([0]), np.array([steps]))[0]
    np.testing.assert_allclose(direction, last / np.linalg.norm(last), atol=1e-10)


def test_what_cannot_fit_is_refused_before_the_work(monkeypatch):
    monkeypatch.setattr("fpa.engine.memory.memory_limit", lambda: 2**30)
    failure = [{"output": f"x + {i}*v", "threshold": 9, "side": "both"} for i in range(3)]
    assert problem_of(oscillator() | {"failure": failure}).linear.std.any()
    monkeypatch.setattr("fpa.engine.memory.memory_limit", lambda: 2 * 6 * 100 * 8)
    with pytest.raises(MemoryError, match="it needs over"):
        problem_of(oscillator() | {"failure": failure}).linear.std.any()


@pytest.mark.parametrize(
    ("source", "is_gaussian"),
    [
        (oscillator("w - c*v - k*x - eps*x^3", eps=0), True),
        (oscillator(output="max(abs(x), v)"), True),
        (oscillator("w - c*v - k*x - eps*x^3"), False),
        (oscillator(k={"distribution": "lognormal", "mean": 1, "cov": 0.1}), False),
        (oscillator(threshold="b", b={"distribution": "normal", "mean": 2, "std": 1}), False),
    ],
)
def test_what_counts_as_linear_and_gaussian(source, is_gaussian):
    assert (problem_of(source, "time.substeps=1").linear is not None) == is_gaussian


def test_memory_is_linear_in_the_steps():
    steps = 4000
    problem = problem_of(oscillator(duration=steps * 0.1))
    tracemalloc.start()
    try:
        assert problem.linear.beta[0, -1] == pytest.approx(2, rel=1e-3)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 100 * 8 * steps
