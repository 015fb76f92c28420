"""Short problems around a system, and reference integrations that share no code with fpa."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from fpa.spec.document import document_from_dict
from fpa.spec.errors import InputError
from fpa.study.plan import plan

DT, STEPS = 0.05, 30
NOISE = {"type": "white_noise", "intensity": 1}


def problem(system, *outputs, **blocks):
    return {
        "system": system,
        "excitation": NOISE,
        "time": {"duration": DT * STEPS, "dt": DT},
        "failure": [{"output": output, "threshold": 1e9, "side": "upper"} for output in outputs],
    } | blocks


def planned(source, folder="."):
    return plan(document_from_dict(source, folder))


def one_path(source, folder=".", substeps=32):
    """A seeded path: its variables, and its loads and responses by name."""
    built = planned(source, folder).problem
    engine = built.engine
    if hasattr(engine, "with_substeps"):
        engine = engine.with_substeps(substeps)
    u = np.random.default_rng(0).standard_normal((1, built.dimension))
    histories = engine.histories(u)
    return u[0], {name: x[0] for name, x in (histories.inputs | histories.responses).items()}


def integrated(rate, start, loads):
    """(states, times) of y' = rate(y, w), with each w held over its step."""
    states = [np.array(start, float)]
    for w in loads[:-1]:
        step = solve_ivp(lambda _, y, w=w: rate(y, w), (0, DT), states[-1], rtol=1e-8, atol=1e-11)
        states.append(step.y[:, -1])
    return np.array(states).T


def assert_close(actual, expected, share=1e-5):
    """Within a share of the history's peak."""
    peak = np.abs(expected).max()
    assert peak > 0
    np.testing.assert_allclose(actual, expected, rtol=0, atol=share * peak)


def refusal(source, folder="."):
    with pytest.raises(InputError) as caught:
        planned(source, folder)
    return str(caught.value)


def structures(laws):
    """A mass of 2 on a spring of 50 and a dashpot of 0.4, and the suffix of its outputs."""
    common = {"mass": 2, "stiffness": 50, "damping": 0.4}
    spring = {"between": [0, 1], "stiffness": 50, "damping": 0.4} | laws
    free = {"mass": [[2]], "stiffness": [[0]], "damping": [[0]], "forces": {1: "w"}}
    return [
        ({"type": "oscillator", "force": "w"} | common | laws, ""),
        ({"type": "shear_building", "storeys": 1, "forces": {1: "w"}} | common | laws, "_1"),
        ({"type": "matrices", "springs": spring} | free, "_1"),
    ]
