"""No call of a Python model is paid for twice."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from boxes import box, calls, tail
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from running import assert_same, run_json, solver
from support import STANDARD_ERRORS, fpa

from fpa import api
from fpa.engine.external.store import ResponseStore, call_key
from fpa.results.store import read

pytestmark = pytest.mark.usefixtures("in_tmp")


def written(*arguments, **blocks):
    Path("box.yaml").write_text(yaml.safe_dump(box(*arguments, **blocks)))
    return "box.yaml"


def assert_no_repeats():
    assert len(set(calls())) == len(calls())


@pytest.mark.parametrize("stop", [10, 100, 400], ids=["first calls", "check", "sampling"])
def test_an_interrupted_run_resumes_without_repeating_a_call(stop, monkeypatch):
    run_json(written(4.5), "-o", "whole.h5", "--workers", 2)
    whole, put = calls(), ResponseStore.put
    Path("calls.log").unlink()

    def put_and_stop(store, key, response):
        put(store, key, response)
        if len(store) == stop:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(ResponseStore, "put", put_and_stop)
        with pytest.raises(KeyboardInterrupt):
            api.run("box.yaml", output="parts.h5", workers=1)
    assert len(calls()) == stop
    run_json("box.yaml", "-o", "parts.h5", "--workers", 1, "--resume")
    assert sorted(calls()) == sorted(whole)
    assert_same(read(Path("parts.h5")), read(Path("whole.h5")))


def test_a_tighter_target_and_a_larger_budget_pay_only_for_new_calls():
    run_json(written(4.5), "-o", "box.h5")
    before = len(calls())
    run_json(
        "box.yaml",
        "-o",
        "box.h5",
        "--resume",
        *solver(target_cov=0.08, max_evaluations=4000),
    )
    assert_no_repeats()
    assert before < len(calls()) <= read(Path("box.h5")).evaluations


def test_a_sweep_of_thresholds_shares_one_guide_and_its_calls():
    fpa("sweep", "thresholds", written(4.5), "--values", "3,3.5,4,4.5", "-o", "sweep.h5")
    sweep = read(Path("sweep.h5"))
    assert_no_repeats()
    assert len(calls()) <= sweep.evaluations <= 2000
    for point in sweep.points:
        assert point.answer.converged, point.answer.warnings
        error = np.log(point.answer.estimate / tail(point.value))
        assert abs(error) <= STANDARD_ERRORS * point.answer.cov


@given(st.lists(arrays(float, array_shapes(min_dims=2, max_dims=2)) | st.text(), max_size=5))
def test_a_store_comes_back_whole(responses):
    keys = [call_key(b"", np.array([float(i)]), {}) for i in range(len(responses))]
    store, restored = ResponseStore(1e9), ResponseStore(1e9)
    for key, response in zip(keys, responses, strict=True):
        store.put(key, response)
    if packed := store.packed():
        restored.restore(packed)
    for key, response in zip(keys, responses, strict=True):
        np.testing.assert_array_equal(restored.get(key), response, strict=True)


@given(st.floats(1e-200, 1e200))
def test_a_key_tells_apart_models_loads_and_parameters(value):
    load, nearby = np.array([value]), np.array([value * (1 + 1e-8)])
    variants = (
        (b"a", load, 1),
        (b"b", load, 1),
        (b"a", nearby, 1),
        (b"a", -load, 1),
        (b"a", load, 2),
    )
    assert len({call_key(model, x, {"r": r}) for model, x, r in variants}) == len(variants)
