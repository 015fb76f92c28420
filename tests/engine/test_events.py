"""Events, stops, bounds and running maxima, against closed forms and SciPy's event location."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from structures import DT, assert_close, one_path, planned, problem, refusal, structures
from support import assert_agrees, solved

STOP = {"stop": {"at": 0.05, "restitution": 0.7}}


def equations(states, **more):
    return {"type": "equations", "states": states} | more


def bouncing(loads):
    """The structures' mass with STOP. It rests there while the load presses it on."""
    y, found = np.zeros(2), [0.0]

    def wall(_, y):
        return y[0] - 0.05

    wall.terminal, wall.direction = True, 1
    for w in loads[:-1]:
        t = 0.0
        while t < DT and not (y[0] == 0.05 and abs(y[1]) < 1e-5 and w > 2.5):
            rate = lambda _, y, w=w: (y[1], (w - 0.4 * y[1] - 50 * y[0]) / 2)  # noqa: E731
            first = min(DT - t, 1e-7)
            step = solve_ivp(rate, (t, DT), y, events=wall, rtol=1e-9, atol=1e-12, first_step=first)
            t, y = step.t[-1], step.y[:, -1]
            y = np.array([0.05, -0.7 * y[1]]) if step.status else y
        found.append(y[0])
    return found


@pytest.mark.parametrize(("system", "suffix"), structures(STOP))
def test_a_stop_turns_the_mass_back_in_every_structure(system, suffix):
    source = problem(system, "displacement" + suffix, time={"duration": 6, "dt": DT})
    _, found = one_path(source, substeps=4)
    assert 0.04 < found["displacement" + suffix].max() <= 0.05 + 1e-12
    assert_close(found["displacement" + suffix], bouncing(found["w"]), 1e-3)


def test_two_masses_that_collide_keep_their_momentum():
    spring = {"between": [1, 2], "stop": {"at": -0.1, "restitution": 0.5}}
    free = {"mass": [1, 3], "stiffness": [0, 0], "damping": [0, 0], "forces": {1: "2*(t < 0.2)"}}
    system = {"type": "matrices", "springs": spring} | free
    _, found = one_path(problem(system, "velocities"), substeps=1)
    after = found["velocity_1"][-1], found["velocity_2"][-1]
    np.testing.assert_allclose(after, [0.4 * (1 - 0.5 * 3) / 4, 0.4 * 1.5 / 4], rtol=1e-9)


def test_masses_pressed_together_move_as_one():
    spring = {"between": [1, 2], "stop": {"at": 0, "side": "lower", "restitution": 0.9}}
    free = {"mass": [1, 3], "stiffness": [0, 0], "damping": [0, 0], "forces": {1: "2"}}
    _, found = one_path(
        problem({"type": "matrices", "springs": spring} | free, "displacements"), substeps=1
    )
    for name in ("displacement_1", "displacement_2"):
        assert_close(found[name], (DT * np.arange(31)) ** 2 / 4, 1e-9)


@pytest.mark.parametrize(
    "event",
    [
        {"when": "x < 0", "set": {"v": "-0.6*v"}},
        {"when": "x <= 0", "set": {"v": "-0.6*v", "x": 0}},
        {"when": "(v < 0)*(x < 0)", "set": {"v": "-0.6*v"}},
    ],
)
@pytest.mark.parametrize("substeps", [1, 16])
def test_a_ball_comes_to_rest_after_infinitely_many_bounces_and_can_leave(event, substeps):
    system = equations({"x": "v", "v": "where(t < 3, -10, 10)"}, initial={"x": 1.25}, events=event)
    source = problem(system, "x", "v", time={"duration": 3.5, "dt": 0.02})
    _, found = one_path(source, substeps=substeps)
    t = 0.02 * np.arange(176)
    expected, start, speed = np.where(t < 3, 0, 5 * (t - 3) ** 2), -0.5, 5.0
    for _ in range(60):
        expected = np.maximum(expected, (t - start) * (speed - 5 * (t - start)))
        start, speed = start + speed / 5, 0.6 * speed
    np.testing.assert_allclose(found["x"], expected, atol=0.02 / substeps**2 * 0.05 + 1e-5)
    np.testing.assert_allclose(found["v"][105:150], 0, atol=1e-9)


def test_an_event_happens_once_each_time_that_its_condition_turns_true():
    counting = {"when": "x > 0.5", "set": {"n": "n + 1", "last": "t"}}
    states = {"x": "v", "v": "-x", "n": 0, "last": 0}
    system = equations(states, initial={"v": 1}, events=counting)
    _, found = one_path(problem(system, "n", "last", time={"duration": 20, "dt": 0.1}), substeps=1)
    assert found["n"][-1] == 4
    assert found["last"][-1] == pytest.approx(6 * np.pi + np.pi / 6, abs=5e-4)


