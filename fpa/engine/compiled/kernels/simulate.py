"""The forward kernel: time outside, lanes inside. Paths that are done give up their lane."""

import math

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.kernels.primitives import (
    Job,
    float_row,
    floats,
    int_row,
    ints,
    kernel,
    prefetch,
    select,
    singles,
)
from fpa.engine.compiled.kernels.steering import draw_noise, steer
from fpa.engine.compiled.kernels.stepping import (
    is_done,
    is_silent,
    load_block,
    padded,
    run_at,
    run_pass,
)


@kernel
def simulate(job: Job) -> None:
    first_path = job.first_path
    while first_path < job.end_path:
        lanes = min(ws.LANES, job.end_path - first_path)
        load_block(job, first_path, lanes)
        first_path += lanes
        for step in range(-1, job.last_step):
            width = padded(lanes)
            _load_drives(job, step, lanes)
            if step >= 0:
                _advance(job, step, lanes)
            run_at(job, job.program, ws.OBSERVE, step + 1, width)
            if job.laws:
                run_at(job, job.program, ws.FEATURES, step + 1, width)
            _record(job, step + 1, lanes)
            _trace(job, step + 1, lanes)
            if _has_events(job, step + 1, lanes) or step + 1 == job.last_step:
                lanes = _settle(job, step + 1, lanes)
                if lanes == 0:
                    break


@kernel
def _load_drives(job: Job, step: int, lanes: int) -> None:
    offset = int_row(job.work, job.offset_row)
    for channel in range(job.channels):
        if not is_silent(job, channel, -1 if job.draws else step):
            source = floats(job.drives, channel * job.channel_stride + max(step, 0))
            drive = float_row(job.work, job.drive_row + channel)
            for i in range(0, lanes, 4):  # a spare lane holds some path's offset, or 0
                drive[i], drive[i + 1] = source[offset[i]], source[offset[i + 1]]
                drive[i + 2], drive[i + 3] = source[offset[i + 2]], source[offset[i + 3]]
            # The processor cannot follow so many streams: fetch each path's next line in turn.
            ahead = job.drives + 8 * (channel * job.channel_stride + step + 16)
            for i in range(step & 7, lanes, 8):
                prefetch(ahead + 8 * offset[i])


@kernel
def _advance(job: Job, step: int, lanes: int) -> None:
    width = padded(lanes)
    if job.draws:
        draw_noise(job, step, width)
    steer(job, step, width)
    if job.has_jumps:
        run_at(job, job.program, ws.JUMP, step, width)
    for substep in range(job.substeps):
        for round_ in range(job.rounds):
            floats(job.scalars, 0)[ws.ROUND] = round_
            for order in range(job.passes):
                run_pass(job, job.program, step, substep, order, width)
            if is_done(job, lanes):
                break


@kernel
def _record(job: Job, step: int, lanes: int) -> None:
    path, stride = int_row(job.work, job.path_row), job.recorded * (job.steps + 1)
    for index in range(job.recorded):
        source = float_row(job.work, ints(job.recorded_rows, 0)[index])
        target = floats(job.record, index * (job.steps + 1) + step)
        for i in range(lanes):
            target[path[i] * stride] = source[i]
        ahead = job.record + 8 * (index * (job.steps + 1) + step + 8)
        for i in range(step & 7, lanes, 8):
            prefetch(ahead + 8 * path[i] * stride)


@kernel
def _trace(job: Job, step: int, lanes: int) -> None:
    path = int_row(job.work, job.path_row)
    for index in range(job.traced):
        source = float_row(job.work, ints(job.traced_rows, 0)[index])
        target = singles(job.trace, (step * job.traced + index) * job.paths)
        scale = floats(job.trace_scales, 0)[index]
        for i in range(lanes):
            value = scale * source[i]
            bound = select(value > 0.0, ws.MAX_TRACED, select(value < 0.0, -ws.MAX_TRACED, 0.0))
            target[path[i]] = select(abs(value) < ws.MAX_TRACED, value, bound)


@kernel
def _has_events(job: Job, step: int, lanes: int) -> bool:
    """Update the peaks, and say whether any lane has passed its next level or diverged."""
    health, next_level = float_row(job.work, job.health_row), float_row(job.work, job.next_row)
    events = 0
    if not ints(job.checked, 0)[step]:
        for i in range(lanes):
            events += not health[i] < ws.BLOWN_UP
        return events > 0
    for limit in range(job.limits):
        scale = floats(job.scales, 0)[limit]
        if scale != 0.0:
            excess = float_row(job.work, job.excess_row + limit)
            peak = float_row(job.work, job.peak_row + limit)
            for i in range(lanes):
                value = excess[i]
                events += not ((value * scale <= next_level[i]) & (health[i] < ws.BLOWN_UP))
                peak[i] = select(value > peak[i], value, peak[i])
    return events > 0


@kernel
def _settle(job: Job, step: int, lanes: int) -> int:
    """Note each lane's events, retire the paths that are done, and return the lanes left."""
    passed, next_level = int_row(job.work, job.passed_row), float_row(job.work, job.next_row)
    lane = lanes
    while lane > 0:
        lane -= 1
        worst, worst_limit = -math.inf, -1
        diverged = not float_row(job.work, job.health_row)[lane] < ws.BLOWN_UP
        for limit in range(job.limits * ints(job.checked, 0)[step]):
            scale = floats(job.scales, 0)[limit]
            if scale == 0.0:
                continue
            scaled = float_row(job.work, job.excess_row + limit)[lane] * scale
            diverged |= math.isnan(scaled)
            if scaled > worst:
                worst, worst_limit = scaled, limit
        while passed[lane] < job.levels and (worst > next_level[lane] or diverged):
            _note_event(job, lane, step, worst_limit if worst > next_level[lane] else -1)
            passed[lane] += 1
            next_level[lane] = floats(job.level_values, 0)[passed[lane]]
        if diverged or step == job.last_step or (job.stops and passed[lane] == job.levels):
            lanes -= 1
            _retire(job, lane, lanes)
    return lanes


@kernel
def _retire(job: Job, lane: int, last: int) -> None:
    """Give the path's peaks, and its lane to the last path."""
    peaks = floats(job.peaks, int_row(job.work, job.path_row)[lane] * job.limits)
    for limit in range(job.limits):
        peaks[limit] = float_row(job.work, job.peak_row + limit)[lane]
    if lane != last:
        for index in range(job.rows):
            row = float_row(job.work, index)
            row[lane] = row[last]


@kernel
def _note_event(job: Job, lane: int, step: int, limit: int) -> None:
    path, level = int_row(job.work, job.path_row)[lane], int_row(job.work, job.passed_row)[lane]
    event = path * job.levels + level
    ints(job.event_step, 0)[event] = step
    ints(job.event_limit, 0)[event] = limit
    components = job.laws * job.strengths
    for component in range(components):
        ratio = float_row(job.work, job.ratio_row + component)[lane]
        floats(job.event_ratio, event * components)[component] = ratio
