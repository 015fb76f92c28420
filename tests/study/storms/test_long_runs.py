"""Long runs with no steady rate, which are simulated in full."""

import numpy as np
import pytest
from diffusions import DT, Chain, diffusion
from support import SEED, assert_agrees, document, solved

from fpa.model.cropping import cropped
from fpa.solvers.context import Context
from fpa.solvers.registry import lookup
from fpa.solvers.sampling.short_window import STEPS, short_window
from fpa.study.plan import plan

CALM, ROUGH = 0.02, 0.028  # variances of the load


def squall():
    """A double well, under a load that is stronger from t = 700 to 850."""
    problem = diffusion("-x*(1 - x)*(2 - x)", CALM, 1.5, 1000)
    problem["excitation"]["envelope"] = f"where(abs(t - 775) < 74.95, sqrt({ROUGH / CALM}), 1)"
    return problem


def test_a_modulated_run_has_the_exact_probability():
    calm, rough = (Chain(lambda x: -x * (1 - x) * (2 - x), v, -0.9, 1.5) for v in (CALM, ROUGH))
    density, exact = calm._rows(np.zeros(1))[0][0], 0.0
    for step in range(1, 10_000):
        chain = rough if abs(step * DT - 775) < 74.95 else calm
        density, exact = density @ chain.matrix, exact + density @ chain.failing
    assert_agrees(solved(squall()).answer, exact)


def test_a_window_s_law_is_steady_and_starts_where_the_load_is_strong():
    problem = plan(document(squall())).problem.with_substeps(1)
    (law,) = lookup("feedback_is").prepare(problem, Context(SEED)).mixture.laws
    assert (law.gains == law.gains[0]).all()
    assert law.onsets[6500:9000].sum() > 0.7


def test_a_cropped_model_has_the_loads_and_thresholds_of_its_time():
    problem = {
        "system": {"type": "equations", "states": {"x": "w + f - x - x^3 + sin(t)"}},
        "excitation": [
            {"name": "w", "type": "white_noise", "intensity": 0.1, "envelope": "1 + t/100"},
            {
                "name": "f",
                "type": "spectrum",
                "spectrum": {"type": "jonswap", "significant_height": 1, "peak_period": 9},
            },
        ],
        "time": {"duration": 100, "dt": DT, "substeps": 2},
        "failure": {"output": "x + t/50", "threshold": "3 + cos(t)", "side": "upper"},
        "solver": {"method": "subset"},
    }
    whole = plan(document(problem)).problem
    part = whole.on(cropped(whole.model, 500, 400))
    u = whole.normals(np.random.default_rng(SEED), 3)
    kept = np.ones(whole.dimension, bool)
    kept[whole.model.spans[0]] = (np.arange(1000) >= 500) & (np.arange(1000) < 900)
    assert part.excess(u[:, kept])[..., 200:] == pytest.approx(
        whole.excess(u)[..., 700:901], abs=1e-6
    )


def test_a_short_run_has_no_window_and_a_long_one_checks_only_the_asked_steps():
    assert short_window(plan(document(squall(), "time.duration=500")).problem) is None
    window = short_window(plan(document(squall(), "analysis.every=1")).problem)
    assert window.grid.steps == STEPS
    assert set(np.diff(window.steps)) == {10}
