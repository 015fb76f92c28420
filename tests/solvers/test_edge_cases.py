"""Honest answers where there is little or nothing to estimate."""

import json

import pytest
import yaml
from oscillators import DUFFING, LINEAR, oscillator
from support import fpa, solved

from fpa.report.terminal import render

EITHER_ENGINE = [
    *((LINEAR, method) for method in ("auto", "monte_carlo", "subset", "au_beck")),
    *((DUFFING, method) for method in ("auto", "monte_carlo", "subset")),
]


@pytest.mark.parametrize(("force", "method"), EITHER_ENGINE)
def test_failure_at_the_start_is_certain_and_pointed_out(force, method):
    answer = solved(oscillator(force, initial={"x": 2.1}), method=method).answer
    assert (answer.estimate, answer.converged, answer.beta) == (1, True, None)
    assert "t = 0" in answer.warnings[0]


@pytest.mark.parametrize(("force", "method"), EITHER_ENGINE)
def test_a_probability_near_one_stays_within_one(force, method):
    answer = solved(oscillator(force, threshold=0.05, side="both"), method=method).answer
    assert answer.converged
    assert 0.8 < answer.ci95[0] <= answer.estimate <= answer.ci95[1] == 1
    assert answer.curves["first_passage"].value.max() <= 1


@pytest.mark.parametrize(("force", "method"), EITHER_ENGINE)
@pytest.mark.parametrize("change", ["failure.threshold=1e6", "excitation.intensity=0"])
def test_a_barrier_out_of_reach_gives_a_bound_and_no_estimate(force, method, change):
    result = solved(oscillator(force, duration=2), change, method=method, max_evaluations=20_000)
    answer = result.answer
    assert not answer.converged
    assert not answer.estimate
    assert answer.cov is None
    assert answer.warnings
    assert 0 < answer.upper_bound < 0.02


@pytest.mark.parametrize(("force", "method"), EITHER_ENGINE)
@pytest.mark.parametrize("budget", [1, 2, 30, 300])
def test_a_tiny_budget_is_kept_and_admitted(force, method, budget):
    result = solved(oscillator(force), method=method, max_evaluations=budget, target_cov=0.01)
    assert result.evaluations <= budget
    assert not result.answer.converged
    assert result.answer.warnings


@pytest.mark.parametrize("method", ["auto", "au_beck", "directional_is"])
def test_an_overflowing_linear_system_is_named(method):
    answer = solved(oscillator(k=-1e4), method=method).answer
    assert not answer.converged
    assert "unstable" in " ".join(answer.warnings)


def test_no_failure_seen_is_saved_with_its_upper_bound_and_status_3(in_tmp):
    source = oscillator(threshold=6) | {"solver": {"method": "monte_carlo", "samples": 1000}}
    (in_tmp / "p.yaml").write_text(yaml.safe_dump(source))
    done = fpa("run", "p.yaml", "-o", "p.h5", "--json", "--workers", 1)
    printed = json.loads(done.stdout)
    assert (done.exit_code, printed["converged"], printed["cov"]) == (3, False, None)
    assert printed["ci95"] == pytest.approx([0, 1 - 0.025 ** (1 / 1000)])
    assert "below" in fpa("report", "p.h5").stdout


@pytest.mark.parametrize("spring", ["x", "x - x^3"], ids=["linear", "nonlinear"])
def test_a_safe_problem_with_nothing_random_claims_no_confidence(spring):
    states = f"system={{type: equations, states: {{x: v, v: sin(t) - v - {spring}}}}}"
    result = solved("duffing-rare", states)
    assert result.answer.estimate == 0
    assert "probability  0  (nothing random reaches the outputs)" in render(result)
    assert "confidence" not in render(result)


def test_a_probability_that_underflows_claims_no_confidence():
    text = render(solved("au-beck-oscillator", "failure.threshold=100"))
    assert "probability  below 1e-300  (too small to compute)" in text
