"""The integrator: the jump, then classical Runge-Kutta substeps."""

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.kernels.primitives import Job, float_row, floats, ints, kernel, run

# Stages stay just inside their substep, so that a switch at a grid time falls on the right side.
INSIDE = 1e-9


@kernel
def set_stage(job: Job, step: int, stage: int) -> None:
    """`stage` counts through all substeps of the step, four to each."""
    scalars, order, h = floats(job.scalars, 0), stage & 3, job.dt / job.substeps
    offset = INSIDE if order == 0 else 1 - INSIDE if order == 3 else 0.5
    scalars[ws.PHASE] = ((stage >> 2) + offset) / job.substeps
    scalars[ws.TIME] = (step + scalars[ws.PHASE]) * job.dt
    scalars[ws.WEIGHT] = h * (1 / 6) if order == 0 or order == 3 else h * (1 / 3)
    scalars[ws.ADVANCE] = h * 0.5 if order < 2 else h if order == 2 else h * (1 / 6)
    scalars[ws.IS_FIRST] = order == 0
    scalars[ws.IS_LAST] = order == 3


@kernel
def run_at(job: Job, program: int, operation: int, step: int, lanes: int) -> None:
    """Run an operation that belongs to a grid time."""
    scalars = floats(job.scalars, 0)
    scalars[ws.TIME] = step * job.dt
    scalars[ws.PHASE] = operation == ws.OBSERVE and step > 0
    run(program, operation, (job.scalars, job.work), lanes)


@kernel
def run_stage(job: Job, step: int, stage: int, lanes: int) -> None:
    if stage & 3 == 0:
        for index in range(job.states):
            state = float_row(job.work, job.state_row + index)
            start = float_row(job.work, job.start_row + index)
            running = float_row(job.work, job.sum_row + index)
            for i in range(lanes):
                start[i] = running[i] = state[i]
    set_stage(job, step, stage)
    run(job.program, ws.STAGE, (job.scalars, job.work), lanes)


@kernel
def padded(lanes: int) -> int:
    """Whole vectors are faster than a remainder; the spare lanes compute nothing of use."""
    return lanes if lanes == 1 else (lanes + 7) & -8


@kernel
def load_block(job: Job, first_path: int, lanes: int) -> None:
    for index in range(job.rows):
        source, target = (
            floats(job.table, index * job.paths + first_path),
            float_row(job.work, index),
        )
        for i in range(lanes):
            target[i] = source[i]


@kernel
def is_silent(job: Job, channel: int, step: int) -> bool:
    """Step -1 stands for t = 0, where white noise has not begun."""
    return step < 0 and ints(job.white, 0)[channel] != 0
