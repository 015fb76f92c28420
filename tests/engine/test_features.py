import numpy as np
import pytest
from support import document

from fpa.engine.compiled.features import extra_features
from fpa.model.symbolic import evaluate
from fpa.study.plan import plan

ROLL = {
    "system": {"type": "equations", "states": {"x": "v", "v": "0.01*w - 0.3*x - 0.6*x^3"}},
    "excitation": {
        "type": "white_noise",
        "intensity": 1,
        "filter": [{"type": "kanai_tajimi", "omega": w, "zeta": 0.1} for w in (0.5, 0.6, 0.7, 0.8)],
    },
    "time": {"duration": 10, "dt": 0.5},
    "failure": {"output": "x", "threshold": 0.7, "side": "both"},
}


def test_gains_are_scheduled_on_the_energy_of_a_hardening_oscillator():
    model = plan(document(ROLL)).problem.model
    values = dict(zip(model.states, np.random.default_rng(1).normal(size=(10, 5)), strict=True))
    (found,) = evaluate([extra_features(model)["response 1' * amplitude^2"]], values)
    x, v = values["x"], values["v"]
    assert found == pytest.approx(v * (v**2 + 0.3 * x**2 + 0.3 * x**4))


def test_a_broad_load_needs_no_schedule():
    broad = "excitation.filter={type: kanai_tajimi, omega: 0.6, zeta: 0.6}"
    assert not any(
        "amplitude" in name for name in extra_features(plan(document(ROLL, broad)).problem.model)
    )


def building(**laws):
    system = {"type": "shear_building", "storeys": 2, "mass": 2, "stiffness": 50, "damping": 0}
    return ROLL | {
        "system": system | laws | {"base": "w"},
        "failure": {"output": "drifts", "threshold": 1, "side": "both"},
    }


def test_a_yielding_building_is_seen_by_its_momentum_and_its_base_shear():
    model = plan(document(building(bilinear={"yield_displacement": 0.5, "alpha": 0}))).problem.model
    values = dict(zip(model.states, np.random.default_rng(1).normal(size=(14, 9)), strict=True))
    (found,) = evaluate([extra_features(model)["w: velocity * force"]], values)
    x, plastic, v1, v2 = (
        values[f"system:{name}"]
        for name in ("displacement_1", "plastic_1", "velocity_1", "velocity_2")
    )
    assert found == pytest.approx(-25 * np.clip(x - plastic, -0.5, 0.5) * (v1 + v2))


@pytest.mark.parametrize(
    ("source", "sways"),
    [
        (building(bouc_wen={"yield_displacement": 0.5, "alpha": 0}), True),
        (building(stop={"at": 0.5, "restitution": 0.5}), True),
        (building(duffing=1), False),
        (ROLL | {"system": ROLL["system"] | {"maxima": {"peak": "x"}}}, False),
    ],
)
def test_only_what_yields_or_strikes_is_seen_as_one_oscillator(source, sways):
    assert ("w: force" in extra_features(plan(document(source)).problem.model)) == sways
