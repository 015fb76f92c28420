import json
import math
from pathlib import Path

import numpy as np
import pytest
import yaml
from diffusions import Relaxation, diffusion
from support import CONFIGS, STANDARD_ERRORS, assert_agrees, document, fpa, solved

from fpa import load, run
from fpa.spec.errors import InputError
from fpa.study.plan import plan

# Variance, offset and count. The commonest states are harmless, and the worst fails at once.
STATES = [[2, 0, 900_000], [1, 0, 9e6], [4, 0, 90_000], [4, 1, 3000], [8, 0, 100], [30, 3, 1]]
DURATION, COUNT = 100, 50


def weather(threshold=8.0):
    problem = diffusion("offset - x", "variance", threshold, DURATION, start="stationary")
    states = {"parameters": ["variance", "offset"], "data": STATES}
    return problem | {"long_term": {"states": states, "period": COUNT * DURATION}}


def contributions(threshold):
    total = sum(row[2] for row in STATES)
    return np.array(
        [n / total * Relaxation(threshold - m, v).steady(DURATION) for v, m, n in STATES]
    )


@pytest.mark.parametrize("method", ["auto", "feedback_is"], ids=["one by one", "all at once"])
def test_the_probability_in_a_period_and_each_state_s_share_are_exact(method):
    answer, exact = solved(weather(), method=method).answer, contributions(8.0)
    assert any("4 of 6 had to be sampled" in note for note in answer.notes) == (method == "auto")
    assert_agrees(answer, 1 - (1 - exact.sum()) ** COUNT)
    rows = {(v, m): (share, error) for v, m, _, share, error in answer.arrays["states"]}
    for (v, m, _), share in zip(STATES, exact / exact.sum(), strict=True):
        assert abs(rows[v, m][0] - share) < STANDARD_ERRORS * rows[v, m][1] + 1e-3
    assert next(iter(answer.details["contributing_states"])) == "variance={} offset={}".format(
        *STATES[exact.argmax()]
    )
    years = answer.details["long_term"]["return_period"]
    assert years == pytest.approx(-1 / math.log1p(-answer.estimate))


def test_a_state_with_its_mean_beyond_the_barrier_counts_as_failed():
    rows = "long_term.states.data=[[1, 0, 99999], [1, 50, 1]]"
    assert solved(weather(), rows).answer.estimate == pytest.approx(1 - (1 - 1e-5) ** COUNT)


def test_the_response_for_a_return_period(in_tmp):
    Path("weather.yaml").write_text(yaml.dump(weather() | {"solver": {"seed": 1}}))
    options = ["--return-period", 20, "--workers", 1, "--json"]
    design = json.loads(fpa("sweep", "thresholds", "weather.yaml", *options).stdout)[0]["design"]
    hazard = -COUNT * math.log1p(-contributions(design["value"]).sum())
    assert abs(math.log(20 * hazard)) < STANDARD_ERRORS * 0.05


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("time.start=rest", "each state must be steady"),
        ("long_term.period=10", "shorter than one state"),
        ("long_term.states.data=[[1, 2], [3, 4]]", "has 2 columns"),
        ("long_term.states.data=[[1, 2, -1], [3, 4, 5]]", "a weight is negative"),
        ("parameters={offset: 1}", "also under `parameters`"),
        ("parameters={k: {distribution: normal, mean: 1, std: 1}}", "no other parameter can be"),
        ("analysis={type: exceedance, at: 100}", "sampled first passage"),
        ("solver.method=mixture_is", "needs a model with gradients"),
    ],
)
def test_what_has_no_long_term_answer_is_refused(setting, cause):
    with pytest.raises(InputError, match=cause):
        plan(document(weather(), setting))


def test_a_warning_that_several_states_share_is_given_once():
    result = run(load(CONFIGS / "mast-year.yaml", {"solver.seed": 1}), workers=1)
    assert len(result.answer.details["contributing_states"]) > 1
    assert sum("cannot carry" in warning for warning in result.answer.warnings) == 1
