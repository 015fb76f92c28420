"""Step masses on inelastic springs, many paths at a time, each with coefficients of its own.

A fit needs some 100,000 paths and a sample as many again, but no accuracy: a guide's errors are
part of what is fitted. So this is the leapfrog rule in single precision, with one evaluation of the
springs for each substep and the number of masses left open, and it is compiled once.

A spring is elastic, plus a weighted sum of the ways in which common laws depart from that:
elastoplastic (twice, for a rounded loop or friction), peak-oriented (Clough and Johnston 1966,
from memory), smooth (Wen 1976, from memory), flag-shaped, a stop on each side, and cubic. Strength
and stiffness fall with the plastic travel and with the largest deformation.
"""

from typing import Any

import numpy as np
from numba import njit

from fpa.engine.guides.coefficients import KINDS
from fpa.model.arrays import Floats

LANES = 64
FARTHEST = 50.0  # deformations near failure are about 1; a path that runs away is held here

# A mass's table has a row for each coefficient and state. Fixed offsets let the loops vectorise.
(
    STIFFNESS, MASS, DASHPOT, DRAG, DEAD_LOAD, TANGENT_DASHPOT, QUADRATIC_DASHPOT,
    YIELD, PLASTIC, PEAK_ORIENTED, FLAG, FLAG_RETURN,
    SMOOTH, SMOOTH_POWER, SMOOTH_UNLOADING, SECOND_YIELD, SECOND_PLASTIC,
    WEAKER_BY_TRAVEL, WEAKER_BY_PEAK, SATURATION, SOFTER_BY_TRAVEL, SOFTER_BY_PEAK,
    UPPER_GAP, UPPER_STOP, LOWER_GAP, LOWER_STOP, CUBIC, CUBIC_REACH,
    POSITION, VELOCITY, DRIFT, RATE, LAST_DRIFT, Z_PLASTIC, Z_PEAK, Z_FLAG, Z_SMOOTH, Z_SECOND,
    TRAVEL, HIGHEST, LOWEST, DEPARTURE, FORCE, PUSH, TABLE_SIZE,
) = range(0, (len(KINDS) + 17) * LANES, LANES)  # fmt: skip

ZERO, HALF, ONE, TINY, LEAST = (np.float32(x) for x in (0, 0.5, 1, 1e-6, 0.02))
BOUND = np.float32(FARTHEST)


def _compiled(function: Any) -> Any:
    # Without numba's runtime, whose counting of references to each row took half the time.
    options: dict[str, Any] = {"fastmath": True, "error_model": "numpy", "_nrt": False}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written
        return njit(**options)(function)


@_compiled
def _clip(value: Any, bound: Any) -> Any:
    return min(max(value, -bound), bound)


