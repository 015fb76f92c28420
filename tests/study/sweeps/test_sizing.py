"""The value that meets a target probability, on problems whose index is a given formula."""

import json
import math

import numpy as np
import pytest
from scipy import optimize, stats
from support import CONFIGS, SEED, STANDARD_ERRORS, solved
from support import fpa as command

import fpa
from fpa.results.types import Z95, Answer, SweepPoint
from fpa.solvers.context import Context
from fpa.study.sweeps import parameter_sweep, sizing

TARGET = stats.norm.sf(4)


def problem(index, **solver):
    return {
        "parameters": {"c": 1, "u": {"distribution": "normal", "mean": 0, "std": 1}},
        "failure": {"output": "u", "threshold": index, "side": "upper"},
        "solver": {"seed": SEED, **solver},
    }


def sized(index, values, **solver):
    return fpa.sweep_parameter(problem(index, **solver), "c", values, target_probability=TARGET)


def assert_holds(design, truth):
    low, high = design.ci95
    assert low <= design.value <= high
    assert abs(design.value - truth) <= STANDARD_ERRORS * (high - low) / 2 / Z95


@pytest.mark.parametrize(
    ("index", "values", "truth"),
    [
        ("2*sqrt(c)", [0.1, 30], 4.0),
        ("3 - c/2", [5, -7], -2.0),
        ("4 + 20*(c - 0.3)", [0, 3], 0.3),  # from certain failure to below 1e-300
    ],
)
def test_the_value_is_found_with_its_interval(index, values, truth):
    sweep = sized(index, values)
    assert sweep.converged, sweep.design.warnings
    assert_holds(sweep.design, truth)
    assert sum(point.evaluations for point in sweep.points) == sweep.evaluations


def test_an_approximation_gives_the_value_without_an_interval():
    design = sized("2*sqrt(c)", [0.1, 30], method="form").design
    assert design.value == pytest.approx(4.0, rel=2e-3) and design.ci95 is None


@pytest.mark.parametrize(("index", "side"), [("1 + c", "higher"), ("5 + c", "lower")])
def test_a_range_without_the_value_says_on_which_side_it_lies(index, side):
    sweep = sized(index, [0, 2])
    assert sweep.design.value is None and not sweep.converged
    assert f"the probability is {side} at all" in sweep.design.warnings[0]


def test_an_optimum_between_the_scanned_values_shows_both_crossings():
    # The scan's nearest value is 0.5, where the index is 3.8.
    sweep = sized("4.2 - 62.5*(c - 0.58)^2*exp(-abs(c - 0.58)*4)/0.726", [0, 1])
    assert "Several values of c" in sweep.design.warnings[0] and not sweep.converged
    lowest = optimize.brentq(lambda x: 0.2 - 62.5 * x**2 * math.exp(-4 * x) / 0.726, 0, 0.2)
    assert_holds(sweep.design, 0.58 - lowest)


def test_a_jump_is_no_value():
    design = sized("where(c < 0.4321, 3, 5)", [0, 1], method="form").design
    assert (
        design.value is None
        and "jumps past" in design.warnings[0]
        and "0.432" in design.warnings[0]
    )


def test_a_curve_that_only_touches_the_target_is_doubted():
    sweep = sized("4 + 0*c", [0, 1])
    assert not sweep.converged


@pytest.mark.parametrize("index", [lambda c: 4 * c**0.5, lambda c: 4 + 0.15 * math.log(c)])
def test_the_interval_holds_about_95_times_in_100(monkeypatch, index):
    """With points that scatter as their c.o.v. says, for a steep curve and a shallow one."""
    rng, trials = np.random.default_rng(SEED), 150

    def scattered(value, planned, context):
        cov = planned.goal.target_cov
        estimate = stats.norm.sf(index(value)) * math.exp(cov * rng.standard_normal())
        answer = Answer(method="", estimate=estimate, cov=cov, converged=True)
        return SweepPoint(value=value, answer=answer, evaluations=1, seconds=0.0)

    job = parameter_sweep(fpa.load(problem("c")), "c", [0.13, 5], TARGET)
    monkeypatch.setattr(sizing, "solved", scattered)
    monkeypatch.setattr(sizing.Setting, "planned", lambda self, value: job.plan)
    designs = [job.work(Context(SEED)).design for _ in range(trials)]
    assert np.mean([bool(design.warnings) for design in designs]) < 0.05
    held = np.mean([design.ci95[0] < 1 < design.ci95[1] for design in designs])
    assert held > 0.95 - STANDARD_ERRORS * math.sqrt(0.95 * 0.05 / trials)
    shortest = 2 * Z95 * 0.05 / 4.2 / ((index(1.001) - index(1)) / 0.001)
    assert np.median([np.log(d.ci95[1] / d.ci95[0]) for d in designs]) < 1.5 * shortest


def test_a_sized_damping_gives_the_target_in_a_run_of_its_own(in_tmp):
    linear = ("system.duffing=null", "failure.threshold=6", "solver.seed=1")
    words = ("parameter", "system.zeta", CONFIGS / "oscillator.yaml", "--values", "0.005,0.1")
    changes = [word for change in linear for word in ("--set", change)]
    outcome = command("sweep", *words, "--target-probability", "1e-6", "--json", *changes)
    assert outcome.exit_code == 0
    design = json.loads(outcome.stdout)[0]["design"]
    answer = solved("oscillator", *linear, f"system.zeta={design['value']}", seed=2).answer
    assert abs(math.log(answer.estimate / 1e-6)) < STANDARD_ERRORS * math.hypot(answer.cov, 0.05)


@pytest.mark.parametrize(
    ("values", "target", "words"),
    [
        ([1], 1e-3, "spans no range"),
        (["a", "b"], 1e-3, "not a finite"),
        ([1, 2], 1.0, "out of range"),
    ],
)
def test_bad_requests_are_refused(values, target, words):
    with pytest.raises(fpa.InputError, match=words):
        fpa.sweep_parameter(problem("c"), "c", values, target_probability=target)
