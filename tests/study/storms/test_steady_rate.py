import math

import numpy as np
import pytest
from diffusions import DT, Chain, Relaxation, diffusion
from scipy.stats import norm
from support import SEED, STANDARD_ERRORS, assert_agrees, document, solved

import fpa
from fpa.solvers.context import SerialPool
from fpa.spec.errors import InputError
from fpa.study.extras import Extras
from fpa.study.plan import plan
from fpa.study.run import run

STEADY = {"start": "stationary"}
WELLS = "-x*(1 - x)*(2 - x)"


def wells(variance, threshold):
    return Chain(lambda x: -x * (1 - x) * (2 - x), variance, -0.9, threshold)


@pytest.mark.parametrize("method", ["auto", "au_beck", "feedback_is"])
def test_a_run_far_past_the_limit_on_steps_has_the_exact_probability_and_rate(method):
    answer = solved(diffusion("-x", 2, 6.0, 1e6, **STEADY), method=method).answer
    exact = Relaxation(6.0).steady(1e6)
    assert_agrees(answer, exact)
    details, rate = answer.details, -math.log1p(-exact) / 1e6
    assert abs(details["failure_rate"] / rate - 1) < STANDARD_ERRORS * details["failure_rate_cov"]
    assert details["mean_time_to_failure"] == 1 / details["failure_rate"]
    assert 0 < details["extrapolation_error"] < answer.cov
    curve = answer.curves["first_passage"]
    assert (curve.time[0], curve.value[0]) == (0, 0)
    assert (curve.time[-1], curve.value[-1]) == pytest.approx((1e6, answer.estimate))
    half = curve.time.searchsorted(5e5)
    error = curve.value[half] - Relaxation(6.0).steady(curve.time[half])
    assert abs(error) < STANDARD_ERRORS * curve.error[half]


def test_the_cost_does_not_grow_with_the_duration():
    short, long = (solved(diffusion(WELLS, 0.03, 1.5, duration)) for duration in (2e3, 2e6))
    assert long.answer.details["window"] == short.answer.details["window"]
    assert long.evaluations < 1.5 * short.evaluations
    assert_agrees(short.answer, wells(0.03, 1.5).from_rest(2e3))
    assert_agrees(long.answer, wells(0.03, 1.5).from_rest(2e6))


@pytest.mark.parametrize("duration", [3, 60, 3000])
def test_escapes_before_a_stationary_start_do_not_count(duration):
    answer = solved(diffusion(WELLS, 0.08, 1.5, duration, **STEADY)).answer
    assert_agrees(answer, wells(0.08, 1.5).steady(duration))


def test_a_stationary_start_is_safe_and_forgets_a_large_mean_load():
    answer = solved(diffusion("1000 - x", 2, 1002, DT, **STEADY), target_cov=0.02).answer
    keep = math.exp(-DT)
    std = keep * math.sqrt(2 * DT / (1 - keep**2))
    x = np.linspace(-8, 2, 20001)
    safe = norm.pdf(x, scale=std)
    assert_agrees(answer, np.average(norm.cdf(x, 2 / keep, math.sqrt(2 * DT)), weights=safe))


def test_a_stationary_exceedance_is_that_of_the_steady_state_at_any_time():
    problem = {
        "system": {"type": "oscillator", "omega": 2, "zeta": 0.02, "force": "w"},
        "excitation": {"type": "white_noise", "intensity": 0.01, "mean": 40},
        "time": {"duration": 1e7, "dt": 0.02, **STEADY},
        "failure": {"output": "displacement", "threshold": 11.2, "side": "upper"},
        "analysis": {"type": "exceedance", "at": [5e6, 5e6 + 1]},
    }
    answer = solved(problem).answer
    std = math.sqrt(math.pi * 0.01 / (2 * 0.02 * 2**3))
    # What is left of the start may move the probability by 1%.
    assert answer.curves["exceedance"].value == pytest.approx(norm.sf(1.2 / std), rel=0.01)
    assert answer.curves["exceedance"].time == pytest.approx([5e6, 5e6 + 1], abs=1e-6)


def test_sparse_checks_keep_their_spacing():
    answer = solved(diffusion("-x", 2, 4.5, 2e4, **STEADY), "analysis.every=20").answer
    std = math.exp(-DT) * math.sqrt(2 * DT / -math.expm1(-2 * DT))
    assert_agrees(answer, 1 - norm.cdf(4.5 / std) ** 1000)


