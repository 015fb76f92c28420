"""References for non-smooth systems that share no code and no method with fpa.

Each system is stepped by the midpoint rule with a fixed, fine step. Its probability comes from
splitting in time: paths that reach a level of a score are copied, and go on with fresh noise. The
levels are fixed, so each run is unbiased, and the runs' scatter gives the error.

    python -m benchmarks.calibration.splitting [park-ang] [collapse] [rocking-block]
"""

import math
import sys

import numpy as np
from numba import njit

DT, FINE = 0.02, 16
H = DT / FINE
NOISE = math.sqrt(2 * math.pi * 0.02 / DT)
PATHS, RUNS = 10_000, 20
OMEGA = 4 * math.pi
ALPHA, P2 = 0.25, 3 * 9.81 / (4 * 1.5)


@njit
def park_ang(x, v, z, memory, load):
    """One fine step: the states, the score, and whether the system has failed.

    The memory is complex: the largest displacement, and the plastic travel.
    """
    middle = min(max(z + H / 2 * v, -0.02), 0.02)
    acceleration = (-load - 0.1 * OMEGA * v - OMEGA**2 * middle) * (1 - 0.05 * OMEGA * H)
    move = H * (v + H / 2 * acceleration)
    new_z = min(max(z + move, -0.02), 0.02)
    peak, travel = max(memory.real, abs(x + move)), memory.imag + abs(z + move - new_z)
    damage = (peak + 0.15 * travel) / 0.25
    return x + move, v + H * acceleration, new_z, complex(peak, travel), damage, damage > 1


@njit
def collapse(x, v, z, memory, load):
    """Elastic-perfectly-plastic under P-delta. The score is the plastic drift."""
    force = min(max(z + H / 2 * v, -0.04), 0.04) - 0.1 * (x + H / 2 * v)
    acceleration = (-load - 0.1 * OMEGA * v - OMEGA**2 * force) * (1 - 0.05 * OMEGA * H)
    move = H * (v + H / 2 * acceleration)
    x, z = x + move, min(max(z + move, -0.04), 0.04)
    return x, v + H * acceleration, z, memory, abs(x - z), abs(x) > 1


@njit
def rocking(angle, speed, a, b, load):
    """Housner's equation for a signed angle, with a state of rest that an uplift ends."""
    load /= 9.81
    side = np.sign(angle) or np.sign(speed) or -np.sign(load) * (abs(load) > math.tan(ALPHA))
    if side:
        lean = side * ALPHA - angle - H / 2 * speed
        acceleration = -P2 * (math.sin(lean) + load * math.cos(lean))
        new, new_speed = angle + H * (speed + H / 2 * acceleration), speed + H * acceleration
        if new * side < 0:
            striking = math.sqrt(max(speed * speed - 2 * acceleration * angle, 0.0))
            rest = min(H, 2 * abs(new) / (striking + abs(new_speed)))
            leaving = -side * (1 - 1.5 * math.sin(ALPHA) ** 2) * striking
            acceleration = -P2 * (-side * math.sin(ALPHA) + load * math.cos(ALPHA))
            new, new_speed = (
                rest * (leaving + rest / 2 * acceleration),
                leaving + rest * acceleration,
            )
            if new * side >= 0:
                new = new_speed = 0.0
        angle, speed = new, new_speed
    height = math.cos(ALPHA - min(abs(angle), ALPHA)) - math.cos(ALPHA) + speed**2 / (2 * P2)
    return angle, speed, a, b, height / (1 - math.cos(ALPHA)), abs(angle) > 1


@njit
def _advance(system, paths, level, envelope, rng):
    """Run each path until a grid time at which it is past the level, or has failed."""
    reached = np.zeros(len(paths), np.bool_)
    for i, path in enumerate(paths):
        step, soil, rate, x, v, a, real, imaginary, failed = path
        b = complex(real, imaginary)
        while step < len(envelope) and not (reached[i] or failed):
            noise, score = NOISE * rng.standard_normal(), 0.0
            for k in range(FINE):
                half_soil = soil + H / 2 * rate
                half_rate = rate + H / 2 * (noise - 225 * soil - 18 * rate)
                ground = 225 * half_soil + 18 * half_rate
                soil, rate = soil + H * half_rate, rate + H * (noise - ground)
                x, v, a, b, score, beyond = system(x, v, a, b, ground * envelope[int(step), k])
            step, failed, reached[i] = step + 1, 1.0 * beyond, score > level
        reached[i] |= failed > 0
        path[:] = np.array([step, soil, rate, x, v, a, b.real, b.imag, failed])
    return reached


TIMES = H * (np.arange(500 * FINE) + 0.5).reshape(-1, FINE)
LONG = np.minimum(np.minimum(TIMES / 2, 1) ** 2, np.exp((7 - TIMES) / 2))
SHORT = np.minimum(np.minimum(TIMES, 1) ** 2, np.exp(3 - TIMES))[:250]
# The system, its envelope, and levels that each keep a tenth to a half of the paths.
SYSTEMS = {
    "park-ang": (park_ang, LONG, (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)),
    "collapse": (collapse, LONG, (0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.27)),
    "rocking-block": (rocking, SHORT, (0.1, 0.25, 0.5, 0.8, 1.1)),
}


def probability(name: str, seed: int, count: int = PATHS) -> float:
    system, envelope, levels = SYSTEMS[name]
    rng, paths, found = np.random.default_rng(seed), np.zeros((count, 9)), 1.0
    for level in (*levels, math.inf):
        reached = _advance(system, paths, level, envelope, rng)
        found *= reached.mean()
        if not found:
            break
        paths = np.resize(rng.permutation(paths[reached]), paths.shape)
    return found


if __name__ == "__main__":
    for chosen in sys.argv[1:] or SYSTEMS:
        runs = [probability(chosen, seed) for seed in range(RUNS)]
        error = np.std(runs, ddof=1) / np.mean(runs) / math.sqrt(RUNS)
        print(f"{chosen}: {np.mean(runs):.4g}, c.o.v. {error:.3f}", flush=True)
