"""The laws with memory, in every structure."""

import numpy as np
import pytest
from structures import DT, assert_close, one_path, problem, refusal, structures

BILINEAR = {"bilinear": {"yield_displacement": 0.02, "alpha": 0.1}}


@pytest.mark.parametrize(("system", "suffix"), structures(BILINEAR))
def test_a_bilinear_spring_follows_a_fine_integration_of_its_increments(system, suffix):
    names = [name + suffix for name in ("displacement", "z", "plastic")]
    _, found = one_path(problem(system, *names))
    x = v = z = 0.0
    expected, h = [(0, 0, 0)], DT / 2000
    for w in found["w"][:-1]:
        for _ in range(2000):
            v += h * (w - 0.4 * v - 50 * (0.1 * x + 0.9 * z)) / 2
            x, z = x + h * v, min(max(z + h * v, -0.02), 0.02)
        expected.append((x, z, x - z))
    for name, values in zip(names, np.transpose(expected), strict=True):
        assert_close(found[name], values, 1e-3)


def test_plastic_drift_has_no_steady_state():
    time = {"duration": 100, "dt": DT, "start": "stationary"}
    assert "a plastic drift" in refusal(problem(structures(BILINEAR)[0][0], "shear", time=time))
