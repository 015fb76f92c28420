import math

import numpy as np
import pytest
import yaml
from boxes import OMEGA, SIGMA, ZETA, box, calls, tail
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2
from structures import refusal
from support import STANDARD_ERRORS, assert_agrees, fpa, solved

from benchmarks.calibration.costly import Box
from benchmarks.calibration.trials import trial
from fpa.results.store import read
from fpa.solvers.guidance.allocation import Allocation

pytestmark = pytest.mark.usefixtures("in_tmp")

SWITCH = {"r": {"distribution": "normal", "mean": 0, "std": 1}}
# Standard normal at the end, but no equations with constant coefficients come near it.
SCRAMBLED = "x = np.cumsum(np.r_[0, w[:-1]*np.sign(np.sin(np.arange(1, 41)**2))])/(800*np.pi)**.5"
OSCILLATOR = {"type": "oscillator", "omega": "guess", "zeta": ZETA, "force": "w"}
OSCILLATOR |= {"outputs": {"x": "displacement"}}


def holds(answer, truth):
    """Within the interval, widened to the tests' number of standard errors."""
    low, high = (math.log(end / answer.estimate) * STANDARD_ERRORS / 1.96 for end in answer.ci95)
    return low <= math.log(truth / answer.estimate) <= high


def test_one_in_a_million_within_the_budget_with_a_forecast_and_a_plot(in_tmp):
    (in_tmp / "box.yaml").write_text(yaml.safe_dump(box(4.75)))
    outcome = fpa("run", "box.yaml", "-o", "box.h5", "--workers", 1)
    result = read(in_tmp / "box.h5")
    assert (outcome.exit_code, result.answer.method) == (0, "guided")
    assert_agrees(result.answer, tail(4.75))
    assert len(calls()) <= result.evaluations <= 1000
    assert result.answer.details["guide"]["scatter"] < 0.01
    assert "would not be seen" in outcome.stdout
    assert "fitting a guide takes" in outcome.stderr
    assert "guided needs about" in outcome.stderr
    fpa("report", "box.h5", "--html", "box.html")
    assert "The guide" in (in_tmp / "box.html").read_text()


def test_a_random_parameters_effect_is_fitted():
    source = box(4.5, "x = 0.8*x + 0.6*r", parameters=SWITCH)
    assert_agrees(solved(source).answer, tail(4.5))


def test_a_poor_guide_costs_calls_but_does_not_bias_the_estimate():
    wrong = {"system": OSCILLATOR | {"omega": 1.07 * OMEGA}}
    answer = solved(
        box(3, guide=wrong), method="guided", target_cov=0.06, max_evaluations=9000
    ).answer
    assert answer.details["guide"]["scatter"] > 0.05
    assert abs(math.log(answer.estimate / tail(3))) <= STANDARD_ERRORS * answer.cov < 0.35


def test_the_users_guide_has_its_free_values_fitted():
    answer = solved(box(4.5, guide={"system": OSCILLATOR, "fit": {"guess": 1.4 * OMEGA}})).answer
    assert_agrees(answer, tail(4.5))
    assert answer.details["guide"]["fitted"]["guess"] == pytest.approx(OMEGA, rel=0.01)


@pytest.mark.parametrize(
    ("change", "hidden"),
    [
        ("x = x + 20*(r > 4)", tail(4)),
        ("x = x + 20*(r < -2.5)*(x > 2.8)", tail(2.5) * tail(2.8)),
        (f"x = x + 20*(w[:-1] @ (-1.0)**np.arange(40) > {4 * math.sqrt(800 * math.pi)})", tail(4)),
    ],
    ids=["parameter", "parameter and load", "load"],
)
def test_a_way_of_failing_that_the_guide_lacks_is_exposed(change, hidden):
    answer = solved(box(4.75, change, parameters=SWITCH)).answer
    assert hidden > 5 * tail(4.75)
    assert not answer.converged
    assert answer.ci95[1] > hidden


def test_where_no_guide_helps_subset_simulation_fits_the_budget():
    result = solved(box(3.7, SCRAMBLED, budget=1500))
    assert (result.answer.method, result.answer.converged) == ("subset", False)
    assert len(calls()) <= result.evaluations <= 1500
    assert holds(result.answer, tail(3.7))


def test_where_no_guide_helps_a_fairly_common_failure_is_counted():
    answer = solved(box(2, SCRAMBLED, budget=4000)).answer
    assert answer.method == "monte_carlo"
    assert_agrees(answer, tail(2))