@pytest.mark.parametrize("duration", [1e3, 1e8])
def test_a_start_that_outweighs_the_window_is_added_to_the_steady_failures(duration):
    problem = diffusion("-x", 2, 6.5, duration)
    problem["system"]["initial"] = {"x": 5.8}
    answer = solved(problem).answer
    assert_agrees(answer, Relaxation(6.5).from_rest(duration, 5.8))
    assert any("time.start" in text for text in answer.warnings) == (duration == 1e3)


def test_a_second_well_short_of_the_barrier_is_never_scaled():
    problem = diffusion(WELLS, 0.08, 2.3, 500, substeps=1)
    answer = solved(problem, target_cov=0.1, max_evaluations=100_000).answer
    assert "window" not in answer.details
    assert "second well" in answer.notes[-1]
    assert_agrees(answer, wells(0.08, 2.3).from_rest(500))
    with pytest.raises(InputError, match=r"no steady state.*keeps a trace"):
        solved(problem, "time.start=stationary")


def test_a_rate_that_still_rises_is_not_extended():
    """The stated memory is a hundred times too short."""
    answer = solved(diffusion("-0.01*x", 0.02, 2.0, 1e6, memory=1, **STEADY)).answer
    assert not answer.converged
    assert "still rises" in answer.warnings[0]


def test_a_weak_slow_mode_sets_the_memory():
    problem = diffusion("-x", 2, 6, 1e5, **STEADY)
    problem["system"]["states"]["y"] = "0.01*w - 0.05*y"
    problem["failure"]["output"] = "x + y"
    assert plan(document(problem)).storm is not None
    assert 0.8 * 20 < solved(problem, samples=2).answer.details["window"]["memory"] < 1.5 * 20


def test_sensitivities_are_those_of_the_whole_run():
    extras = Extras(cross_check=True, sensitivities=("threshold",))
    planned = plan(document(diffusion("-x", 2, 5.0, 1e5, **STEADY)))
    details = run(planned, seed=SEED, pool=SerialPool(), extras=extras).answer.details
    found = details["sensitivities"]["threshold"]
    exact = (Relaxation(5.001).steady(1e5) - Relaxation(4.999).steady(1e5)) / 0.002
    assert abs(found["derivative"] - exact) < STANDARD_ERRORS * found["standard_error"]
    assert found["standard_error"] < 0.15 * abs(exact)
    check = details["cross_check"]
    assert check["agrees"]
    assert (
        abs(math.log(check["estimate"] / Relaxation(5.0).steady(1e5)))
        < STANDARD_ERRORS * check["cov"]
    )


def test_sweeps_solve_the_whole_run_at_each_threshold():
    problem = diffusion("-x", 2, 1.0, 1e7, **STEADY) | {"solver": {"seed": SEED}}
    sweep = fpa.sweep_thresholds(problem, [6.0, 7.0], target_probability=1e-6, workers=1)
    for point in sweep.points:
        assert_agrees(point.answer, Relaxation(point.value).steady(1e7))
    # The design value rests on two points with a c.o.v. of 5%.
    found = Relaxation(sweep.design.value).steady(1e7)
    assert abs(math.log(found / 1e-6)) < STANDARD_ERRORS * 0.05


def test_a_resumed_run_equals_a_fresh_one(in_tmp):
    problem = diffusion(WELLS, 0.03, 1.5, 1e4) | {"solver": {"seed": SEED}}
    fpa.run(problem, output="run.h5", workers=1)
    tighter = fpa.load(problem, {"solver.target_cov": 0.02})
    resumed = fpa.run(tighter, output="run.h5", resume=True, workers=1)
    assert resumed.answer.estimate == fpa.run(tighter, workers=2).answer.estimate
    assert fpa.open_result("run.h5").provenance.description["time"] == "100,000 steps of 0.1"


def test_no_failure_in_the_window_bounds_the_whole_run():
    problem = diffusion("-x", 2, 9.0, 1e3, memory=1, **STEADY)
    answer = solved(problem, method="monte_carlo", samples=10_000).answer
    assert not answer.converged
    assert answer.upper_bound > 3 / 10_000 * 1e3 / answer.details["window"]["simulated"]
