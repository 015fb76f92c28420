"""Step masses on inelastic springs, many paths at a time, each with coefficients of its own.

A fit needs some 100,000 paths and a sample as many again, but no accuracy: a guide's errors are
part of what is fitted. So this is the leapfrog rule in single precision, with one evaluation of the
springs for each substep and the number of masses left open, and it is compiled once.

A spring is elastic, plus a weighted sum of the ways in which common laws depart from that:
elastoplastic (twice, for a rounded loop or friction), peak-oriented (Clough and Johnston 1966,
from memory), smooth (Wen 1976, from memory), slipping, flag-shaped, a stop on each side, and cubic.
Strength and stiffness fall with the plastic travel and with the largest deformation.
"""

from typing import Any

import numpy as np

from fpa.engine.guides.coefficients import KINDS
from fpa.engine.guides.lanes import LANES, add_product, aligned, compiled
from fpa.model.arrays import Floats, Singles

FARTHEST = 50.0  # deformations near failure are about 1; a path that runs away is held here

# A mass's table has a row for each coefficient and state. Fixed offsets let the loops vectorise.
(
    STIFFNESS, MASS, DASHPOT, ONE_WAY_DASHPOT, DRAG, SUPPORT, DEAD_LOAD,
    TANGENT_DASHPOT, QUADRATIC_DASHPOT,
    YIELD, PLASTIC, PEAK_ORIENTED, SLIP, FLAG, FLAG_RETURN,
    SMOOTH, SMOOTH_POWER, SMOOTH_UNLOADING, SECOND_YIELD, SECOND_PLASTIC,
    WEAKER_BY_TRAVEL, WEAKER_BY_PEAK, SATURATION, SOFTER_BY_TRAVEL, SOFTER_BY_PEAK,
    UPPER_GAP, UPPER_STOP, LOWER_GAP, LOWER_STOP, STOP_STIFFENING, STOP_DASHPOT, CUBIC, CUBIC_REACH,
    POSITION, VELOCITY, DRIFT, RATE, LAST_DRIFT, Z_PLASTIC, Z_PEAK, Z_FLAG, Z_SMOOTH, Z_SECOND,
    TRAVEL, HIGHEST, LOWEST, DEPARTURE, FORCE, PUSH, RESISTANCE,
    WORK, SIZE, PEAK, LARGEST, LARGEST_PEAK, SUM, SUM_PEAK, LENGTH, LENGTH_PEAK, TABLE_SIZE,
) = range(0, (len(KINDS) + 27) * LANES, LANES)  # fmt: skip

# What a readout may use: of each spring, and (kept with the first) of them all.
SIGNED, SIZES = (DRIFT, RATE, DEPARTURE), (SIZE, PEAK, WORK)
COMMON_SIZES = (LARGEST, LARGEST_PEAK, SUM, SUM_PEAK, LENGTH, LENGTH_PEAK)

ZERO, HALF, ONE, TINY, LEAST = (np.float32(x) for x in (0, 0.5, 1, 1e-6, 0.02))
BOUND = np.float32(FARTHEST)


@compiled
def _clip(value: Any, bound: Any) -> Any:
    return min(max(value, -bound), bound)


@compiled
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

        # Slack until the farthest point so far is near; blended with the others, this pinches.
        slip = min(max(d + y - highest, ZERO), strength) - min(max(y - d - lowest, ZERO), strength)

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

        # A stop stiffens and dissipates as it is pressed (Hunt and Crossley 1975, from memory).
        rate = s[RATE + j]
        above, below = max(d - s[UPPER_GAP + j], ZERO), min(d + s[LOWER_GAP + j], ZERO)
        pressing = s[STOP_STIFFENING + j] * (above - below)
        pressing += s[STOP_DASHPOT + j] * (rate if d > ZERO else -rate)
        contact = s[UPPER_STOP + j] * above + s[LOWER_STOP + j] * below

        departure = (
            s[PLASTIC + j] * (plastic - d)
            + s[PEAK_ORIENTED + j] * (peak - plastic)
            + s[SLIP + j] * (slip - plastic)
            + s[FLAG + j] * (flag - plastic)
            + s[SMOOTH + j] * (smooth - plastic)
            + s[SECOND_PLASTIC + j] * (second - d)
            + contact * max(ONE + pressing, ZERO)
            + s[CUBIC + j] * d * min(d * d, s[CUBIC_REACH + j])
        )
        dashpot = s[DASHPOT + j] + s[QUADRATIC_DASHPOT + j] * abs(rate)
        viscous = max(dashpot, ZERO) * (rate + _clip(s[ONE_WAY_DASHPOT + j], ONE) * abs(rate))
        viscous += s[TANGENT_DASHPOT + j] * (departure - s[DEPARTURE + j]) / h
        s[FORCE + j] = s[STIFFNESS + j] * (d + departure + viscous)
        s[WORK + j] += (d + departure) * (s[DEPARTURE + j] - departure)
        s[LAST_DRIFT + j], s[DEPARTURE + j] = d, departure
        s[Z_PLASTIC + j], s[Z_PEAK + j] = plastic, peak
        s[Z_FLAG + j], s[Z_SECOND + j] = flag, second
        s[Z_SMOOTH + j] = smooth
        s[TRAVEL + j] = travel + abs(trial - plastic)
        s[HIGHEST + j], s[LOWEST + j] = max(highest, d), max(lowest, -d)


@compiled
def _glide(table: Any, time: Any) -> None:
    for i in range(len(table)):
        s = table[i]
        for j in range(LANES):
            s[POSITION + j] = _clip(s[POSITION + j] + time * s[VELOCITY + j], BOUND)
            s[DRIFT + j] = s[RATE + j] = s[PUSH + j] = s[RESISTANCE + j] = ZERO