def test_an_output_that_only_says_pass_or_fail_is_counted():
    result = solved(box(0.5, "x = 1.0*(x > 2.7)", budget=3000))
    assert result.answer.method == "monte_carlo"
    assert result.evaluations == 3000
    assert holds(result.answer, tail(2.7))


@pytest.mark.parametrize(
    ("change", "threshold", "truth"),
    [
        ("x = abs(x)", 4.5, 2 * tail(4.5)),
        ("x = np.cumsum(np.r_[0, w[:-1]]**2) / (20*np.pi)", float(chi2.isf(1e-4, 40)), 1e-4),
        ("x = 1e120*x", 4.5e120, tail(4.5)),
        ("x = x + 1e6", 1e6 + 4.5, tail(4.5)),
    ],
    ids=["no sign", "squared load", "huge", "offset"],
)
def test_outputs_that_are_not_plain_displacements_are_guided(change, threshold, truth):
    answer = solved(box(threshold, change)).answer
    assert answer.method == "guided"
    assert_agrees(answer, truth)


def test_a_load_that_moves_the_supports_is_guided():
    car = Box("car")
    run = trial(car, seed=1)
    assert (run.method, run.converged) == ("guided", True)
    assert run.standard_errors(*car.reference) < STANDARD_ERRORS


def test_short_subset_runs_are_unbiased_and_their_intervals_hold():
    source = box(3.6, budget=1400)
    answers = [solved(source, method="subset", seed=seed).answer for seed in range(20)]
    ratios = np.array([answer.estimate for answer in answers]) / tail(3.6)
    assert abs(ratios.mean() - 1) <= STANDARD_ERRORS * ratios.std(ddof=1) / math.sqrt(len(ratios))
    assert sum(a.ci95[0] <= tail(3.6) <= a.ci95[1] for a in answers) >= 16  # 3 in 1,000 for 95%


@pytest.mark.parametrize("budget", [1, 5, 30, 120, 200, 350])
def test_any_budget_is_kept_and_gives_an_honest_interval(budget):
    result = solved(box(4, budget=budget))
    assert len(calls()) <= result.evaluations <= budget
    assert not result.answer.converged
    assert result.answer.ci95[0] <= tail(4) <= result.answer.ci95[1]


def test_common_failures_are_counted():
    answer = solved(box(1)).answer
    assert answer.method == "monte_carlo"
    assert_agrees(answer, tail(1))


@pytest.mark.parametrize("change", ["x = 0*x", "x = np.tanh(x)"])
def test_a_barrier_out_of_reach_gives_a_bound_and_no_estimate(change):
    answer = solved(box(4, change, budget=600)).answer
    assert not (answer.converged or answer.estimate)
    assert answer.upper_bound


def test_a_collapse_is_an_ordinary_failure():
    source = box(4.5, "x[1:][np.maximum.accumulate(x[:-1] > 6)] = np.nan")
    source["analysis"] = {"type": "first_passage"}
    exact = OSCILLATOR | {"omega": OMEGA, "force": f"w/{SIGMA}"}
    reference = solved(source | {"system": exact, "solver": {"target_cov": 0.01}}).answer
    assert_agrees(solved(source).answer, reference.estimate, reference.cov)


@pytest.mark.parametrize(
    ("guide", "message"),
    [
        ({"system": OSCILLATOR}, "guide.system.omega: unknown name 'guess'"),
        ({"system": OSCILLATOR, "fit": {"guess": 0}}, "guide.fit.guess: a guess of 0"),
        ({"system": OSCILLATOR, "fit": {"w": 1}}, "guide.fit.w: 'w' is already"),
        ({"system": OSCILLATOR, "fit": {"guess": 1}, "outputs": "y"}, "guide.outputs"),
        ({"system": {"type": "equations", "states": {"y": "w"}}}, "List its own under"),
        ({"system": {"type": "python", "file": "model.py", "outputs": "x"}}, "cannot be a Python"),
    ],
)
def test_a_faulty_guide_is_refused_before_any_call(guide, message):
    assert message in refusal(box(4, guide=guide))


def test_only_a_python_model_has_a_guide():
    system = OSCILLATOR | {"omega": 1}
    assert "only a Python model" in refusal(box(4, guide={"system": system}, system=system))


@given(st.floats(0, 40), st.floats(-20, 3), st.floats(0.2, 20), st.floats(1, 1e5))
def test_every_path_has_a_chance_of_being_called(barrier, bias, scatter, variance):
    allocation = Allocation.of([barrier], (bias, scatter), variance)
    intensity = allocation.intensity_at(np.linspace(-1, 100, 50))
    assert np.isfinite(intensity).all()
    assert (intensity > 0).all()
