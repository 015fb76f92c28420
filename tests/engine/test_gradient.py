"""Adjoint gradients against central differences."""

import numpy as np
import pytest
from oscillators import DUFFING, oscillator
from support import problem_of

FILTER = {"type": "kanai_tajimi", "omega": "ground", "zeta": 0.6}
WEIBULL = {"distribution": "weibull", "shape": 1.5, "scale": 0.3}
PULSES = {"type": "pulses", "name": "p", "interval": 0.3, "amplitude": WEIBULL}
EVERY_FUNCTION = (
    "w - sin(x) - 0.1*tanh(v) + 0.1*cos(t*x) - 0.1*tan(x/9) - 0.1*v*abs(v) + 0.01*exp(-x)"
    " - 0.1*log(2 + x^2) + 0.1*sqrt(1 + v^2) - 0.1*min(x, v/2) + 0.1*max(x, 0.2)"
    " - where(x > 0, x^2, -x^4)/(3 + v^2) - 0.1*sign(x)*abs(x)^2.3 + 0.1*(2 + x^2)^(0.1*v)"
    " + 0.1*(1 + x^2)^-1.5"
)


def lognormal(mean):
    return {"distribution": "lognormal", "mean": mean, "cov": 0.2}


def built_in(**laws):
    return {
        "parameters": {"b": lognormal(2)},
        "system": {"type": "oscillator", "omega": 4, "zeta": 0.05, "base": "w"} | laws,
        "excitation": {"type": "white_noise", "intensity": 0.3, "envelope": "1 + t"},
        "time": {"duration": 2, "dt": 0.1},
        "failure": {"output": "displacement", "threshold": 1, "side": "both"},
    }


CASES = {
    "every function": oscillator(EVERY_FUNCTION, output="x*v + w^2", side="both", duration=2),
    "random everything": oscillator(
        "w + p*(1 + x) - c*v - k*x - eps*abs(x)^n",
        load=[
            {"type": "white_noise", "intensity": "level", "filter": FILTER, "envelope": "t^c"},
            PULSES,
        ],
        initial={"x": "start", "v": "start*k"},
        output="x + k*v",
        threshold="b*(1 + t)",
        side="both",
        duration=2,
        c={"distribution": "beta", "mean": 0.3, "cov": 0.2, "lower": 0, "upper": 1},
        start={"distribution": "normal", "mean": 0.3, "std": 0.2},
        eps="k/2",
        **{name: lognormal(2) for name in ("k", "n", "b", "level", "ground")},
    ),
    "impulse": oscillator("w*(1 + v) - k*x", load={"hold": "impulse"}, threshold=0, duration=2),
    "yielding against a gap": built_in(
        bilinear={"yield_displacement": "b/20", "alpha": 0.1},
        gap={"at": 0.05, "stiffness": 40, "exponent": 1.5, "damping": 0.3},
    ),
    "sliding against a stop": built_in(friction="b/4", stop={"at": 0.03, "restitution": 0.6}),
    "linear": oscillator(
        "w + p - c*v - k*x",
        load=[{"type": "white_noise", "intensity": 1, "envelope": "1 + t"}, PULSES],
        output="v + w",
        threshold="b*(1 + t)",
        side="both",
        duration=2,
        b=lognormal(2),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_gradient_equals_central_differences(case):
    problem = problem_of(CASES[case], "time.substeps=2")
    steps = np.array([0, 1, 7, 20, 20])
    limits = np.arange(len(steps)) % problem.limits
    u = 0.7 * np.random.default_rng(0).standard_normal((len(steps), problem.dimension))
    values, gradients = problem.gradient(u, limits, steps)
    assert problem.meter.spent == 2 * len(u)
    shifts = 1e-6 * np.eye(problem.dimension)
    for i, (limit, step) in enumerate(zip(limits, steps, strict=True)):
        assert values[i] == pytest.approx(problem.excess(u[i : i + 1])[0, limit, step])
        change = problem.excess(u[i] + shifts) - problem.excess(u[i] - shifts)
        np.testing.assert_allclose(
            gradients[i], change[:, limit, step] / 2e-6, atol=2e-7, rtol=1e-5
        )


def test_the_gradient_at_rest_is_finite_for_fractional_powers():
    source = oscillator("w - k*x - c*sign(v)*abs(v)^0.4 - c*sqrt(abs(x))*x", duration=2)
    problem = problem_of(source, "time.substeps=1")
    _, gradient = problem.gradient(np.zeros((1, 20)), np.array([0]), np.array([20]))
    assert np.isfinite(gradient).all()
    assert gradient.min() > 0


def test_a_later_blow_up_leaves_the_gradient_alone():
    problem = problem_of(oscillator(DUFFING, eps=-1), "time.substeps=1")
    u = np.vstack([np.ones(100), np.zeros(100)])
    assert np.isnan(problem.excess(u)[0, 0, -1])
    _, together = problem.gradient(u, np.array([0, 0]), np.array([5, 100]))
    _, alone = problem.gradient(u[:1], np.array([0]), np.array([5]))
    np.testing.assert_allclose(together[0], alone[0], equal_nan=False)
