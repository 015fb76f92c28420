import numpy as np
import pytest
from diffusions import Relaxation, diffusion
from scipy.stats import norm
from support import SEED, STANDARD_ERRORS, assert_agrees, document, solved

from fpa.solvers.context import Context
from fpa.solvers.registry import lookup
from fpa.study.plan import plan
from fpa.study.storms.survival import Survival
from fpa.study.storms.window import Window

STEADY = {"start": "stationary"}
NORMAL = {"distribution": "normal", "mean": 0, "std": 1}


def uncertain(threshold, duration, **time):
    return diffusion("-x", 2, threshold, duration, **time) | {
        "parameters": {"y": NORMAL, "z": NORMAL}
    }


@pytest.mark.parametrize(("mean", "duration"), [(6.0, 2), (6.5, 2000), (2.0, 100)])
def test_the_mean_over_random_parameters_follows_the_exponential(mean, duration):
    problem = diffusion("-x", 2, "capacity", duration, **STEADY)
    problem["parameters"] = {"capacity": {"distribution": "normal", "mean": mean, "std": 0.8}}
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    capacities = np.maximum(mean + 0.8 * z, 0.1)
    exact = np.average([Relaxation(c).steady(duration) for c in capacities], weights=weights)
    answer = solved(problem).answer
    assert_agrees(answer, exact)
    assert answer.curves["first_passage"].value[-1] == pytest.approx(answer.estimate)
    assert answer.details["mean_at_failure"]["capacity"] < mean + 0.1


@pytest.mark.parametrize("weak", [2, -9], ids=["soon", "no safe state"])
def test_parameters_that_fail_at_once_do_not_hide_those_that_need_the_whole_run(weak):
    """The band of y has under one failure in 50,000 of a window, and three in four of the run."""
    problem = uncertain(f"where(z > 4.5, {weak}, where(abs(y + 2) < 0.3, 6.2, 9))", 1e6, **STEADY)
    band = norm.cdf(-1.7) - norm.cdf(-2.3)
    assert_agrees(solved(problem).answer, norm.sf(4.5) + band * Relaxation(6.2).steady(1e6))


def test_a_hidden_way_that_counting_cannot_reach_is_not_passed_over():
    """Nine in ten failures of the run are too rare in a window for the budget."""
    problem = uncertain("where(z > 1.5, 1, 6.2)", 1e9, **STEADY)
    answer = solved(problem, max_evaluations=300_000).answer
    exact = norm.sf(1.5) + norm.cdf(1.5) * Relaxation(6.2).steady(1e9)
    assert not answer.converged
    assert answer.ci95[1] >= exact


def test_a_run_of_a_billion_steps_with_a_random_capacity_needs_few_evaluations():
    z = np.linspace(-7, 5, 61)
    exact = np.average([Relaxation(8.5 + a / 2).steady(1e8) for a in z], weights=norm.pdf(z))
    result = solved(uncertain("8.5 + z/2", 1e8, **STEADY), max_evaluations=1_000_000)
    assert_agrees(result.answer, exact)


@pytest.mark.parametrize("method", ["feedback_is", "mixture_is"])
@pytest.mark.parametrize("z", [-3.0, 0.0])
def test_a_sampler_gives_the_probability_for_fixed_parameters(method, z):
    problem = plan(document(uncertain("5 + z/2", 5))).problem
    problem, context = lookup(method).adapt(problem), Context(SEED)
    sampler = lookup(method).prepare(problem, context)
    values = sampler.given(problem, context.rng(), np.tile([0.0, z], (8000, 1))).values
    error = values.std() / len(values) ** 0.5
    assert abs(values.mean() - Relaxation(5 + z / 2).from_rest(5)) < STANDARD_ERRORS * error
    assert error < 0.1 * values.mean()


def test_the_mean_life_is_not_lengthened_by_the_error_of_the_rate():
    rng, rows, chance, most = np.random.default_rng(SEED), 100_000, 1e-4, 10**6
    found = chance * rng.gamma(16, 1 / 16, rows)
    window = Window(0, 0, 10, 10 * most, 1.0, True)
    survival = Survival(window, np.zeros(rows, int), found, np.full(rows, 0.25))
    assert (1 / found).mean() * chance > 1.06
    assert survival.plateaus(np.array([[most]])).mean() * chance == pytest.approx(1, abs=0.01)