@_compiled
def _spring_forces(s: Any, h: Any) -> None:
    for j in range(LANES):
        d, before, y = s[DRIFT + j], s[LAST_DRIFT + j], s[YIELD + j]
        change, travel = d - before, s[TRAVEL + j]
        highest, lowest = max(s[HIGHEST + j], y), max(s[LOWEST + j], y)
        beyond = max(highest, lowest) - y
        damage = max(s[WEAKER_BY_TRAVEL + j] * travel + s[WEAKER_BY_PEAK + j] * beyond, -HALF)
        strength = y * max(ONE - damage / (ONE + s[SATURATION + j] * abs(damage)), LEAST)
        give = max(ONE + s[SOFTER_BY_TRAVEL + j] * travel + s[SOFTER_BY_PEAK + j] * beyond, HALF)
        slope = ONE / give

        trial = s[Z_PLASTIC + j] + slope * change
        plastic = _clip(trial, strength)

        # Unload to zero force, then head for the farthest point so far on the other side.
        sign = ONE if change >= ZERO else -ONE
        force, way = sign * s[Z_PEAK + j], abs(change)
        unloading = min(way, max(-force, ZERO) * give)
        force += slope * unloading
        ahead = (highest if change >= ZERO else lowest) - sign * before - unloading
        reloading = min(slope, max(strength - force, ZERO) / max(ahead, TINY))
        peak = sign * min(force + reloading * (way - unloading), strength)

        outer, inner = _clip(d, strength), _clip(d, strength * s[FLAG_RETURN + j])
        flag = min(max(s[Z_FLAG + j] + change, min(outer, inner)), max(outer, inner))
        second = _clip(s[Z_SECOND + j] + change, s[SECOND_YIELD + j])

        # Bouc and Wen's law, with a power between 1 and 2, by a step that cannot overshoot far.
        ratio = sign * s[Z_SMOOTH + j] / strength
        bend = ratio if ratio > ZERO else ratio * s[SMOOTH_UNLOADING + j]
        bend *= ONE + s[SMOOTH_POWER + j] * (abs(ratio) - ONE)
        stride = slope * way / strength
        ratio += stride * (ONE - bend) / (ONE + HALF * stride * min(abs(bend), ONE))
        smooth = sign * strength * _clip(ratio, ONE)

        departure = (
            s[PLASTIC + j] * (plastic - d)
            + s[PEAK_ORIENTED + j] * (peak - plastic)
            + s[FLAG + j] * (flag - plastic)
            + s[SMOOTH + j] * (smooth - plastic)
            + s[SECOND_PLASTIC + j] * (second - d)
            + s[UPPER_STOP + j] * max(d - s[UPPER_GAP + j], ZERO)
            + s[LOWER_STOP + j] * min(d + s[LOWER_GAP + j], ZERO)
            + s[CUBIC + j] * d * min(d * d, s[CUBIC_REACH + j])
        )
        rate = s[RATE + j]
        viscous = max(s[DASHPOT + j] + s[QUADRATIC_DASHPOT + j] * abs(rate), ZERO) * rate
        viscous += s[TANGENT_DASHPOT + j] * (departure - s[DEPARTURE + j]) / h
        s[FORCE + j] = s[STIFFNESS + j] * (d + departure + viscous)
        s[LAST_DRIFT + j], s[DEPARTURE + j] = d, departure
        s[Z_PLASTIC + j], s[Z_PEAK + j] = plastic, peak
        s[Z_FLAG + j], s[Z_SECOND + j] = flag, second
        s[Z_SMOOTH + j] = smooth
        s[TRAVEL + j] = travel + abs(trial - plastic)
        s[HIGHEST + j], s[LOWEST + j] = max(highest, d), max(lowest, -d)


@_compiled
def _glide(table: Any, time: Any) -> None:
    for i in range(len(table)):
        s = table[i]
        for j in range(LANES):
            s[POSITION + j] = _clip(s[POSITION + j] + time * s[VELOCITY + j], BOUND)
            s[DRIFT + j] = s[RATE + j] = s[PUSH + j] = ZERO


@_compiled
def _deform(table: Any, factors: Any, acts: Any) -> None:
    for spring in range(len(table)):
        for mass in range(len(table)):
            if acts[spring, mass]:
                s, m, lever = table[spring], table[mass], factors[spring, mass]
                for j in range(len(lever)):
                    s[DRIFT + j] += lever[j] * m[POSITION + j]
                for j in range(len(lever)):
                    s[RATE + j] += lever[j] * m[VELOCITY + j]


@_compiled
def _kick(table: Any, factors: Any, acts: Any, load: Any, h: Any) -> None:
    masses = len(table)
    for spring in range(masses):
        for other in range(masses):
            if acts[spring, masses + other]:
                s, o, tie = table[spring], table[other], factors[spring, masses + other]
                for j in range(len(tie)):
                    s[FORCE + j] += tie[j] * o[DRIFT + j]
    for mass in range(masses):
        m = table[mass]
        for spring in range(masses):
            if acts[spring, mass]:
                s, lever = table[spring], factors[spring, mass]
                for j in range(len(lever)):
                    m[PUSH + j] -= lever[j] * s[FORCE + j]
        for j in range(LANES):
            m[PUSH + j] = (
                m[DEAD_LOAD + j] + m[PUSH + j] / m[MASS + j] - m[DRAG + j] * m[VELOCITY + j]
            )
        for k in range(len(load)):
            gain, value = factors[mass, 2 * masses + k], load[k]
            for j in range(LANES):
                m[PUSH + j] += gain[j] * value[j]
        for j in range(LANES):
            m[VELOCITY + j] = _clip(m[VELOCITY + j] + h * m[PUSH + j], BOUND)


