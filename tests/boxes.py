"""Python models with exact answers, which log their calls."""

import os
from pathlib import Path

import numpy as np
from scipy.special import ndtr

DT, STEPS, OMEGA, ZETA = 0.1, 40, 3.0, 0.1
_POLE = OMEGA * complex(-ZETA, np.sqrt(1 - ZETA**2))
_DECAY = np.exp(_POLE * DT)
# The displacement at each time after a unit force held over the first step.
KERNEL = np.r_[0, ((_DECAY - 1) / _POLE * _DECAY ** np.arange(STEPS)).imag / _POLE.imag]
SIGMA = float(np.sqrt(2 * np.pi / DT) * np.linalg.norm(KERNEL))  # of x at the end

_SOURCE = """
import hashlib
import numpy as np

def response(t, loads, parameters):
    w, r = loads["w"], parameters.get("r", 0.0)
    with open({log!r}, "a") as log:
        print(hashlib.sha1(w.astype("f4").tobytes() + repr(r).encode()).hexdigest(), file=log)
    x = np.convolve(w, {kernel})[: len(t)] / {sigma}
    {change}
    return {{"x": x}}
"""


def box(beta, change="pass", budget=2000, **blocks):
    """An oscillator whose end value x is standard normal, unless the change says otherwise."""
    log = os.path.abspath("calls.log")
    source = _SOURCE.format(log=log, kernel=KERNEL.tolist(), sigma=SIGMA, change=change)
    Path("model.py").write_text(source)
    return {
        "system": {"type": "python", "file": "model.py", "outputs": "x"},
        "excitation": {"type": "white_noise", "intensity": 1},
        "time": {"duration": DT * STEPS, "dt": DT},
        "analysis": {"type": "exceedance", "at": DT * STEPS},
        "failure": {"output": "x", "threshold": beta, "side": "upper"},
        "solver": {"target_cov": 0.2, "max_evaluations": budget, "seed": 1},
    } | blocks


def tail(beta):
    return float(ndtr(-beta))


def calls():
    """A digest of the arguments of each call so far."""
    return Path("calls.log").read_text().split()
