"""Black boxes of other kinds than a shear building, and one that is built to mislead a guide.

Each kernel takes the loads as (inputs, times), the step and the one random parameter.
"""

import numba
import numpy as np

SUBSTEPS = 6


@numba.njit(fastmath=True)
def between(load, step, part):
    return load[step] + (load[step + 1] - load[step]) * (part + 0.5) / SUBSTEPS


@numba.njit(fastmath=True)
def sliding(loads, dt, friction):
    """Two storeys on pendulums whose friction grows with speed, in a moat with Hertz walls."""
    h, history = dt / SUBSTEPS, np.zeros((3, loads.shape[1]))
    base = first = second = v_base = v_first = v_second = grip = 0.0
    for step in range(loads.shape[1] - 1):
        for part in range(SUBSTEPS):
            ground = between(loads[0], step, part)
            grip = min(max(grip + h * v_base / 0.002, -1.0), 1.0)
            bearing = 3 * (6.3 * base + 9.81 * friction * (1 - 0.4 / (1 + 20 * abs(v_base))) * grip)
            overlap = max(abs(base) - 0.16, 0.0)
            wall = (
                np.sign(base)
                * 1500
                * overlap
                * np.sqrt(overlap)
                * (1 + 0.3 * v_base * np.sign(base))
            )
            lower = 900 * (first - base) + 2.0 * (v_first - v_base)
            upper = 700 * (second - first) + 1.6 * (v_second - v_first)
            v_base += h * (lower - bearing - wall - ground)
            v_first += h * (upper - lower - ground)
            v_second += h * (-upper - ground)
            base, first, second = base + h * v_base, first + h * v_first, second + h * v_second
        history[0, step + 1], history[1, step + 1] = base, first - base
        history[2, step + 1] = second - first
    return history


# Of each wall: its share of the floor's two translations and its twist; its stiffness and yield.
WALLS = np.array([[1.0, 0, -1.2], [1, 0, 1.2], [0, 1, -1.5], [0, 1, 1.5]])
WALL_STIFFNESS, WALL_YIELD = np.array([55.0, 35, 70, 30]), np.array([0.03, 0.035, 0.025, 0.04])


@numba.njit(fastmath=True)
def twisting(loads, dt, strength):
    """An eccentric floor on four walls of Bouc and Wen's law, shaken in two directions."""
    h, history = dt / SUBSTEPS, np.zeros((4, loads.shape[1]))
    x, v, force, z = np.zeros(3), np.zeros(3), np.zeros(3), np.zeros(4)
    for step in range(loads.shape[1] - 1):
        for part in range(SUBSTEPS):
            force[0], force[1] = between(loads[0], step, part), between(loads[1], step, part)
            force[2] = 0.0
            for i in range(4):
                drift = WALLS[i, 0] * x[0] + WALLS[i, 1] * x[1] + WALLS[i, 2] * x[2]
                rate = WALLS[i, 0] * v[0] + WALLS[i, 1] * v[1] + WALLS[i, 2] * v[2]
                used = (z[i] / (strength * WALL_YIELD[i])) ** 2
                z[i] += h * rate * (1 - used * (0.3 + 0.7 * np.sign(rate * z[i])))
                shear = WALL_STIFFNESS[i] * (0.08 * drift + 0.92 * z[i])
                for j in range(3):
                    force[j] += WALLS[i, j] * shear
            for j in range(3):
                v[j] -= h * (force[j] + 0.7 * v[j])
                x[j] += h * v[j]
        for i in range(4):
            history[i, step + 1] = WALLS[i, 0] * x[0] + WALLS[i, 1] * x[1] + WALLS[i, 2] * x[2]
    return history


@numba.njit(fastmath=True)
def rolling(loads, dt, stability):
    """A ship with a softening righting arm, bilge keels, a list and a tank, under a held moment."""
    h, history = dt / SUBSTEPS, np.zeros((1, loads.shape[1]))
    roll = rate = tank = flow = 0.0
    for step in range(loads.shape[1] - 1):
        for _ in range(SUBSTEPS):
            righting = 0.4 * stability * roll * (1 - 0.6 * roll**2 + 0.1 * roll**4)
            sloshing = 0.36 * (tank - roll) + (0.1 + 0.3 * abs(flow - rate)) * (flow - rate)
            keels = (0.03 + 0.15 * abs(rate)) * rate
            rate += h * (loads[0, step] + 0.01 - righting - keels + 0.08 * sloshing)
            flow -= h * sloshing
            roll, tank = min(max(roll + h * rate, -2.0), 2.0), tank + h * flow
        history[0, step + 1] = roll
    return history


