"""Cases that are large for the compiler. FORM makes it compile the adjoint too."""

import numpy as np

from benchmarks.limits.cases import DUFFING, RUN, case, problem

BOUC_WEN = {"alpha": 0.1, "yield_displacement": 0.1, "n": 1.3}
WITH_GRADIENT = {
    "analysis": {"type": "exceedance", "at": 20},
    "solver": {"method": "form", "max_evaluations": 50, "seed": 1},
}


def cascade(force):
    states = {f"x{i}": f"-x{i} + {force(f'x{i - 1}')}" for i in range(1, 1000)}
    return {"type": "equations", "states": {"x0": "w - x0 - x0^3"} | states}


@case
def nonlinear_states():
    system = cascade(lambda x: f"sin({x}) + 0.1*abs({x})^1.3")
    return problem(system=system, output="x9", threshold=1, **WITH_GRADIENT), RUN


@case
def nonlinear_criteria():
    outputs = (f"x + tanh({i}e-3*v)" for i in range(1000))
    failure = [{"output": output, "threshold": 5, "side": "both"} for output in outputs]
    return problem(system=DUFFING, failure=failure), RUN


@case
def nonlinear_springs():
    system = {
        "type": "shear_building",
        "storeys": 300,
        "mass": 1,
        "stiffness": 100,
        "damping": {"type": "rayleigh", "zeta": 0.05},
        "bouc_wen": BOUC_WEN,
        "base": "w",
    }
    return problem(system=system, output="drift_1", threshold=1, **WITH_GRADIENT), RUN


@case
def springs_and_terms():
    size = 154
    full = np.eye(size) + 1e-4 * np.ones((size, size))
    np.save("k.npy", full)
    np.save("c.npy", 0.1 * full)
    system = {
        "type": "matrices",
        "mass": [1] * size,
        "stiffness": "k.npy",
        "damping": "c.npy",
        "springs": [
            {"between": [i, i + 1], "stiffness": 1, "bouc_wen": BOUC_WEN} for i in range(size - 1)
        ],
        "base": "w",
        "influence": 1,
    }
    return problem(system=system, output="displacement_9", **WITH_GRADIENT), RUN


@case
def functions_in_the_file():
    system = cascade(lambda x: "+".join(f"sin({k}*{x})/1e5" for k in range(101, 137)))
    time = {"duration": 20, "dt": 0.1, "substeps": 1}  # choosing them would take many minutes
    return problem(system=system, output="x1", threshold=0.05, time=time, **WITH_GRADIENT), RUN
