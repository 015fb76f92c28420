"""Friction, built in or typed, against closed forms and a fine integration of its own."""

import numpy as np
import pytest
from structures import DT, assert_close, one_path, planned, problem, structures

from fpa.model.sliding import with_sliding


def slipping(masses, stiffness, friction, loads, fine=4000):
    """A chain on a shaking base, by small steps with a projected Gauss-Seidel for the friction.

    It gives the displacements, and the absolute accelerations.
    """
    n, h = len(masses), DT / fine
    drift = np.eye(n) - np.eye(n, k=-1)
    push = drift.T / np.array(masses)[:, None]
    coupling, x, v, force = h * drift @ push, np.zeros(n), np.zeros(n), np.zeros(n)
    found = [(x, x)]
    for w in loads[:-1]:
        for _ in range(fine):
            elastic = -push @ (stiffness * (drift @ x))
            free = drift @ (v + h * (elastic - w))
            for i in list(range(n)) * (1 if n == 1 else 6):
                change = (free[i] - coupling[i] @ force) / coupling[i, i]
                force[i] = min(max(force[i] + change, -friction[i]), friction[i])
            v = v + h * (elastic - w - push @ force)
            x = x + h * v
        found.append((x, elastic - push @ force))
    return np.transpose(found, (1, 2, 0))


def typed(force, **more):
    states = {"x": "v", "v": "acc - w"}
    return {"type": "equations", "states": states | more, "outputs": {"acc": f"-25*x - ({force})"}}


@pytest.fixture(scope="module")
def one_mass():
    _, found = one_path(problem(typed("9*sign(v)"), "x"))
    (x,), (acceleration,) = slipping([1], 25, [9], found["w"])
    assert 0.2 < np.mean(np.abs(np.diff(x)) < 1e-12) < 0.8
    return x, acceleration


@pytest.mark.parametrize(
    "force",
    [
        "9*sign(v)",
        "-9*sign(-2*v)",
        "where(v > 0, 9, -9)",
        "where(v <= 0, -9, 9)",
        "9*((v > 0) - (v < 0))",
        "where(v > 0, 9, where(v < 0, -9, 0))",
    ],
)
def test_a_typed_switch_sticks_however_it_is_written(one_mass, force):
    _, found = one_path(problem(typed(force), "x", "acc"))
    assert_close(found["x"], one_mass[0], 1e-3)
    assert_close(found["acc"], one_mass[1], 1e-3)


@pytest.mark.parametrize(("system", "suffix"), structures({"friction": 18, "damping": 0}))
def test_the_law_sticks_in_every_structure(one_mass, system, suffix):
    pushed = {"force": "-2*w"} if "force" in system else {"forces": {1: "-2*w"}}
    _, found = one_path(problem(system | pushed, "displacement" + suffix, "velocity" + suffix))
    assert_close(found["displacement" + suffix], one_mass[0], 1e-3)
    assert (found["velocity" + suffix] == 0).mean() > 0.2


def test_storeys_stick_and_slip_together():
    masses, stiffness, friction = [2, 1, 1.5], np.array([90, 60, 40]), [40, 16, 7]
    common = {"mass": masses, "base": "w"}
    building = {"type": "shear_building", "storeys": 3, "damping": 0, "friction": friction}
    springs = [
        {"between": [i, i + 1], "stiffness": int(k), "friction": size}
        for i, (k, size) in enumerate(zip(stiffness, friction, strict=True))
    ]
    free = {"stiffness": [0, 0, 0], "damping": [0, 0, 0], "influence": 1, "springs": springs}
    expected = None
    for system in (building | {"stiffness": stiffness.tolist()}, {"type": "matrices"} | free):
        _, found = one_path(problem(system | common, "displacements", "accelerations"))
        if expected is None:
            expected = slipping(masses, stiffness, friction, found["w"], 1000)
        for i in range(3):
            assert_close(found[f"displacement_{i + 1}"], expected[0, i], 3e-3)
            assert_close(found[f"acceleration_{i + 1}"], expected[1, i], 3e-3)


def test_a_released_slider_loses_the_same_each_swing_and_then_rests():
    system = {"type": "oscillator", "omega": "2*pi", "zeta": 0, "friction": "0.1*(2*pi)^2"}
    system |= {"force": "0*w", "initial": {"displacement": 0.75}}
    source = problem(system, "displacement", "acceleration", time={"duration": 3, "dt": 0.05})
    _, found = one_path(source, substeps=8)
    expected = [0.75, -0.55, 0.35, -0.15, -0.05, -0.05, -0.05]
    np.testing.assert_allclose(found["displacement"][::10], expected, atol=1e-4)
    np.testing.assert_allclose(found["acceleration"][42:], 0, atol=1e-12)


def test_the_error_is_of_second_order():
    engine = planned(problem(typed("9*sign(v)"), "x")).problem.engine
    u = np.random.default_rng(0).standard_normal((400, 30))
    coarse, fine, exact = (engine.with_substeps(n).excess(u) for n in (2, 8, 256))
    assert np.std(fine - exact) < np.std(coarse - exact) / 10


@pytest.mark.parametrize(
    ("force", "sticks"),
    [
        ("sign(v)*(1 + exp(-abs(v)/0.01))", 1),
        ("sign(v - 0.3)*max(x, 0)", 1),
        ("sign(v)*v^2", 0),
        ("sign(v)*abs(v)^0.2", 0),
        ("-sign(v)", 0),
        ("sign(x)", 0),
        ("where(abs(v) < 1e-6, -25*x - w, sign(v))", 0),
        ("where((v > 0)*(x > 0), 1, -1)", 0),
    ],
)
def test_only_a_switch_that_pushes_back_from_both_sides_becomes_a_state(force, sticks):
    model = planned(problem(typed(force), "x")).problem.model
    assert len(with_sliding(model).nonsmooth.switches) == sticks
