"""The references of the black boxes, by subset simulation that uses nothing of fpa.

python benchmarks/calibration/costly/references.py [RUNS [NAME ...]]
"""

import sys

import boxes
import numpy as np
import unseen
from scipy.signal import cont2discrete, lfilter

PATHS, CHAIN = 2000, 10
QUAKE_STEPS, QUAKE_DT, SEA_STEPS, SEA_DT = 500, 0.02, 400, 0.25


def quake(noise):
    """Held white noise of intensity 0.02 behind Kanai and Tajimi's filter, times the envelope."""
    t = QUAKE_DT * np.arange(QUAKE_STEPS + 1)
    top, bottom, _ = cont2discrete(([18.0, 225.0], [1.0, 18.0, 225.0]), QUAKE_DT)
    envelope = np.minimum(np.minimum((t / 2) ** 2, 1), np.exp(-(t - 7) / 2))
    return envelope * lfilter(top[0], bottom, held(noise, QUAKE_STEPS, 0.02, QUAKE_DT))


def sea(noise):
    return held(noise, SEA_STEPS, 1.5e-4, SEA_DT)


def road(noise):
    return held(noise, 400, 6e-4, 0.01)


def gusts(noise):
    top, bottom, _ = cont2discrete(([0.9, 0.25], [1.0, 0.9, 0.25]), 0.2)
    return lfilter(top[0], bottom, held(noise, 500, 3.0, 0.2))


def held(noise, steps, intensity, dt):
    values = np.sqrt(2 * np.pi * intensity / dt) * noise.reshape(len(noise), -1, steps)
    return np.concatenate([values, values[..., -1:]], axis=2)


def lognormal(u, mean, cov):
    spread = np.sqrt(np.log1p(cov**2))
    return mean * np.exp(spread * u - spread**2 / 2)


# The kernel, the load, its step, its variables, the parameter's mean and c.o.v., and the barriers.
CASES = {
    "isolated": (boxes.sliding, quake, QUAKE_DT, 500, (0.06, 0.2), (np.inf, 0.052, 0.052)),
    "torsion": (boxes.twisting, quake, QUAKE_DT, 1000, (1.0, 0.1), (0.26,) * 4),
    "ship": (boxes.rolling, sea, SEA_DT, 400, (1.0, 0.05), (0.6,)),
    "misleading": (boxes.braced, quake, QUAKE_DT, 500, (1.0, 0.1), (0.295, boxes.BRACE_LIMIT)),
    "car": (boxes.driving, road, 0.01, 400, (1.0, 0.1), (0.145, np.inf)),
    "rods": (boxes.slackening, quake, QUAKE_DT, 500, (1.0, 0.1), (0.165, 0.165)),
    "mooring": (unseen.surging, gusts, 0.2, 500, (0.5, 0.2), (np.inf, 7.4)),
    "tower": (unseen.swaying, gusts, 0.2, 500, (1.0, 0.05), (0.79, np.inf)),
    "pier": (unseen.bearing, quake, QUAKE_DT, 500, (1.0, 0.12), (np.inf, np.inf, 0.35)),
}


def demand(case, u):
    """Each path's largest response over its barrier."""
    kernel, load, dt, _, parameter, barriers = case
    paths = zip(load(u[:, 1:]), lognormal(u[:, 0], *parameter), strict=True)
    return (np.abs([kernel(x, dt, value) for x, value in paths]).max(axis=2) / barriers).max(axis=1)


def one_run(case, rng):
    u, probability, stride = rng.standard_normal((PATHS, 1 + case[3])), 1.0, 0.6
    found = demand(case, u)
    while (level := np.sort(found)[-PATHS // CHAIN - 1]) < 1:
        seeds = np.argsort(found)[-PATHS // CHAIN :]
        states, values, probability = [u[seeds]], [found[seeds]], probability / CHAIN
        for _ in range(CHAIN - 1):
            trial = np.sqrt(1 - stride**2) * states[-1] + stride * rng.standard_normal(
                states[0].shape
            )
            taken = (value := demand(case, trial)) > level
            states.append(np.where(taken[:, None], trial, states[-1]))
            values.append(np.where(taken, value, values[-1]))
            stride = min(0.95, stride * np.exp(0.4 * (taken.mean() - 0.4)))
        u, found = np.concatenate(states), np.concatenate(values)
    return probability * (found > 1).mean()


if __name__ == "__main__":
    runs = int(sys.argv[1]) if sys.argv[1:] else 36
    for name in sys.argv[2:] or CASES:
        case = CASES[name]
        estimates = np.array([one_run(case, np.random.default_rng(seed)) for seed in range(runs)])
        cov = estimates.std(ddof=1) / estimates.mean() / np.sqrt(runs)
        print(f"{name}: expect: {{estimate: {estimates.mean():.3g}, cov: {cov:.3f}}}", flush=True)
