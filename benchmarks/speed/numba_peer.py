"""Against the best that a Python user can assemble: adaptive subset simulation over numba.

The sampler is the adaptive conditional sampling of Papaioannou, Betz, Zwirglmaier and Straub (2015,
from memory). The models take the same Runge-Kutta step as fpa, for several paths an instruction.
"""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from numba import njit
from numba.extending import overload

import fpa
from benchmarks.speed import models
from benchmarks.speed.timing import ROOT, Row

SEEDS, PEER_SEEDS = 24, 100
PER_LEVEL, CHAIN, ACCEPTANCE = 5120, 10, 0.44
BLOCK = 64  # paths stepped together
TARGET = 0.05

Model = Callable[[np.ndarray], np.ndarray]  # from (steps, paths) to each path's excess
inlined = njit(fastmath=True, forceinline=True, error_model="numpy")


def moved(x: Any, h: float, k: Any) -> Any:
    """x + h k, on tuples, which numba keeps in registers."""
    return tuple(a + h * b for a, b in zip(x, k, strict=True))


@overload(moved, jit_options={"fastmath": True, "forceinline": True})
def _moved(x, h, k):
    if len(x) == 1:
        return lambda x, h, k: (x[0] + h * k[0],)
    return lambda x, h, k: (x[0] + h * k[0],) + moved(x[1:], h, k[1:])  # noqa: RUF005


def gathered(like: Any, state: Any, place: int) -> Any:
    """One path's states, as a tuple as long as `like`."""
    return tuple(state[place + i * BLOCK] for i in range(len(like)))


@overload(gathered, jit_options={"forceinline": True})
def _gathered(like, state, place):
    if len(like) == 1:
        return lambda like, state, place: (state[place],)
    return lambda like, state, place: (state[place],) + gathered(like[1:], state, place + BLOCK)  # noqa: RUF005


def _model(
    rates: Any, output: Any, states: int, dt: float, noise: float, barrier: float, first: int = 1
) -> Model:
    rest = (0.0,) * states

    @njit(fastmath=True, error_model="numpy")
    def excess(u):
        peaks = np.empty(u.shape[1])
        for start in range(0, u.shape[1], BLOCK):
            state, peak = np.zeros(states * BLOCK), np.full(BLOCK, -1e300)
            for step in range(len(u)):
                t, loads = step * dt, u[step, start : start + BLOCK]
                early, middle, late = _envelope(t), _envelope(t + dt / 2), _envelope(t + dt)
                ignored = 1e300 * (step + 1 < first)
                for path in range(BLOCK):
                    x, w = gathered(rest, state, path), noise * loads[path]
                    k1 = rates(early, x, w)
                    k2 = rates(middle, moved(x, dt / 2, k1), w)
                    k3 = rates(middle, moved(x, dt / 2, k2), w)
                    k4 = rates(late, moved(x, dt, k3), w)
                    x = moved(moved(x, dt / 6, moved(k1, 1.0, k4)), dt / 3, moved(k2, 1.0, k3))
                    for i in range(states):
                        state[i * BLOCK + path] = x[i]
                    peak[path] = max(peak[path], output(x) - ignored)
            peaks[start : start + BLOCK] = peak
        return peaks - barrier

    return excess


@inlined
def _envelope(t):
    return min(t * t / 25, 1.0, math.exp(-(t - 10) / 2))


@inlined
def _duffing(envelope, state, w):
    x, v = state
    return v, w - 0.1 * v - x - x * x * x


@inlined
def _two_storeys(envelope, state, w):
    omega, g1, g2 = 2 * math.pi, 2 / 0.562, 2 / 0.481
    x1, x2, v1, v2, z1, z2, y, dy = state
    filtered = 1.2 * omega * dy + omega**2 * y
    ground, rate = envelope * filtered, v2 - v1
    lower, upper = 4 * v1 + 2 * x1 + 18 * z1, 2 * rate + (x2 - x1) + 9 * z2
    dz1 = v1 - g1 * (abs(v1) * z1 + v1 * abs(z1))
    dz2 = rate - g2 * (abs(rate) * z2 + rate * abs(z2))
    return v1, v2, ground - (lower - upper) / 2, ground - upper, dz1, dz2, dy, w - filtered


