"""`auto`: what it picks, what that costs, and a slice of the calibration."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.stats import binom
from support import STANDARD_ERRORS, assert_agrees, solved

import fpa
from benchmarks.calibration.cases import OWN
from benchmarks.calibration.trials import Case, Verdict, trial
from fpa.solvers import feedback_is, mixture_is, pilots
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.sampler import Sampler


@pytest.mark.parametrize(
    ("config", "overrides", "method"),
    [
        ("au-beck-oscillator", [], "directional_is"),
        ("duffing-rare", ["failure.threshold=1.6"], "monte_carlo"),
        ("duffing-rare", [], "feedback_is"),
        ("bucher-macke-crack-growth", [], "mixture_is"),
    ],
)
def test_it_picks_and_says_why(config, overrides, method):
    answer = solved(config, *overrides).answer
    assert (answer.method, answer.converged) == (method, True)
    assert answer.notes[0].startswith(f"auto chose {method}: ")


@pytest.mark.parametrize("name", OWN)
def test_it_agrees_with_brute_force(name):
    case = Case(name)
    assert_agrees(fpa.run(case.document(seed=1), workers=1).answer, *case.reference)


def test_rare_failures_stay_cheap():
    usual, hysteretic = solved("duffing-rare"), solved("hysteretic-rare")
    extreme = solved("duffing-rare", "failure.threshold=3.165")
    assert max(usual.evaluations, hysteretic.evaluations) <= 60_000
    assert extreme.answer.converged
    assert extreme.answer.estimate < 2e-12
    assert extreme.evaluations <= 3 * usual.evaluations


def test_intervals_hold_over_seeds():
    case, seeds = Case("duffing-rare"), 20
    verdict = Verdict([trial(case, seed) for seed in range(seeds)], *case.reference)
    bias, error = verdict.bias
    assert verdict.coverage * seeds >= binom.ppf(1e-3, seeds, 0.95)
    assert verdict.converged >= 0.95
    assert abs(bias) < STANDARD_ERRORS * error


@dataclass(frozen=True)
class Faulty(Sampler):
    """Weights with this mean; beyond a pilot's first batches they may have a Pareto tail."""

    mean: float
    pareto_after: int = 10**9
    name = "mixture_is"

    def draw(self, problem, rng, count):
        problem.meter.charge(count)
        drawn.append(count)
        wild = sum(drawn) > self.pareto_after
        weight = rng.pareto(1.05, count) if wild else rng.exponential(size=count)
        return Batch.of_paths(self.mean * weight, np.ones(count, int), np.zeros(count, int))


drawn = []


def with_sampler(monkeypatch, module, sampler):
    drawn.clear()
    monkeypatch.setattr(module, "METHOD", replace(module.METHOD, prepare=lambda *_: sampler))


def test_a_sampler_blind_to_the_main_failure_is_passed_over(monkeypatch):
    with_sampler(monkeypatch, mixture_is, Faulty(1e-6))
    answer = solved("bucher-macke-pulses", target_cov=0.15).answer
    assert any(
        note.startswith("auto gave up on mixture_is. The estimate is too low")
        for note in answer.notes
    )
    assert_agrees(answer, 8.88e-4, 0.005)


def test_it_moves_on_when_the_weights_turn_out_unhealthy(monkeypatch):
    with_sampler(monkeypatch, feedback_is, Faulty(7e-4, pareto_after=2048))
    answer = solved("bucher-macke-hysteretic", target_cov=0.1).answer
    assert any(note.startswith("auto gave up on") for note in answer.notes)
    assert_agrees(answer, 7.43e-4, 0.019)


def test_a_budget_spent_before_any_pilot_still_names_a_real_method_and_gives_a_bound():
    answer = solved("duffing-rare", max_evaluations=5).answer
    assert (answer.method, answer.converged) == ("monte_carlo", False)
    assert 1.23e-6 < answer.upper_bound <= 1
    assert "max_evaluations" in answer.warnings[0]


def test_a_sampler_whose_pilot_is_too_short_to_tell_is_judged_by_the_searchs_failures(monkeypatch):
    monkeypatch.setattr(pilots, "MIN_EFFECTIVE", 10**6)
    answer = solved("duffing-rare").answer
    assert (answer.method, answer.converged) == ("feedback_is", True)
    assert "feedback_is would need" in answer.notes[0]
    assert_agrees(answer, *Case("duffing-rare").reference)