def test_a_brace_breaks_at_its_capacity():
    breaks = {"when": "3*x > 1.2", "set": {"brace": 0}}
    states = {"x": "v", "v": "-x - 3*brace*x", "brace": 0}
    system = equations(states, initial={"v": 1, "brace": 1}, events=breaks)
    _, found = one_path(problem(system, "x^2 + v^2"), substeps=1)
    assert found["x^2 + v^2"][-1] == pytest.approx(1 - 3 * 0.4**2, rel=1e-3)


def test_a_bounded_state_makes_the_bilinear_law():
    states = {"x": "v", "v": "(w - 0.4*v - 50*(0.1*x + 0.9*z))/2", "z": "v"}
    system = equations(states, bounds={"z": {"lower": -0.02, "upper": 0.02}})
    built_in, _ = structures({"bilinear": {"yield_displacement": 0.02, "alpha": 0.1}})[0]
    assert_close(one_path(problem(system, "z"))[1]["z"], one_path(problem(built_in, "z"))[1]["z"])


def test_a_running_maximum_starts_from_its_formula_and_sees_between_the_grid_times():
    system = equations({"x": "v", "v": "-100*x"}, initial={"v": -10}, maxima={"top": "x - 5"})
    _, found = one_path(problem(system, "top", "x"))
    t = DT * np.arange(31)
    expected = np.where(10 * t > 1.5 * np.pi, 1, np.maximum(-np.sin(10 * t), 0)) - 5
    np.testing.assert_allclose(found["top"], expected, atol=1e-4)


def test_a_path_does_not_depend_on_its_neighbours():
    system, _ = structures(STOP | {"friction": 3})[0]
    engine = planned(problem(system, "displacement")).problem.engine
    u = np.random.default_rng(0).standard_normal((150, 30))
    alone = np.concatenate([engine.states(u[i : i + 1]) for i in range(0, 150, 10)])
    np.testing.assert_allclose(engine.states(u)[::10], alone, rtol=0, atol=1e-12)


BALL = {"x": "v", "v": "w - x", "on": 0}


@pytest.mark.parametrize(
    ("system", "output", "message"),
    [
        (structures(STOP)[0][0], "acceleration", "are infinite"),
        (structures(STOP)[2][0], "spring_force_1", "are infinite"),
        (
            structures(STOP)[0][0] | {"initial": {"displacement": 1}},
            "displacement",
            "beyond its stop",
        ),
        (structures({"stop": {"at": 0, "restitution": 1}})[0][0], "velocity", "has no side"),
        (structures({"stop": {"at": 1, "restitution": 70}})[0][0], "velocity", "70 is above 1"),
        (equations(BALL, events={"when": "x == 0", "set": {"v": 0}}), "x", "step over the event"),
        (equations(BALL, events={"when": "x - 1", "set": {"v": 0}}), "x", "not a comparison"),
        (equations(BALL, events={"when": "x > 1", "set": {"vv": 0}}), "x", "'vv' is not a state"),
        (equations(BALL, bounds={"x": {"lower": 1}}), "x", "starts beyond its lower bound"),
        (equations(BALL, bounds={"x": {}}), "x", "no bound"),
        (equations(BALL, maxima={"x": "v"}), "x", "'x' is already a state"),
        (equations(BALL, maxima={"top": "top + x"}), "x", "circular"),
    ],
)
def test_mistakes_are_named(system, output, message):
    assert message in refusal(problem(system, output))


@pytest.mark.parametrize(
    ("more", "output", "message"),
    [
        ({"maxima": {"top": "x"}}, "top", "a running maximum"),
        (
            {"events": {"when": "x > 1", "set": {"on": 1}}},
            "x + on",
            "the damage that an event does",
        ),
    ],
)
def test_what_is_never_forgotten_has_no_steady_state(more, output, message):
    time = {"duration": 100, "dt": DT, "start": "stationary"}
    assert message in refusal(problem(equations(BALL, **more), output, time=time))


@pytest.mark.parametrize("laws", [STOP, {"gap": {"at": 0.05, "stiffness": 200}}])
def test_a_contact_has_a_steady_state(laws):
    system, _ = structures(laws | {"damping": 4})[0]
    failure = {"output": "displacement", "threshold": -0.3, "side": "lower"}
    steady = problem(system, failure=failure, time={"duration": 2, "dt": DT, "start": "stationary"})
    late = steady | {"time": {"duration": 10, "dt": DT}}
    late["analysis"] = {"type": "exceedance", "at": 10}
    steady["analysis"] = {"type": "exceedance", "at": 2}
    counted = solved(late, method="monte_carlo", target_cov=0.05).answer
    assert_agrees(solved(steady).answer, counted.estimate, counted.cov)
