"""Black boxes that were written once the guides were settled. No change may be tuned on them.

The kernels take the same arguments as those of boxes.py.
"""

import numba
import numpy as np
from boxes import SUBSTEPS, between


@numba.njit(fastmath=True)
def surging(loads, dt, current):
    """A barge in a current, between two lines that stiffen exponentially and drag in the water."""
    h, history = dt / SUBSTEPS, np.zeros((2, loads.shape[1]))
    x = v = 0.0
    history[1, 0] = 1.0
    for step in range(loads.shape[1] - 1):
        for part in range(SUBSTEPS):
            taut, slack = np.exp(x / 2) + 0.3 * v * abs(v), np.exp(-x / 2.5)
            drag = 0.15 * (current - v) * abs(current - v)
            v += h * (0.1 * between(loads[0], step, part) + drag - 0.4 * (taut - slack))
            x += h * v
        history[0, step + 1], history[1, step + 1] = x, taut
    return history


@numba.njit(fastmath=True)
def swaying(loads, dt, tuning):
    """A tower under the drag of a gusty wind, with a pendulum damper that swings widely."""
    h, history = dt / SUBSTEPS, np.zeros((2, loads.shape[1]))
    ratio, length = 0.03, 9.81 / (1.45 * tuning) ** 2
    x = v = angle = swing = 0.0
    for step in range(loads.shape[1] - 1):
        for part in range(SUBSTEPS):
            wind = 25 + between(loads[0], step, part) - v
            sine, cosine = np.sin(angle), np.cos(angle)
            torque = -9.81 * sine - length * (0.1 + 0.4 * abs(swing)) * swing
            force = 8e-4 * (wind * abs(wind) - 625) - 2.25 * x - 0.03 * v
            force += ratio * (length * swing**2 * sine - torque * cosine)
            acceleration = force / (1 + ratio * sine**2)
            v += h * acceleration
            swing += h * (torque - acceleration * cosine) / length
            x, angle = x + h * v, angle + h * swing
        history[0, step + 1], history[1, step + 1] = x, angle
    return history


# Of each of Iwan's sliders in the column: its stiffness, and the bending at which it slips.
SLIDER_STIFFNESS, SLIDER_LIMIT = np.array([45.0, 30, 20]), np.array([0.015, 0.035, 0.07])


@numba.njit(fastmath=True)
def bearing(loads, dt, soil):
    """A deck on a column of Iwan's law, on a footing that lifts, with an abutment on one side."""
    h, history = dt / SUBSTEPS, np.zeros((3, loads.shape[1]))
    deck = footing = v_deck = v_footing = 0.0
    held = np.zeros(3)
    for step in range(loads.shape[1] - 1):
        for part in range(SUBSTEPS):
            ground = between(loads[0], step, part)
            column = 5 * (deck - footing) + 0.6 * (v_deck - v_footing)
            for i in range(3):
                moved = held[i] + h * (v_deck - v_footing)
                held[i] = min(max(moved, -SLIDER_LIMIT[i]), SLIDER_LIMIT[i])
                column += SLIDER_STIFFNESS[i] * held[i]
            uplift = 3.6 * soil * np.tanh(footing / 0.012) + 1.5 * v_footing
            abutment = 60 * max(deck - 0.08, 0.0)
            v_deck += h * (1.2 * deck - column - abutment - ground)
            v_footing += h * ((column - uplift) / 0.1 - ground)
            deck, footing = deck + h * v_deck, footing + h * v_footing
        history[0, step + 1], history[1, step + 1] = footing, deck - footing
        history[2, step + 1] = deck
    return history


def mooring(t, loads, parameters):
    found = surging(loads["w"][None], t[1], parameters["current"])
    return dict(zip(("offset", "tension"), found, strict=True))


def tower(t, loads, parameters):
    found = swaying(loads["w"][None], t[1], parameters["tuning"])
    return dict(zip(("top", "angle"), found, strict=True))


def pier(t, loads, parameters):
    found = bearing(loads["w"][None], t[1], parameters["soil"])
    return dict(zip(("footing", "column", "deck"), found, strict=True))
