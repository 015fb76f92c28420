"""`fpa simulate --loop`."""

import h5py
import numpy as np
import pytest
from support import CONFIGS, fpa

PROBLEM = CONFIGS / "park-ang.yaml"


def test_the_loop_is_saved_beside_the_criteria_and_stays_within_the_yield_force(in_tmp):
    assert fpa("simulate", PROBLEM, "-o", "p.h5", "--loop", "x", "z/y").exit_code == 0
    with h5py.File("p.h5") as file:
        assert list(file["responses/names"].asstr()) == ["damage"]
        assert list(file["loop/names"].asstr()) == ["x", "z/y"]
        assert np.abs(file["loop/values"][1]).max() == pytest.approx(1)
    assert (in_tmp / "p.png").stat().st_size


@pytest.mark.parametrize(
    ("outputs", "message"), [(("x", "zz"), "--loop: unknown name 'zz'"), (("x", "x"), "different")]
)
def test_a_mistake_is_named_and_nothing_is_written(in_tmp, outputs, message):
    outcome = fpa("simulate", PROBLEM, "-o", "p.h5", "--loop", *outputs)
    assert outcome.exit_code == 2
    assert message in outcome.output
    assert not list(in_tmp.iterdir())