@_compiled
def _observe(table: Any, loads: Any, readout: Any, out: Any, first: int) -> None:
    masses = len(table)
    for o in range(len(readout)):
        weights, row = readout[o], out[o, first : first + LANES]
        for j in range(LANES):
            row[j] = ZERO
        for i in range(masses):
            s, a, b, c = table[i], weights[i], weights[masses + i], weights[2 * masses + i]
            for j in range(len(row)):
                row[j] += a * s[DRIFT + j] + b * s[RATE + j] + c * s[DEPARTURE + j]
        for k in range(len(loads)):
            weight, value = weights[3 * masses + k], loads[k, first : first + LANES]
            for j in range(LANES):
                row[j] += weight * value[j]


@_compiled
def _reset(table: Any, factors: Any, coefficients: Any, first: int) -> None:
    kinds = len(coefficients) - factors.shape[1]
    for i in range(len(table)):
        for j in range(TABLE_SIZE):
            table[i, j] = ZERO
        for row in range(len(coefficients)):
            target = (
                table[i, row * LANES : (row + 1) * LANES]
                if row < kinds
                else factors[i, row - kinds]
            )
            for j in range(LANES):
                target[j] = coefficients[row, i, first + j]


@_compiled
def _load_at(loads: Any, ramps: Any, step: int, phase: float, first: int, load: Any) -> None:
    """At a grid time, a held load is the mean of those before and after."""
    for k in range(len(load)):
        is_jump = not (ramps[k] or phase)
        neighbour = max(step - 1, 0) if is_jump else min(step + 1, len(loads) - 1)
        share = np.float32(0.5 if is_jump else ramps[k] * phase)
        scale = ONE if step or phase else HALF
        here, there = (
            loads[step, k, first : first + LANES],
            loads[neighbour, k, first : first + LANES],
        )
        value = load[k]
        for j in range(LANES):
            value[j] = scale * (here[j] + share * (there[j] - here[j]))


@_compiled
def _simulate(
    coefficients: Any, loads: Any, ramps: Any, acts: Any, h: Any, substeps: int, readout: Any,
    table: Any, factors: Any, load: Any, out: Any,
) -> None:  # fmt: skip
    for first in range(0, loads.shape[2], LANES):
        _reset(table, factors, coefficients, first)
        for step in range(len(loads)):
            for substep in range(substeps):
                _deform(table, factors, acts)
                for i in range(len(table)):
                    _spring_forces(table[i], h)
                if not substep:
                    _observe(table, loads[step], readout, out[step], first)
                _load_at(loads, ramps, step, substep / substeps, first, load)
                _kick(table, factors, acts, load, h)
                _glide(table, h)


def simulate(
    coefficients: Floats,  # (kinds + levers + ties + inputs, masses, paths)
    loads: Floats,  # (times, inputs, paths)
    ramps: Floats,  # for each input, 1 if it is interpolated within a step and 0 if it is held
    dt: float,
    substeps: int,
    readout: Floats,  # (outputs, drifts + rates + departures + inputs)
) -> Floats:
    """(times, outputs, paths)."""
    (times, inputs, paths), masses = loads.shape, coefficients.shape[1]
    width = paths + -paths % LANES

    def empty(*shape: int) -> Any:
        return np.empty(shape, np.float32)

    def padded(values: Floats) -> Any:
        whole = empty(*values.shape[:2], width)
        whole[..., :paths], whole[..., paths:] = values, values[..., :1]
        return whole

    out: Floats = empty(times, len(readout), width)
    workspace = (
        empty(masses, TABLE_SIZE),
        empty(masses, 2 * masses + inputs, LANES),
        empty(inputs, LANES),
    )
    acts = np.ascontiguousarray(coefficients[len(KINDS) :][: 2 * masses].any(axis=2).T)
    with np.errstate(over="ignore"):
        given = padded(coefficients), padded(loads), ramps, acts, np.float32(dt / substeps)
        _simulate(*given, substeps, np.array(readout, np.float32, order="C"), *workspace, out)
    return out[..., :paths]
