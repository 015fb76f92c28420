"""What a transcendental function of a state adds to a step."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import fpa
from benchmarks.speed.timing import Row, side_by_side
from fpa.problem import Problem
from fpa.study.plan import plan

PATHS = 4096
# Restoring forces that keep the state of order one, each with its target.
FORCES = {
    "sin(x)": 2.5,
    "x*cos(x)": 2.5,
    "tanh(x)": 2.5,
    "exp(x) - 1": 2.5,
    "x*log(1 + x^2)": 2.5,
    "x*abs(x)^1.3": 4,
    "x*abs(x)^n": 4,
}


def _problem(force: str) -> Problem:
    problem = {
        "parameters": {"n": 1.3},
        "system": {"type": "equations", "states": {"x": "v", "v": f"w - 0.1*v - x - ({force})"}},
        "excitation": {"type": "white_noise", "intensity": 0.03},
        "time": {"duration": 50, "dt": 0.1, "substeps": 1},
        "failure": {"output": "x", "threshold": 10, "side": "upper"},
    }
    return plan(fpa.load(problem)).problem


def against_a_cubic() -> Iterator[Row]:
    cubic = _problem("x^3")
    u = cubic.normals(np.random.default_rng(1), PATHS)
    for force, target in FORCES.items():
        runs = (partial(problem.peaks, u) for problem in (_problem(force), cubic))
        ours, theirs = side_by_side(*runs, repeats=21)
        per_step = (f"{seconds / u.size * 1e9:.2f} ns" for seconds in (ours, theirs))
        yield Row(f"A step with `{force}`, against `x^3`", *per_step, ours / theirs, target, False)
