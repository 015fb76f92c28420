"""Each case writes its data files in the current folder, and gives its problem and command."""

from pathlib import Path

import numpy as np
from scipy import sparse

CASES = {}
RUN = "run --workers 1"
OSCILLATOR = {"type": "equations", "states": {"x": "v", "v": "w - 0.2*v - x"}}
DUFFING = {"type": "equations", "states": {"x": "v", "v": "w - 0.2*v - x - x^3"}}
NOISE = {"type": "white_noise", "intensity": 0.06}
GUSTS = {"type": "kaimal", "mean_speed": 25, "std": 0.5, "length": 30}
MODAL = {"type": "matrices", "damping": {"type": "modal", "zeta": 0.03}, "base": "w"}


def case(function):
    CASES[function.__name__] = function
    return function


def problem(steps=200, output="x", threshold=4, dt=0.1, **blocks):
    """A few samples are enough, as memory does not grow with them."""
    return {
        "system": OSCILLATOR,
        "excitation": NOISE,
        "time": {"duration": steps * dt, "dt": dt},
        "failure": {"output": output, "threshold": threshold, "side": "both"},
        "solver": {"seed": 1, "samples": 4, "max_evaluations": 50},
    } | blocks


def criteria(count, side="both"):
    return [{"output": f"x + {i}e-3*v", "threshold": 5, "side": side} for i in range(count)]


def inputs(count, load):
    names = [f"w{i}" for i in range(count)]
    system = {"type": "oscillator", "omega": 1, "zeta": 0.1, "force": f"({'+'.join(names)})/10"}
    excitation = [load | {"name": name} for name in names]
    return {"system": system, "excitation": excitation, "output": "displacement"}


def chain(size):
    stretch = sparse.eye_array(size) - sparse.eye_array(size, k=-1)
    sparse.save_npz("k.npz", (size**2 * stretch.T @ stretch).tocsr())
    np.save("m.npy", np.ones(size))
    return MODAL | {"stiffness": "k.npz", "mass": "m.npy", "influence": 1}


def state_space(matrix):
    np.save("a.npy", matrix)
    np.save("b.npy", np.ones(len(matrix)))
    return {"type": "state_space", "A": "a.npy", "B": "b.npy"}


@case
def values_in_the_file():
    matrix = np.round(np.random.default_rng(0).uniform(0, 0.002, (445, 445)) - np.eye(445), 4)
    system = {"type": "state_space", "A": matrix.tolist(), "B": [1] * 445}
    return problem(system=system, output="state_1"), RUN


@case
def long_expression():
    rate = "w - 0.2*v - " + "(" * 48 + "x" + ")" * 48 + " - 1e-6*x" * 430
    return problem(system={"type": "equations", "states": {"x": "v", "v": rate}}), RUN


@case
def data_file():
    with Path("load.csv").open("w") as file:
        for block in range(125):
            file.write("".join(f"{block:03}.{i:05},0.12345678\n" for i in range(100_000)))
    return problem(excitation=NOISE | {"mean": {"type": "table", "data": "load.csv"}}), RUN


@case
def dense_array():
    system = chain(5790) | {"stiffness": "k.npy", "modes": 5}
    np.save("k.npy", sparse.load_npz("k.npz").toarray())
    return problem(system=system, output="displacement_5790"), RUN


@case
def sparse_matrix():
    return problem(system=chain(10**6) | {"modes": 49}, output="displacement_9"), RUN


@case
def modes():
    return problem(system=chain(2000) | {"modes": 499}, output="displacement_9"), RUN


@case
def steps_linear():
    return problem(999_990), RUN


@case
def steps_nonlinear():
    return problem(999_990, system=DUFFING), RUN


@case
def steps_steady():
    time = {"duration": 0.99e14, "dt": 0.1, "start": "stationary"}
    return problem(threshold=9, time=time, solver={"seed": 1}), RUN


@case
def steps_by_criteria():
    return problem(49_980, failure=criteria(1000)), RUN


@case
def steps_by_upper_criteria():
    return problem(49_980, failure=criteria(1000, "upper")), RUN


@case
def steps_by_criteria_counted():
    solver = {"method": "monte_carlo", "samples": 4, "seed": 1}
    return problem(49_980, failure=criteria(1000), solver=solver), RUN


@case
def steps_by_criteria_storm():
    return problem(49_980, failure=criteria(1000), solver={"seed": 1, "target_cov": 0.3}), RUN


@case
def steps_by_inputs():
    return problem(499_000, **inputs(100, NOISE)), RUN


@case
def steps_by_states():
    return problem(100_000, system=chain(499), output="displacement_9"), RUN


