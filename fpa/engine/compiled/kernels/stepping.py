"""What the forward and the adjoint kernel share."""

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.kernels.primitives import Job, float_row, floats, ints, kernel, run


@kernel
def run_pass(job: Job, program: int, step: int, substep: int, order: int, lanes: int) -> None:
    scalars = floats(job.scalars, 0)
    scalars[ws.TIME] = step * scalars[ws.DT]
    scalars[ws.PHASE] = substep * scalars[ws.SPAN]
    scalars[ws.ORDER] = order
    operation = ws.PASS if order < job.stages else ws.FINISH
    run(program, operation, (job.scalars, job.work, job.scratch), lanes)


@kernel
def is_done(job: Job, lanes: int) -> bool:
    """Whether the substep needs no further round."""
    left, pending = float_row(job.work, job.left_row), 0
    if job.rounds > 1:
        for i in range(lanes):
            pending += left[i] > 0.0
    return pending == 0


@kernel
def run_at(job: Job, program: int, operation: int, step: int, lanes: int) -> None:
    """Run an operation that belongs to a grid time."""
    scalars = floats(job.scalars, 0)
    scalars[ws.TIME] = step * scalars[ws.DT]
    scalars[ws.PHASE] = operation == ws.OBSERVE and step > 0
    run(program, operation, (job.scalars, job.work, job.scratch), lanes)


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
