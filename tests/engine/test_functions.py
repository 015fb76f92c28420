"""The kernel's own sin, cos, tanh and exp, against NumPy's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from structures import planned, problem

NAMES = ("sin", "cos", "tanh", "exp")


@pytest.fixture(scope="module")
def engine():
    system = {"type": "equations", "states": {"x": 0}, "initial": {"x": 1}}
    source = problem(system, *(f"{name}(x*w)" for name in NAMES))
    source["excitation"] = {"type": "white_noise", "intensity": "0.05/(2*pi)"}
    source["failure"] = [each | {"threshold": 0} for each in source["failure"]]
    return planned(source).problem.engine


@given(st.lists(st.floats(-300, 300) | st.floats(-0.1, 0.1), min_size=30, max_size=30))
def test_they_agree_to_twelve_digits(engine, values):
    u = np.array([values])
    arguments = engine.histories(u).inputs["w"][0, :-1]
    for name, found in zip(NAMES, engine.excess(u)[0, :, 1:], strict=True):
        np.testing.assert_allclose(found, getattr(np, name)(arguments), rtol=1e-12, atol=2e-15)
