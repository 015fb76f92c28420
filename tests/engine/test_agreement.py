"""The two engines against each other, and against SciPy's integrator."""

import numpy as np
import pytest
from oscillators import DUFFING, oscillator
from scipy.integrate import solve_ivp
from support import problem_of

FILTER = {"type": "kanai_tajimi", "omega": 8, "zeta": 0.6}
ENVELOPE = "t*exp(-t/2)"
NOISE = {"type": "white_noise", "intensity": 0.1}
PULSES = {
    "type": "pulses",
    "interval": 0.3,
    "amplitude": {"distribution": "exponential", "mean": 1},
}
MATHIEU = "w - c*v - x*(1 + k*cos(rate*t))"

# Each case with the error that it may have, relative to the response.
CASES = {
    "held": (oscillator(), 1e-9),
    "initial conditions": (oscillator(initial={"x": 0.5, "v": "-c"}), 1e-9),
    "stiff mode": (oscillator(c=300, k=100), 1e-7),
    "impulse": (oscillator(load={"hold": "impulse"}), 1e-9),
    "impulse, filter": (oscillator(load={"hold": "impulse", "filter": FILTER}), 1e-8),
    "envelope on output": (oscillator(load={"filter": FILTER, "envelope": ENVELOPE}), 1e-8),
    "envelope on noise": (
        oscillator(load={"filter": FILTER, "envelope": ENVELOPE, "envelope_on": "noise"}),
        1e-8,
    ),
    "impulse, envelope on output": (
        oscillator(load={"hold": "impulse", "filter": FILTER, "envelope": ENVELOPE}),
        1e-8,
    ),
    "fast filter": (
        oscillator(load={"filter": FILTER | {"omega": 60}, "envelope": ENVELOPE}),
        1e-5,
    ),
    "varying stiffness": (oscillator(MATHIEU, k=0.5, rate=2), 1e-6),
    "stiffness that swings within a step": (oscillator(MATHIEU, k=20, rate=250), 1e-4),
    "force that swings within a step": (oscillator("w - c*v - k*x + 99*sin(300*t)"), 1e-4),
    "jump within a step": (oscillator(load={"envelope": "where(t < 5.03, 0.1, 3)"}), 1e-3),
    "feedthrough, moving barrier": (
        oscillator(output="w - k*x + t", threshold="2 + sin(t)", side="both"),
        1e-9,
    ),
    "several inputs": (
        oscillator(
            "a + 2*b*cos(t) + p - c*v - k*x + 0.3",
            load=[
                NOISE | {"name": "a"},
                NOISE | {"name": "b", "hold": "impulse"},
                PULSES | {"name": "p"},
            ],
            output="v + a",
            side="lower",
        ),
        1e-9,
    ),
}


def normals(problem, paths=3):
    return np.random.default_rng(0).standard_normal((paths, problem.dimension))


@pytest.mark.parametrize("case", CASES)
def test_linear_and_compiled_engines_agree_path_by_path(case):
    source, tolerance = CASES[case]
    linear, compiled = problem_of(source), problem_of(source, "time.substeps=200").compiled()
    assert linear.engine.summary.startswith("linear")
    assert compiled.engine.summary.startswith("compiled")
    u = normals(linear)
    exact = linear.excess(u)
    np.testing.assert_allclose(compiled.excess(u), exact, rtol=0, atol=tolerance * np.ptp(exact))
    ours, theirs = linear.peaks(3 * u), compiled.peaks(3 * u)
    np.testing.assert_array_equal(ours.step, theirs.step)
    np.testing.assert_array_equal(ours.limit[ours.failed], theirs.limit[ours.failed])


def integrated(rates, start, z, jump=lambda t, y, z: 0, dt=0.1):
    """The first state on the grid, one call of SciPy's integrator to each step."""
    states = [np.array(start, dtype=float)]
    for k, drive in enumerate(z):
        y = states[-1] + jump(k * dt, states[-1], drive)
        span = (k * dt, (k + 1) * dt)
        found = solve_ivp(rates, span, y, "DOP853", args=(drive,), rtol=1e-13, atol=1e-14)
        states.append(found.y[:, -1])
    return np.array(states)[:, 0]


def test_the_integrator_is_of_fourth_order():
    source = oscillator(DUFFING, threshold=0, duration=3, initial={"x": 1.5})
    u = normals(problem_of(source), 1)
    exact = integrated(
        lambda t, y, z: [y[1], np.sqrt(0.2 / 0.1) * z - 0.1 * y[1] - y[0] - y[0] ** 3],
        [1.5, 0],
        u[0],
    )
    errors = [
        np.abs(problem_of(source, f"time.substeps={n}").excess(u)[0, 0] - exact).max()
        for n in (2, 4, 8, 16)
    ]
    np.testing.assert_allclose(-np.diff(np.log2(errors)), 4, atol=0.15)


@pytest.mark.parametrize("envelope_on", ["output", "noise"])
def test_filter_and_envelope_follow_their_definitions(envelope_on):
    load = {"filter": FILTER, "envelope": ENVELOPE, "envelope_on": envelope_on}
    problem = problem_of(oscillator(load=load, threshold=0, duration=2))
    u = normals(problem, 1)

    def rates(t, y, z):
        envelope, ground = t * np.exp(-t / 2), 2 * 0.6 * 8 * y[3] + 64 * y[2]
        before, after = (envelope, 1) if envelope_on == "noise" else (1, envelope)
        return [y[1], after * ground - 0.1 * y[1] - y[0], y[3], before * np.sqrt(2) * z - ground]

    exact = integrated(rates, [0, 0, 0, 0], u[0])
    np.testing.assert_allclose(problem.excess(u)[0, 0], exact, atol=1e-10)


def test_an_impulse_takes_its_coefficient_from_before_the_jump():
    source = oscillator("w*(1 + v) - k*x", load={"hold": "impulse"}, threshold=0, duration=2)
    problem = problem_of(source, "time.substeps=16")
    u = normals(problem, 1)
    exact = integrated(
        lambda t, y, z: [y[1], -y[0]],
        [0, 0],
        u[0],
        lambda t, y, z: np.array([0, np.sqrt(0.2 * 0.1) * z * (1 + y[1])]),
    )
    np.testing.assert_allclose(problem.excess(u)[0, 0], exact, atol=1e-9)


def test_a_path_does_not_depend_on_the_others_in_its_batch():
    problem = problem_of(oscillator(DUFFING, eps=-0.3, side="both", threshold=3))
    u = normals(problem, 300)
    together = problem.peaks(u)
    assert 0 < together.failed.sum() < len(u)
    alone = [problem.peaks(row[None]) for row in u]
    np.testing.assert_array_equal(together.step, [peaks.step[0] for peaks in alone])
    safe = np.array([peaks.excess[0] for peaks in alone])[~together.failed]
    np.testing.assert_allclose(together.excess[~together.failed], safe, rtol=1e-10)
