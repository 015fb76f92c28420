"""The benchmark problems for the peers: NumPy, vectorised over paths, one RK4 step per dt."""

import math

import numpy as np
from scipy.linalg import expm

HYSTERETIC_NOISE = math.sqrt(2 * math.pi * (16 * math.pi) ** -0.5 / 0.1)


def rk4(rates, t, state, w, h):
    k1 = rates(t, state, w)
    k2 = rates(t + h / 2, [x + h / 2 * k for x, k in zip(state, k1, strict=True)], w)
    k3 = rates(t + h / 2, [x + h / 2 * k for x, k in zip(state, k2, strict=True)], w)
    k4 = rates(t + h, [x + h * k for x, k in zip(state, k3, strict=True)], w)
    slopes = zip(state, k1, k2, k3, k4, strict=True)
    return [x + h / 6 * (a + 2 * (b + c) + d) for x, a, b, c, d in slopes]


def _responses(u, rates, states, dt, noise, output):
    state = [np.zeros(len(u))] * states
    for step, w in enumerate(np.ascontiguousarray(u.T) * noise):
        state = rk4(rates, step * dt, state, w, dt)
        yield output(state)


def _peak(responses, first=1):
    peak = -np.inf
    for step, response in enumerate(responses, 1):
        if step >= first:
            peak = np.maximum(peak, response)
    return peak


def duffing_rare(u):
    def rates(t, state, w):
        x, v = state
        return v, w - 0.1 * v - x - x * x * x

    return _peak(_responses(u, rates, 2, 0.1, math.sqrt(0.2 / 0.1), lambda s: s[0])) - 2.6


def hysteretic_rates(t, state, w):
    x, v, z = state
    return v, w - 0.1 * v - 0.05 * x - 0.95 * z, v - 0.5 * (abs(v) * z + v * abs(z))


def hysteretic_rare(u):
    return _peak(_responses(u, hysteretic_rates, 3, 0.1, HYSTERETIC_NOISE, lambda s: s[0])) - 25


def koo_two_storey(u):
    omega, g1, g2 = 2 * math.pi, 2 / 0.562, 2 / 0.481

    def rates(t, state, w):
        x1, x2, v1, v2, z1, z2, y, dy = state
        filtered = 1.2 * omega * dy + omega**2 * y
        ground = min(t * t / 25, 1, math.exp(-(t - 10) / 2)) * filtered
        rate = v2 - v1
        lower, upper = 4 * v1 + 2 * x1 + 18 * z1, 2 * rate + (x2 - x1) + 9 * z2
        dz1 = v1 - g1 * (abs(v1) * z1 + v1 * abs(z1))
        dz2 = rate - g2 * (abs(rate) * z2 + rate * abs(z2))
        return v1, v2, ground - (lower - upper) / 2, ground - upper, dz1, dz2, dy, w - filtered

    drifts = _responses(u, rates, 8, 0.025, math.sqrt(2 * math.pi / 0.025), lambda s: s[1] - s[0])
    return _peak(drifts, first=220) - 9 * 0.481


def _impulse_responses():
    omega, dt, steps = 2 * math.pi, 0.05, np.arange(300)
    system = np.array([[0, 1], [-(omega**2), -0.04 * omega]])
    response = expm(system * dt * (steps[:, None, None] + 1))[:, 0, 1] * math.sqrt(2 * math.pi * dt)
    return np.triu(response[steps - steps[:, None]])


IMPULSE_RESPONSES = _impulse_responses()


def au_beck_oscillator(u):
    return abs(u @ IMPULSE_RESPONSES).max(axis=1) - 2.780892


def koo_duffing_form(u):
    c, k = 0.2 * math.pi, (2 * math.pi) ** 2

    def rates(t, state, w):
        x, v = state
        return v, w - c * v - k * (x + x * x * x)

    *_, last = _responses(u, rates, 2, 0.025, math.sqrt(2 * math.pi / 0.025), lambda s: s[0])
    return last - 3 * math.sqrt(math.pi / (c * k))