@numba.njit(fastmath=True)
def driving(loads, dt, payload):
    """A quarter car on a rough road, whose slope is the load. Its damper is harder in rebound,
    its bump stop is progressive, and its tyre can leave the road."""
    h, history = dt / SUBSTEPS, np.zeros((2, loads.shape[1]))
    mass, travel, tyre, v_body, v_wheel = 300 * payload, 0.0, 0.0, 0.0, 0.0
    for step in range(loads.shape[1] - 1):
        for _ in range(SUBSTEPS):
            rate, bump = v_body - v_wheel, max(-travel - 0.06, 0.0)
            strut = 2e4 * travel - 1.5e6 * bump**2 + (1500 if rate > 0 else 700) * rate
            road = min(1.8e5 * tyre, 9.81 * (mass + 40))
            v_body -= h * strut / mass
            v_wheel += h * (strut - road) / 40
            travel, tyre = travel + h * (v_body - v_wheel), tyre + h * (v_wheel - loads[0, step])
        history[0, step + 1], history[1, step + 1] = travel, tyre
    return history


@numba.njit(fastmath=True)
def slackening(loads, dt, strength):
    """Two storeys braced by crossed rods, which only pull and stay slack once they have yielded.
    The lower one has a viscous damper of power 0.5 behind a spring."""
    h, history = dt / SUBSTEPS, np.zeros((2, loads.shape[1]))
    drift, rate, shear, slack = np.zeros(2), np.zeros(2), np.zeros(2), np.zeros((2, 2))
    damper, limit = 0.0, 0.02 * strength
    for step in range(loads.shape[1] - 1):
        for part in range(SUBSTEPS):
            for i in range(2):
                shear[i] = (50 - 10 * i) * drift[i] + 0.8 * rate[i]
                for rod in range(2):
                    stretch = (1 - 2 * rod) * drift[i]
                    slack[i, rod] = max(slack[i, rod], stretch - limit)
                    shear[i] += (1 - 2 * rod) * (250 - 70 * i) * max(stretch - slack[i, rod], 0.0)
            damper = (damper + h * 200 * rate[0]) / (1 + h * 200 * abs(damper) / 1.5**2)
            first = shear[1] - shear[0] - damper
            rate[0] += h * (first - between(loads[0], step, part))
            rate[1] += h * (-shear[1] - first)
            drift[0], drift[1] = drift[0] + h * rate[0], drift[1] + h * rate[1]
        history[0, step + 1], history[1, step + 1] = drift[0], drift[1]
    return history


BRACE_LIMIT = 0.045


@numba.njit(fastmath=True)
def braced(loads, dt, strength):
    """A yielding storey, and the largest sway so far of a light brace that resonates on its own."""
    h, history = dt / SUBSTEPS, np.zeros((2, loads.shape[1]))
    x = v = z = sway = speed = largest = 0.0
    for step in range(loads.shape[1] - 1):
        for part in range(SUBSTEPS):
            ground = between(loads[0], step, part)
            z = min(max(z + h * v, -0.03 * strength), 0.03 * strength)
            v -= h * (60 * (0.1 * x + 0.9 * z) + 0.7 * v + ground)
            speed -= h * (625 * sway + 1.0 * speed + ground)
            x, sway = x + h * v, sway + h * speed
            largest = max(largest, abs(sway))
        history[0, step + 1], history[1, step + 1] = x, largest
    return history


def isolated(t, loads, parameters):
    found = sliding(loads["w"][None], t[1], parameters["friction"])
    return dict(zip(("bearing", "drift_1", "drift_2"), found, strict=True))


def torsion(t, loads, parameters):
    found = twisting(np.array([loads["east"], loads["north"]]), t[1], parameters["strength"])
    return {f"wall_{i}": row for i, row in enumerate(found, 1)}


def ship(t, loads, parameters):
    return {"roll": rolling(loads["w"][None], t[1], parameters["stability"])[0]}


def car(t, loads, parameters):
    found = driving(loads["w"][None], t[1], parameters["payload"])
    return dict(zip(("travel", "tyre"), found, strict=True))


def rods(t, loads, parameters):
    found = slackening(loads["w"][None], t[1], parameters["strength"])
    return dict(zip(("drift_1", "drift_2"), found, strict=True))


def misleading(t, loads, parameters):
    """Nothing shows of the brace until it snaps, and the storey falls."""
    drift, sway = braced(loads["w"][None], t[1], parameters["strength"])
    return {"drift": np.where(sway > BRACE_LIMIT, 1.0, drift)}
