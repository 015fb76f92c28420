"""The discrete adjoint: a forward pass that tapes every state, then the same pass reversed."""

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.kernels.primitives import Job, float_row, floats, ints, kernel
from fpa.engine.compiled.kernels.stepping import (
    is_done,
    is_silent,
    load_block,
    padded,
    run_at,
    run_pass,
)


@kernel
def adjoint(job: Job) -> None:
    first = job.first_path
    while first < job.end_path:
        lanes = min(job.tape_lanes, job.end_path - first)
        load_block(job, first, lanes)
        last_step = 0
        for i in range(lanes):
            last_step = max(last_step, ints(job.target_step, first)[i])
        _forward(job, first, lanes, last_step)
        _backward(job, first, lanes, last_step)
        for index in range(job.rows):
            for i in range(lanes):
                floats(job.table, index * job.paths + first)[i] = float_row(job.work, index)[i]
        first += lanes


@kernel
def _forward(job: Job, first: int, lanes: int, last_step: int) -> None:
    """A step's tape holds the state at its start, then the input of each pass."""
    slots, width = job.passes * job.rounds * job.substeps + 1, padded(lanes)
    for step in range(last_step):
        _load_drives(job, step, first, lanes)
        _push(job, step * slots, lanes)
        if job.has_jumps:
            run_at(job, job.program, ws.JUMP, step, width)
        for substep in range(job.substeps):
            for round_ in range(job.rounds):
                floats(job.scalars, 0)[ws.ROUND] = round_
                ints(job.rounds_used, step * job.substeps)[substep] = round_ + 1
                slot = step * slots + 1 + (substep * job.rounds + round_) * job.passes
                for order in range(job.passes):
                    _push(job, slot + order, lanes)
                    run_pass(job, job.program, step, substep, order, width)
                if is_done(job, lanes):
                    break
    _push(job, last_step * slots, lanes)


@kernel
def _backward(job: Job, first: int, lanes: int, last_step: int) -> None:
    slots, width = job.passes * job.rounds * job.substeps + 1, padded(lanes)
    for step in range(last_step - 1, -2, -1):
        _load_drives(job, step, first, lanes)
        _seed(job, step + 1, first, lanes)
        if step >= 0:
            for substep in range(job.substeps - 1, -1, -1):
                used = ints(job.rounds_used, step * job.substeps)[substep]
                for round_ in range(used - 1, -1, -1):
                    floats(job.scalars, 0)[ws.ROUND] = round_
                    slot = step * slots + 1 + (substep * job.rounds + round_) * job.passes
                    for order in range(job.passes - 1, -1, -1):
                        _pop(job, slot + order, lanes)
                        run_pass(job, job.backward, step, substep, order, width)
            _pop(job, step * slots, lanes)
            if job.has_jumps:
                run_at(job, job.backward, ws.JUMP, step, width)
        _store_gradient(job, step, first, lanes)


@kernel
def _seed(job: Job, step: int, first: int, lanes: int) -> None:
    """Start the adjoint of the lanes whose target is this step; what came later is discarded."""
    target_step, target_limit = ints(job.target_step, first), ints(job.target_limit, first)
    starting = 0
    for i in range(lanes):
        starting += target_step[i] == step
    if starting == 0:
        return
    run_at(job, job.program, ws.OBSERVE, step, lanes)
    for i in range(lanes):
        if target_step[i] == step:
            for index in range(job.twins):
                float_row(job.work, job.twins + index)[i] = 0.0
            float_row(job.work, job.twins + job.excess_row + target_limit[i])[i] = 1.0
            floats(job.value, first)[i] = float_row(job.work, job.excess_row + target_limit[i])[i]
    run_at(job, job.backward, ws.OBSERVE, step, lanes)


@kernel
def _load_drives(job: Job, step: int, first: int, lanes: int) -> None:
    stride = job.path_stride
    for channel in range(job.channels):
        source = floats(job.drives, first * stride + channel * job.channel_stride + max(step, 0))
        drive = float_row(job.work, job.drive_row + channel)
        share = 0.0 if is_silent(job, channel, step) else 1.0
        for i in range(lanes):
            drive[i] = share * source[i * stride]


@kernel
def _store_gradient(job: Job, step: int, first: int, lanes: int) -> None:
    stride, target_step = job.channels * job.steps, ints(job.target_step, first)
    for channel in range(job.channels):
        source = float_row(job.work, job.twins + job.drive_row + channel)
        target = floats(job.gradient, first * stride + channel * job.steps + max(step, 0))
        for i in range(lanes):
            if step < target_step[i] and not is_silent(job, channel, step):
                target[i * stride] += source[i]
            source[i] = 0.0


@kernel
def _push(job: Job, slot: int, lanes: int) -> None:
    for index in range(job.taped):
        state = float_row(job.work, ints(job.taped_rows, 0)[index])
        taped = floats(job.tape, (slot * job.taped + index) * lanes)
        for i in range(lanes):
            taped[i] = state[i]


@kernel
def _pop(job: Job, slot: int, lanes: int) -> None:
    for index in range(job.taped):
        state = float_row(job.work, ints(job.taped_rows, 0)[index])
        taped = floats(job.tape, (slot * job.taped + index) * lanes)
        for i in range(lanes):
            state[i] = taped[i]