def _cases() -> dict[str, tuple[Model, Model, int]]:
    """The numba model, the same in NumPy, and the number of steps."""
    sway, drift = inlined(lambda x: x[0]), inlined(lambda x: x[1] - x[0])
    duffing = _model(_duffing, sway, 2, 0.1, math.sqrt(2), 2.6)
    hysteretic = _model(inlined(models.hysteretic_rates), sway, 3, 0.1, models.HYSTERETIC_NOISE, 25)
    storeys = _model(_two_storeys, drift, 8, 0.025, math.sqrt(80 * math.pi), 9 * 0.481, first=220)
    return {
        "duffing-rare": (duffing, models.duffing_rare, 500),
        "hysteretic-rare": (hysteretic, models.hysteretic_rare, 500),
        "koo-two-storey": (storeys, models.koo_two_storey, 560),
    }


def subset(model: Model, steps: int, seed: int) -> float:
    rng, seeds = np.random.Generator(np.random.SFC64(seed)), PER_LEVEL // CHAIN
    u = rng.standard_normal((CHAIN, steps, seeds), np.float32)
    excess, probability, stride = np.array([model(each) for each in u]), 1.0, 0.6
    while (level := np.sort(excess, axis=None)[-seeds - 1]) < 0:
        link, chain = np.divmod(np.argsort(excess, axis=None)[-seeds:], seeds)
        u[0], excess[0], probability = u[link, :, chain].T, excess[link, chain], probability / CHAIN
        for i in range(1, CHAIN):
            trial = rng.standard_normal(out=u[i], dtype=np.float32)
            trial *= stride
            trial += math.sqrt(1 - stride**2) * u[i - 1]
            taken = (value := model(trial)) > level
            u[i], excess[i] = (
                np.where(taken, trial, u[i - 1]),
                np.where(taken, value, excess[i - 1]),
            )
            stride = min(1.0, stride * math.exp((taken.mean() - ACCEPTANCE) / math.sqrt(i)))
    return probability * float((excess > 0).mean())


def _measured(estimate: Callable[[int], float], seeds: int, truth: float) -> tuple[float, float]:
    """The CPU time of one run after a warm-up, and the root-mean-square error."""
    estimate(0)
    times, errors = [], []
    for seed in range(seeds):
        started = time.process_time()
        errors.append(estimate(seed) / truth - 1)
        times.append(time.process_time() - started)
    return median(times), math.sqrt(np.mean(np.square(errors)))


def against_numba() -> Iterator[Row]:
    for name, (model, plain, steps) in _cases().items():
        u = np.random.default_rng(0).standard_normal((steps, BLOCK), np.float32)
        np.testing.assert_allclose(model(u), plain(u.T.astype(float)), atol=1e-6)
        path = ROOT / "configs" / f"{name}.yaml"
        truth = fpa.load(path).spec.expect.estimate.value

        def ours(seed: int, path: Any = path) -> float:
            return fpa.run(fpa.load(path, {"solver.seed": seed}), workers=1).answer.estimate

        seconds, error = _measured(ours, SEEDS, truth)
        our_time = seconds * max(1, (error / TARGET) ** 2)
        each, scatter = _measured(partial(subset, model, steps), PEER_SEEDS, truth)
        their_time = each * math.log1p(scatter**2) / math.log1p(TARGET**2)
        yield Row(
            f"`{name}` to 5%, CPU time, against adaptive subset simulation over numba",
            f"{our_time:.2f} s (error {error:.1%})",
            f"{their_time:.1f} s (from {each:.2f} s at {scatter:.0%})",
            their_time / our_time,
            20,
            at_least=True,
        )
