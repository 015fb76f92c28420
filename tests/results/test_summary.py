"""The JSON that users' scripts read."""

import json
import math

import numpy as np
import pytest
from results.examples import answer, run, run_of, sweep
from scipy.special import ndtri

from fpa.results.summary import summary
from fpa.results.types import Curve


def test_keys_of_a_run():
    found = summary(run())
    expected = {"estimate": 2e-4, "cov": 0.05, "ci95": [1.8e-4, 2.2e-4], "method": "monte_carlo"}
    expected |= {"evaluations": 4200, "converged": True, "seed": 7, "seconds": 1.5}
    expected |= {"warnings": ["The weights of drift are uneven."], "name": "Two-storey frame"}
    assert {key: found[key] for key in expected} == expected
    assert "curves" not in found


@pytest.mark.parametrize("probability", [1e-300, 1e-20, 1e-3, 0.5, 1 - 1e-12])
def test_beta_is_accurate_in_both_tails(probability):
    assert answer(estimate=probability).beta == pytest.approx(-ndtri(probability), rel=1e-13)


def test_beta_is_null_where_it_means_nothing():
    assert [answer(estimate=p).beta for p in (None, 0.0, 1.0, 1.2, math.nan)] == [None] * 5
    assert answer(quantity="rate", details={"beta": 3.0}).beta is None
    assert answer(quantity="time").beta is None


def test_a_method_s_own_beta_wins():
    assert summary(run_of(answer(estimate=0.0, details={"beta": np.float64(40)})))["beta"] == 40


def test_json_is_strict():
    curves = {"exceedance": Curve(np.array([1.0, 2.0]), np.array([0.1, np.nan]))}
    odd = answer(cov=np.inf, converged=np.True_, details={"x": [np.float32("nan")]}, curves=curves)
    found = json.loads(json.dumps(summary(run_of(odd)), allow_nan=False))
    assert (found["cov"], found["converged"], found["details"]) == (None, True, {"x": [None]})
    assert found["curves"] == {"exceedance": {"time": [1, 2], "value": [0.1, None], "error": None}}


@pytest.mark.parametrize(
    ("kind", "position"),
    [
        ("threshold", {"threshold": 1.5}),
        ("factor", {"factor": 1.5}),
        ("parameter", {"parameter": "eps", "value": 1.5}),
    ],
)
def test_sweep_points_say_where_they_stand(kind, position):
    points = summary(sweep(kind=kind, variable="eps"))
    assert position.items() <= points[0].items()
    assert [point["estimate"] for point in points] == [1e-2, 2e-4, 0]
    assert all(point["design"]["value"] == 1.79 for point in points)