@compiled
def _deform(table: Any, factors: Any, acts: Any) -> None:
    for spring in range(len(table)):
        for mass in range(len(table)):
            if acts[spring, mass]:
                s, m, lever = table[spring], table[mass], factors[spring, mass]
                add_product(s[DRIFT:], lever, m[POSITION:])
                add_product(s[RATE:], lever, m[VELOCITY:])


@compiled
def _kick(table: Any, factors: Any, acts: Any, load: Any, h: Any) -> None:
    masses = len(table)
    for spring in range(masses):
        for other in range(masses):
            if acts[spring, masses + other]:
                tie = factors[spring, masses + other]
                add_product(table[spring][FORCE:], tie, table[other][DRIFT:])
    for mass in range(masses):
        m = table[mass]
        for spring in range(masses):
            if acts[spring, mass]:
                add_product(m[RESISTANCE:], factors[spring, mass], table[spring][FORCE:])
        for k in range(len(load)):
            add_product(m[PUSH:], factors[mass, 2 * masses + k], load[k])
        for j in range(LANES):
            carried = m[SUPPORT + j] * m[PUSH + j]
            push = m[DEAD_LOAD + j] + m[PUSH + j] - carried - m[DRAG + j] * m[VELOCITY + j]
            m[POSITION + j] += h * carried
            push -= m[RESISTANCE + j] / m[MASS + j]
            m[VELOCITY + j] = _clip(m[VELOCITY + j] + h * push, BOUND)


@compiled
def _rectify(table: Any) -> None:
    first = table[0]
    for j in range(LANES):
        first[LARGEST + j] = first[SUM + j] = first[LENGTH + j] = ZERO
    for i in range(len(table)):
        s = table[i]
        add_product(first[LENGTH:], s[DRIFT:], s[DRIFT:])
        for j in range(LANES):
            s[SIZE + j] = size = abs(s[DRIFT + j])
            s[PEAK + j], first[LARGEST + j] = max(s[PEAK + j], size), max(first[LARGEST + j], size)
            first[SUM + j] += s[DRIFT + j]
    for j in range(LANES):
        first[SUM + j], first[LENGTH + j] = abs(first[SUM + j]), np.sqrt(first[LENGTH + j])
        first[LARGEST_PEAK + j] = max(first[LARGEST_PEAK + j], first[LARGEST + j])
        first[SUM_PEAK + j] = max(first[SUM_PEAK + j], first[SUM + j])
        first[LENGTH_PEAK + j] = max(first[LENGTH_PEAK + j], first[LENGTH + j])


@compiled
def _observe(table: Any, loads: Any, observed: Any, readout: Any, out: Any, first: int) -> None:
    for o in range(len(readout)):
        weights, row = readout[o], out[o][first:]
        for j in range(LANES):
            row[j] = ZERO
        for i in range(len(observed)):
            if weights[i, 0]:
                add_product(row, weights[i], table[observed[i, 0]][observed[i, 1] :])
        for k in range(len(loads)):
            add_product(row, weights[len(observed) + k], loads[k][first:])


@compiled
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


@compiled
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


@compiled
def _simulate(
    coefficients: Any, loads: Any, ramps: Any, acts: Any, h: Any, substeps: int, observed: Any,
    readout: Any, table: Any, factors: Any, load: Any, out: Any,
) -> None:  # fmt: skip
    for first in range(0, loads.shape[2], LANES):
        _reset(table, factors, coefficients, first)
        for step in range(len(loads)):
            for substep in range(substeps):
                _deform(table, factors, acts)
                for i in range(len(table)):
                    _spring_forces(table[i], h)
                if not substep:
                    if len(observed) > len(SIGNED) * len(table):
                        _rectify(table)
                    _observe(table, loads[step], observed, readout, out[step], first)
                _load_at(loads, ramps, step, substep / substeps, first, load)
                _kick(table, factors, acts, load, h)
                _glide(table, h)


def simulate(
    coefficients: Floats,  # (kinds + levers + ties + inputs, masses, paths)
    loads: Singles,  # (times, inputs, paths)
    ramps: Floats,  # for each input, 1 if it is interpolated within a step and 0 if it is held
    dt: float,
    substeps: int,
    is_rectified: bool,  # whether the sizes are observed, as well as what is signed
    readout: Floats | None,  # (outputs, all that is observed + inputs); by default, just those
) -> Floats:
    """(times, outputs, paths)."""
    (times, inputs, paths), masses = loads.shape, coefficients.shape[1]
    width = paths + -paths % LANES

    observed = [(i, row) for row in SIGNED + SIZES * is_rectified for i in range(masses)]
    observed += [(0, row) for row in COMMON_SIZES * is_rectified]
    readout = np.eye(len(observed) + inputs) if readout is None else readout

    def padded(values: Floats | Singles) -> Any:
        whole = aligned(*values.shape[:2], width)
        whole[..., :paths], whole[..., paths:] = values, values[..., :1]
        return whole

    out: Floats = aligned(times, len(readout), width)
    weights = aligned(*readout.shape, LANES)
    workspace = (
        aligned(masses, TABLE_SIZE),
        aligned(masses, 2 * masses + inputs, LANES),
        aligned(inputs, LANES),
    )
    acts = np.ascontiguousarray(coefficients[len(KINDS) :][: 2 * masses].any(axis=2).T)
    with np.errstate(over="ignore"):
        given = padded(coefficients), padded(loads), ramps, acts, np.float32(dt / substeps)
        weights[...] = readout[..., None]
        _simulate(*given, substeps, np.array(observed), weights, *workspace, out)
    return out[..., :paths]
