"""Each law beside its counterpart in OpenSees: under a cyclic history, or through a record."""

import os
from importlib.util import find_spec
from itertools import pairwise

import numpy as np
import pytest
from structures import assert_close, one_path, planned, problem

from fpa.model.symbolic import evaluate

pytestmark = pytest.mark.skipif(
    not find_spec("openseespy") and os.environ.get("FPA_REQUIRE_ALL") != "1",
    reason="needs the opensees extra",
)

K, Y = 50.0, 0.02


def cycles(turns):
    legs = (np.linspace(a, b, round(20 * abs(b - a)) + 1)[1:] for a, b in pairwise(turns))
    return Y * np.concatenate([[0.0], *legs])


# Growing cycles, with small ones inside them and partial unloadings, in yield displacements.
TURNS = [0, 0.5, -0.5, 2, -2, 4, 3.5, 4.5, -1, 1, -4, 0.3, -0.4, 2, 1.7, 6, -6, 6, -6, 0]
HISTORY = cycles(TURNS)
YIELDING = {"yield_displacement": Y, "alpha": 0.1}
BACKBONE = [K * Y, Y, K * Y * 1.9, 10 * Y, K * Y * 2.9, 20 * Y]
HYSTERETIC = ["Hysteretic", 1, *BACKBONE, *(-x for x in BACKBONE)]


@pytest.fixture
def ops():
    from openseespy import opensees

    opensees.wipe()
    return opensees


def our_forces(laws, output="shear", speeds=None, history=HISTORY):
    """The model's own formulas, with the displacement imposed and the memory updated."""
    system = {"type": "oscillator", "stiffness": K, "damping": 0, "force": "w"} | laws
    model = planned(problem(system, output)).problem.model
    updates, values, forces = model.nonsmooth.updates, dict.fromkeys(model.states, 0.0), [0.0]
    speeds = 0 * history if speeds is None else speeds
    for x, v in zip(history[1:], speeds[1:], strict=True):
        change = x - values["system:displacement"]
        values |= {"system:displacement": x, "system:velocity": v}
        (force,) = evaluate([model.criteria[0].output], values)
        if "system:work" in values:
            values["system:work"] += (force + forces[-1]) / 2 / K * change
        values |= zip(updates, evaluate(list(updates.values()), values), strict=True)
        forces.append(force)
    return np.array(forces)


def their_forces(ops, material, speeds=None, history=HISTORY):
    ops.uniaxialMaterial(*material)
    ops.testUniaxialMaterial(1)
    forces = []
    for x, v in zip(history, 0 * history if speeds is None else speeds, strict=True):
        ops.setStrain(x, v)
        forces.append(ops.getStress())
    return np.array(forces)


@pytest.mark.parametrize(
    ("laws", "material"),
    [
        ({"bilinear": YIELDING}, ["Steel01", 1, K * Y, K, 0.1]),
        ({"bilinear": YIELDING | {"alpha": 0}}, ["ElasticPP", 1, K, Y]),
        ({"flag": YIELDING | {"beta": 0.6}}, ["SelfCentering", 1, K, 0.1 * K, K * Y, 0.6]),
        ({"peak_oriented": YIELDING}, [*HYSTERETIC, 1.0, 1.0, 0.0, 0.0]),
        (
            {"peak_oriented": YIELDING | {"pinching": {"displacement": 0.7, "force": 0.25}}},
            [*HYSTERETIC, 0.7, 0.25, 0.0, 0.0],
        ),
    ],
)
def test_a_loop_is_that_of_its_counterpart(ops, laws, material):
    assert_close(our_forces(laws), their_forces(ops, material), 1e-9)


def test_strength_degrades_as_in_the_model_of_ibarra_medina_and_krawinkler(ops):
    # No small cycles: after one, theirs aims at its peak first, and ours at the largest.
    history = cycles([0, 2, -2, 4, -4, 4, -4, 6, -6, 6, -6, 0])
    side = [100 * Y, 100 * Y, 500 * Y, K * Y, 11.0, 0.001]
    material = ["IMKPeakOriented", 1, K, *side, *side, 100 * Y, 0.0, 0.0, 0.0, *[1.0] * 6]
    theirs = their_forces(ops, material, history=history)
    assert theirs[history.argmax() :][200:].max() < 0.95 * theirs.max()
    ours = our_forces({"peak_oriented": YIELDING | {"energy_capacity": 100}}, history=history)
    assert_close(ours, theirs, 1e-3)


