"""Fragility curves and annual rates, against closed forms and quadrature."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from support import SEED, STANDARD_ERRORS
from support import fpa as command

import fpa
from fpa.results.types import Z95
from fpa.study.sweeps.hazard import Hazard
from fpa.study.sweeps.indices import Index
from fpa.study.sweeps.lognormal import lognormal_fit
from fpa.study.sweeps.risk import integral_of, risk_of

MEDIAN, DISPERSION, SLOPE = 2.0, 0.4, 3.0
POWER_LAW = [[a, 1e-3 * a**-SLOPE] for a in (0.05, 1.0, 50.0)]
# Cornell's closed form.
RATE = 1e-3 * MEDIAN**-SLOPE * math.exp((SLOPE * DISPERSION) ** 2 / 2)
LOGNORMAL = {
    "parameters": {"a": 1, "u": {"distribution": "normal", "mean": 0, "std": 1}},
    "failure": {"output": f"a*exp({DISPERSION}*u)", "threshold": MEDIAN, "side": "upper"},
    "solver": {"seed": SEED},
}
# The sum of four steps is normal with a standard deviation of a, so P = Phi(-3 / a).
WALK = """
parameters: {a: 1}
system: {type: equations, states: {x: w}}
excitation: {type: white_noise, intensity: a^2/(2*pi)}
time: {duration: 1, dt: 0.25}
failure: {output: x, threshold: 3, side: upper}
analysis: {type: exceedance, at: 1}
solver: {seed: 1}
"""


def assert_holds(estimate, truth):
    low, high = estimate.ci95
    assert abs(estimate.value - truth) <= STANDARD_ERRORS * (high - low) / 2 / Z95


def indices(beta, values, error=0.0, rng=None):
    noise = error * rng.standard_normal(len(values)) if rng else np.zeros(len(values))
    return [Index(a, beta(a) + e, error, True) for a, e in zip(values, noise, strict=True)]


def lognormal(a):
    return math.log(MEDIAN / a) / DISPERSION


@pytest.fixture
def walk(in_tmp):
    Path("walk.yaml").write_text(WALK)
    Path("hazard.csv").write_text("a,annual rate\n0.2,0.125\n1,1e-3\n1000,1e-12\n")
    return "walk.yaml"


def test_a_power_law_hazard_gives_the_closed_form():
    sweep = fpa.sweep_fragility(LOGNORMAL, "a", [1, 1.5, 2.5], hazard=POWER_LAW, years=30)
    assert sweep.converged and not sweep.fragility.warnings
    assert len(sweep.points) > 3  # the given ones leave out much of the rate
    assert_holds(sweep.fragility.median, MEDIAN)
    assert_holds(sweep.fragility.dispersion, DISPERSION)
    risk = sweep.risk
    assert_holds(risk.annual_rate, RATE)
    assert risk.annual_rate.ci95[1] < 1.1 * risk.annual_rate.value
    assert risk.probability.value == pytest.approx(1 - math.exp(-30 * risk.annual_rate.value))

    def density(a):
        return stats.norm.sf(lognormal(a)) * 1e-3 * SLOPE * a ** (-SLOPE - 1) / RATE

    for part in risk.contributions:
        assert_holds(part.share, integrate.quad(density, part.low, part.high)[0])


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(0.1, 0.8), st.floats(1.5, 4.5), st.floats(0.01, 100))
def test_exact_lognormal_points_give_their_parameters_and_rate(dispersion, slope, median):
    values = median * np.exp(dispersion * np.array([-3.0, -1.0, 0.5, 2.0]))
    points = indices(lambda a: math.log(median / a) / dispersion, values)
    fit = lognormal_fit(points, "a")
    assert (fit.median.value, fit.dispersion.value) == pytest.approx((median, dispersion))
    assert fit.median.ci95 is None and not fit.warnings
    amplitudes = median * np.array([0.01, 100.0])
    rate = integral_of(points, Hazard(amplitudes, amplitudes**-slope)).rate
    assert rate == pytest.approx(median**-slope * math.exp((slope * dispersion) ** 2 / 2), rel=2e-3)


def test_the_intervals_hold_about_95_times_in_100():
    rng, hazard, trials = np.random.default_rng(SEED), Hazard(*np.array(POWER_LAW).T), 200
    held = np.zeros(3)
    for _ in range(trials):
        points = indices(lognormal, np.geomspace(0.35, 6, 9), 0.04, rng)
        fit, risk = (
            lognormal_fit(points, "a"),
            risk_of(integral_of(points, hazard), hazard, 1, 1, ""),
        )
        pairs = ((fit.median, MEDIAN), (fit.dispersion, DISPERSION), (risk.annual_rate, RATE))
        held += [found.ci95[0] < truth < found.ci95[1] for found, truth in pairs]
    assert (abs(held / trials - 0.95) < STANDARD_ERRORS * math.sqrt(0.95 * 0.05 / trials)).all()


def test_a_curve_that_is_not_lognormal_is_said_to_be_and_is_integrated_as_it_is(walk):
    sweep = fpa.sweep_fragility(walk, "a", [0.5, 1, 3, 10], hazard="hazard.csv")
    assert any("poor in the tail: at a = 0.5 it is too high" in w for w in sweep.fragility.warnings)
    truth = integrate.quad(lambda a: stats.norm.sf(3 / a) * 3e-3 / a**4, 0.1, np.inf)[0]
    assert sweep.converged
    assert sweep.risk.annual_rate.value == pytest.approx(truth, rel=STANDARD_ERRORS * 0.02)


@pytest.mark.parametrize("name", ["intensity", "excitation.intensity", "S0"])
def test_a_squared_amplitude_is_refused_and_its_root_taken(walk, name):
    problem = fpa.load(walk, {"parameters.S0": 1, "excitation.intensity": "S0"})
    with pytest.raises(fpa.InputError, match=rf"Write 'sqrt\({name}\)'"):
        fpa.sweep_fragility(problem, name, [0.2, 1])
    sweep = fpa.sweep_fragility(problem, f"sqrt({name})", [0.5, 1])
    assert sweep.variable == f"sqrt({name})"
    for point in sweep.points:
        truth = stats.norm.sf(3 / point.value / math.sqrt(2 * math.pi))
        assert point.answer.estimate == pytest.approx(truth, rel=STANDARD_ERRORS * 0.05)


def test_points_at_which_every_path_fails_still_count():
    sweep = fpa.sweep_fragility(LOGNORMAL, "a", [1, 2, 20, 40], hazard=POWER_LAW)
    assert sweep.points[-1].answer.estimate == 1 and sweep.converged
    assert_holds(sweep.risk.annual_rate, RATE)


def test_a_hazard_curve_that_ends_too_early_is_not_trusted():
    rows = [[a, 1e-3 * a**-SLOPE] for a in (1.0, 10.0)]
    risk = fpa.sweep_fragility(LOGNORMAL, "a", [1, 2, 4], hazard=rows).risk
    assert not risk.converged and "extending the hazard curve below 1" in risk.warnings[0]
    assert_holds(risk.annual_rate, RATE)


@pytest.mark.parametrize(
    ("beta", "words"),
    [
        (lambda a: 6 - a / 2, "median lies far outside"),
        (lambda a: a - 2, "does not rise"),
        (lambda a: {1: 2, 2: 0, 3: 0.5, 4: -2}[a], "falls as a rises from 2 to 3"),
    ],
)
def test_a_doubtful_fit_says_why(beta, words):
    assert any(words in w for w in lognormal_fit(indices(beta, [1, 2, 3, 4], 0.01), "a").warnings)


@pytest.mark.parametrize(
    "text",
    [
        "a;Return period (years)\n1000;1e12\n1;1000\n0,2;8\n",
        "0,5\n0.2,0.125\n1,1e-3\n1000,1e-12\n2000,0\n",
        f"a,annual probability\n0.2,{-math.expm1(-0.125)}\n1,{-math.expm1(-1e-3)}\n1000,1e-12\n",
    ],
)
def test_other_spellings_of_a_hazard_curve_give_the_same_rows(walk, text):
    Path("other.csv").write_text(text)
    risk = fpa.sweep_fragility(walk, "a", [1, 2], hazard="other.csv").risk
    np.testing.assert_allclose(risk.hazard, [[0.2, 0.125], [1, 1e-3], [1000, 1e-12]])


@pytest.mark.parametrize(
    ("text", "arguments", "words"),
    [
        ("1.5,100\n2.5,1000\n", (), "head the second column 'return period'"),
        ("a,PoE in 50 years\n1,0.5\n2,0.1\n", (), "-ln(1 - P)/T"),
        ("return period,a\n100,1\n1000,2\n", (), "the first column"),
        ("1,0.1,3\n2,0.01,4\n", (), "not two columns"),
        ("1,0.1\n2,-0.01\n", (), "negative"),
        ("1,0.1\n2,0\n", (), "no two different rates"),
        ("1,0.1\n2,0.01\n", ("--years", "0"), "service life"),
        ("1,0.1\n2,0.01\n", ("--values", "0,1"), "no amplitude"),
        ("1,0.1\n2,0.01\n", ("--values", "1"), "spans no range"),
        ("1,0.1\n2,0.01\n", ("--hazard", "lost.csv"), "no hazard file"),
        ("1,0.1\n2,0.01\n", ("--set", "analysis.at=[0.5, 1]"), "one probability"),
    ],
)
def test_bad_input_is_refused_with_its_cause(walk, text, arguments, words):
    Path("bad.csv").write_text(text)
    words_before = ("sweep", "fragility", "a", walk, "--values", "1,2", "--hazard", "bad.csv")
    outcome = command(*words_before, *arguments)
    assert outcome.exit_code == 2 and words in outcome.stderr


def test_the_findings_reach_the_terminal_json_the_file_and_the_report(walk):
    asked = ("sweep", "fragility", "a", walk, "--values", "0.7,1,3", "--hazard", "hazard.csv")
    outcome = command(*asked, "--json", "-o", "f.h5")
    assert outcome.exit_code == 0, outcome.stderr
    printed, stored = json.loads(outcome.stdout), fpa.open_result("f.h5")
    assert printed == fpa.summary(stored)
    assert printed[0]["risk"]["annual_rate"]["value"] == stored.risk.annual_rate.value
    assert printed[0]["risk"]["contributions"][-1]["high"] is None
    assert Path("hazard.csv").read_bytes() in stored.provenance.files.values()
    shown = command("report", "f.h5", "--html", "f.html", "--figures", "figures").stdout
    for words in (
        "Lognormal fit: median a",
        "Annual rate of failure",
        "in 50 years",
        "of the rate",
    ):
        assert words in shown and words in Path("f.html").read_text()
    assert {"fragility.png", "risk.png"} <= {path.name for path in Path("figures").iterdir()}


def test_a_curve_without_failures_has_no_fit_and_no_rate(walk):
    asked = ("sweep", "fragility", "a", walk, "--values", "0.1,0.2", "--hazard", "hazard.csv")
    counted = ("--set", "solver.method=monte_carlo", "--set", "solver.samples=1000")
    outcome = command(*asked, *counted, "-o", "f.h5")
    assert outcome.exit_code == 3 and "No annual rate was found" in outcome.stdout
    stored = fpa.open_result("f.h5")
    assert stored.risk.annual_rate is None and stored.fragility.median is None
    assert command("report", "f.h5", "--html", "f.html").exit_code == 0
