"""A linear oscillator of unit mass, under a force that is held over each step."""

import numpy as np


def response(t, loads, parameters):
    omega, zeta = parameters["omega"], parameters["zeta"]
    decay, damped = zeta * omega, omega * np.sqrt(1 - zeta**2)
    swing = np.exp(-decay * t) * (np.cos(damped * t) + decay / damped * np.sin(damped * t))
    to_unit_step = (1 - swing) / omega**2
    changes = np.diff(loads["w"], prepend=0.0)
    return {"x": np.convolve(changes, to_unit_step)[: len(t)]}