@pytest.mark.parametrize(
    ("gap", "material"),
    [
        ({"at": 0.03, "stiffness": 900}, ["ElasticPPGap", 1, 900.0, 1e9, 0.03]),
        (
            {"at": -0.03, "stiffness": 900, "exponent": 1.5},
            ["Hertzdamp", 1, 900.0, 0.0, -0.03, 1.5],
        ),
    ],
)
def test_a_gap_is_that_of_its_counterpart(ops, gap, material):
    assert_close(our_forces({"gap": gap}, "contact_force"), their_forces(ops, material), 1e-9)


def test_a_damped_contact_is_hertzdamp_at_a_known_speed_of_impact(ops):
    speeds = 2 * np.sign(np.diff(HISTORY, prepend=0))
    gap = {"at": -0.03, "stiffness": 900, "exponent": 1.5, "damping": 0.3 / 2}
    theirs = their_forces(ops, ["Hertzdamp", 1, 900.0, 0.3, -0.03, 1.5], speeds)
    assert_close(our_forces({"gap": gap}, "contact_force", speeds), theirs, 1e-9)


def test_p_delta_is_a_leaning_column(ops):
    height, theta = 3.0, 0.2
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for node, place, fixed in ((1, 0.0, (1, 1, 0)), (2, height, (0, 0, 0)), (3, height, (1, 1, 1))):
        ops.node(node, 0.0, place)
        ops.fix(node, *fixed)
    ops.geomTransf("PDelta", 1)
    ops.element("elasticBeamColumn", 1, 1, 2, 1.0, 1e6, 1.0, 1)
    ops.uniaxialMaterial("Steel01", 1, K * Y, K, 0.1)
    ops.element("zeroLength", 2, 3, 2, "-mat", 1, "-dir", 1)
    for tag, kind, load in ((1, "Constant", (0.0, -theta * K * height)), (2, "Linear", (1.0, 0.0))):
        ops.timeSeries(kind, tag)
        ops.pattern("Plain", tag, tag)
        ops.load(2, *load, 0.0)
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-11, 50)
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static", "-noWarnings")
    ops.analyze(1)
    theirs = [0.0]
    for change in np.diff(HISTORY):
        ops.integrator("DisplacementControl", 2, 1, change)
        assert ops.analyze(1) == 0
        theirs.append(ops.getLoadFactor(2))
    assert_close(our_forces({"bilinear": YIELDING, "p_delta": theta}), theirs, 1e-6)


@pytest.mark.parametrize(
    ("laws", "materials", "share"),
    [
        ({"bilinear": YIELDING}, [["Steel01", K * Y, K, 0.1]], 1e-4),
        # OpenSees has neither rigid friction nor a rigid stop: both give a little.
        ({"friction": 1.5}, [["Elastic", K], ["ElasticPP", 1e8, 1.5e-8]], 5e-3),
        (
            {"stop": {"at": 0.04, "restitution": 1}, "damping": 4},
            [["Elastic", K], ["ElasticPPGap", 1e7, 1e9, 0.04]],
            5e-2,
        ),
    ],
    ids=["Steel01", "friction", "stop"],
)
def test_a_whole_record_gives_the_same_motion(ops, laws, materials, share):
    system = {"type": "oscillator", "stiffness": K, "damping": 0.5, "base": "w"} | laws
    record = {
        "time": {"duration": 10, "dt": 0.02},
        "excitation": {"type": "white_noise", "intensity": 0.08, "envelope": "t*exp(1 - t/3)/3"},
    }
    u, found = one_path(problem(system, "displacement", **record), substeps=8)
    assert np.abs(found["displacement"]).max() > 2.5 * Y
    fine = 200
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 1.0)
    ops.fix(1, 1)
    for tag, (kind, *values) in enumerate(materials, 1):
        ops.uniaxialMaterial(kind, tag, *values)
        ops.element("zeroLength", tag, 1, 2, "-mat", tag, "-dir", 1)
    ops.rayleigh(float(system["damping"]), 0.0, 0.0, 0.0)
    times = np.arange(500 * fine + 1) * 0.02 / fine
    envelope = times * np.exp(1 - times / 3) / 3
    noise = np.repeat(u * np.sqrt(2 * np.pi * 0.08 / 0.02), fine)
    ground = envelope * (np.append(noise, 0) + np.append(0, noise)) / 2
    ops.timeSeries("Path", 1, "-dt", 0.02 / fine, "-values", *ground)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.test("NormDispIncr", 1e-12, 50)
    ops.algorithm("KrylovNewton")
    ops.analysis("Transient", "-noWarnings")
    theirs = [0.0]
    for _ in range(500):
        assert ops.analyze(fine, 0.02 / fine) == 0
        theirs.append(ops.nodeDisp(2, 1))
    assert_close(found["displacement"], theirs, share)