@case
def substeps():
    return problem(system=DUFFING, time={"duration": 20, "dt": 0.1, "substeps": 1024}), RUN


@case
def states_and_terms():
    band = sparse.diags_array([1.0] * 130, offsets=range(1, 131), shape=(1000, 1000)).toarray()
    system = state_space(0.05 * (band - band.T) - np.eye(1000))
    return problem(system=system, output="state_1"), RUN


@case
def states_with_envelope():
    load = NOISE | {"envelope": "t/10*exp(1 - t/10)"}
    return problem(2000, system=chain(499), excitation=load, output="displacement_9"), RUN


@case
def frame():
    system = {
        "type": "frame",
        "bays": [6] * 200,
        "storeys": [3] * 200,
        "modulus": 2e11,
        "sections": {"s": {"area": 1, "inertia": 0.1}},
        "columns": [["s"] * 201] * 200,
        "beams": ["s"] * 200,
        "node_masses": [[1e4] * 201] * 200,
        "damping": MODAL["damping"],
        "modes": 5,
        "base": "w",
    }
    return problem(system=system, output="displacement_9_200"), RUN


@case
def filters():
    poles = -np.linspace(1, 3, 20)
    bank = [
        {"type": "rational", "numerator": [1], "denominator": np.poly(poles - i / 20).tolist()}
        for i in range(20)
    ]
    return problem(excitation={"type": "white_noise", "intensity": 1e10, "filter": bank}), RUN


@case
def envelope_rows():
    rows = [[i / 5, 1 + i % 2] for i in range(100)]
    return problem(excitation=NOISE | {"envelope": {"type": "table", "data": rows}}), RUN


@case
def harmonics():
    return problem(99_990, excitation={"type": "spectrum", "spectrum": GUSTS}), RUN


@case
def autocorrelation():
    load = {"type": "autocorrelation", "autocorrelation": "0.1*exp(-lag^2)"}
    return problem(99_990, excitation=load), RUN


@case
def response_spectrum():
    load = {
        "type": "response_spectrum",
        "spectrum": {"type": "eurocode_8", "ag": 3, "ground": "C", "spectrum_type": 1},
        "envelope": {"type": "jennings", "rise_end": 20, "decay_start": 200, "decay_rate": 0.02},
        "periods": [0.2, 3],
    }
    return problem(49_900, dt=0.01, excitation=load), RUN


@case
def narrow_band():
    load = {"type": "narrow_band", "omega": 2, "std": 1, "interval": 0.5}
    return problem(4990, excitation=load | {"correlation_envelope": "exp(-lag^2/4)"}), RUN


@case
def pulses():
    interval = {"distribution": "exponential", "mean": 20 / 480_000}
    amplitude = {"distribution": "normal", "mean": 0, "std": 0.005}
    return problem(excitation={"type": "pulses", "interval": interval, "amplitude": amplitude}), RUN


@case
def coherent_inputs():
    correlation = {
        "between": [f"w{i}" for i in range(100)],
        "positions": list(range(100)),
        "coherence": "exp(-frequency*distance/3)",
        "unit": "Hz",
    }
    gusts = inputs(100, {"type": "spectrum", "spectrum": GUSTS})
    return problem(correlation=correlation, **gusts), RUN


@case
def scatter_diagram():
    names, rng = [f"p{i}" for i in range(20)], np.random.default_rng(0)
    np.savetxt("states.csv", rng.uniform(0.9, 1.1, (2000, 21)), delimiter=",")
    return problem(
        excitation=NOISE | {"envelope": f"({'+'.join(names)})/20"},
        time={"duration": 600, "dt": 0.1, "start": "stationary"},
        long_term={"states": {"parameters": names, "data": "states.csv"}, "period": 3e7},
        threshold=7,
        solver={"seed": 1, "max_evaluations": 5000},
    ), RUN


@case
def gradient():
    time = {"duration": 6000, "dt": 0.1, "substeps": 1024}
    analysis = {"type": "exceedance", "at": 6000}
    solver = {"method": "form", "max_evaluations": 20}
    return problem(system=DUFFING, time=time, analysis=analysis, solver=solver), RUN


@case
def workers():
    solver = {"method": "monte_carlo", "samples": 1e6, "seed": 1}
    return problem(system=DUFFING, solver=solver), "run --workers 1024"


@case
def sweep_points():
    values = ",".join(f"{3 + i / 500:g}" for i in range(1000))
    return problem(solver={"seed": 1}), f"sweep thresholds --workers 1 --values {values}"


@case
def simulated_numbers():
    return problem(9999), "simulate --paths 1666"
