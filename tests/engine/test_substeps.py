"""The substeps chosen for the user, and paths that blow up."""

import numpy as np
import pytest
from oscillators import DUFFING, oscillator
from support import STANDARD_ERRORS, assert_agrees, problem_of, solved

LAGGED = {"force": "w - c*v - z - z^3", "states": {"z": "k*(x - z)"}, "side": "both"}
CONTACT = {"force": "w - c*v - x - k*max(x - 0.8, 0)", "side": "both", "threshold": 1.2}
HYSTERETIC = {
    "force": "w - c*v - k*(0.1*x + 0.9*z)",
    "states": {"z": "v - g*abs(v)*z - g*v*abs(z)"},
    "load": {"intensity": 1},
}
DAMPED = {
    "force": "w - (v^2 + k*x^2)*v - k*x",
    "k": 100,
    "dt": 0.01,
    "load": {"intensity": 100, "hold": "impulse"},
}
CASES = {
    "coarse dt": oscillator(DUFFING, dt=1, threshold=1.1),
    "very coarse dt": oscillator(DUFFING, dt=2, k=4, threshold=0.35),
    "stiff": oscillator(**LAGGED, k=200, threshold=1, duration=3),
    "contact": oscillator(**CONTACT, k=1e4, duration=4),
    "hysteretic": oscillator(**HYSTERETIC, k=90, c=1, g=2.6, duration=2, threshold=0.4),
    "nonlinear damping": oscillator(**DAMPED, duration=0.5, threshold=0.68),
}


@pytest.mark.parametrize("case", CASES)
def test_chosen_substeps_move_the_probability_by_under_one_percent(case):
    chosen = problem_of(CASES[case])
    finer = problem_of(CASES[case], f"time.substeps={5 * chosen.engine.substeps}")
    assert not chosen.warnings
    u = np.random.default_rng(1).standard_normal((30_000, chosen.dimension))
    ours, truth = (problem.peaks(u).failed for problem in (chosen, finer))
    assert truth.sum() > 500
    chance = STANDARD_ERRORS * np.sqrt((ours != truth).sum())
    assert abs(ours.sum() - truth.sum()) <= 0.01 * truth.sum() + chance


def test_hops_between_wells_do_not_drive_the_substeps_up():
    """The fastest rate is about 3, so a third of dt leaves an error of 1e-7 in a substep."""
    force, load = "w - 0.3*v - 2*x*(x - 1)*(x - 2)", {"intensity": 0.006}
    source = oscillator(force, load=load, threshold=2.85, duration=500)
    assert problem_of(source).tuned().substeps_in_use <= 4


def test_nonlinear_damping_under_impulses():
    # One Runge-Kutta step per dt is unstable here. The reference is a separate long simulation.
    at_end = {"type": "exceedance", "at": 2}
    source = oscillator(**DAMPED, duration=2, threshold="2*sqrt(0.1)", analysis=at_end)
    answer = solved(source, method="monte_carlo").answer
    assert_agrees(answer, 1.452e-2, 0.005)
    assert not answer.warnings


@pytest.mark.parametrize("k", [1e4, 1e5, 1e9])
def test_very_stiff_equations_give_the_answer_of_their_limit(k):
    stiff = problem_of(oscillator(**LAGGED, k=k, threshold=1, duration=3))
    limit = problem_of(oscillator(DUFFING, side="both", threshold=1, duration=3))
    u = np.random.default_rng(1).standard_normal((8, 30))
    np.testing.assert_allclose(stiff.excess(u), limit.excess(u), atol=1e-3)


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        (oscillator(**LAGGED, k=1e4), ("time.substeps=1",)),
        (oscillator(**CONTACT, k=1e10), ()),
    ],
)
def test_an_unstable_integration_is_never_a_converged_answer(source, settings):
    answer = solved(source, *settings, method="monte_carlo", samples=256).answer
    assert not answer.converged
    assert "time.substeps" in " ".join(answer.warnings)


def test_a_stiff_contact_is_resolved():
    soft, hard = (
        solved(oscillator(**CONTACT, k=k), method="monte_carlo", samples=1000).answer
        for k in (1e4, 1e5)
    )
    assert_agrees(hard, soft.estimate, soft.cov)


def test_a_blow_up_after_failure_is_simply_a_failure():
    source = oscillator(DUFFING, eps=-0.2, threshold=3, side="both")
    problem = problem_of(source)
    excess = problem.excess(np.random.default_rng(1).standard_normal((4000, 100)))
    assert np.isnan(excess).any()
    counted = (excess > 0).any(axis=(1, 2)).mean()
    answer = solved(source, method="monte_carlo").answer
    assert_agrees(answer, counted, np.sqrt((1 - counted) / counted / 4000))
    assert not answer.warnings


@pytest.mark.parametrize("method", ["monte_carlo", "subset"])
@pytest.mark.parametrize(
    "source",
    [
        oscillator(DUFFING, eps=-0.2, threshold=3),
        oscillator(output="sqrt(x + 1)"),
        oscillator(k=-1e4, threshold=1e3),
    ],
    ids=["escapes on the other side", "output turns NaN", "unstable and linear"],
)
def test_a_path_that_diverges_first_is_reported_and_never_safe(source, method):
    problem = problem_of(source)
    u = np.random.default_rng(1).standard_normal((500, 100))
    lost = np.isnan(problem.excess(u)).any(axis=(1, 2))
    assert lost.any()
    assert problem.peaks(u).failed[lost].all()
    answer = solved(source, method=method, samples=1000).answer
    assert not answer.converged
    assert "diverged" in " ".join(answer.warnings)
