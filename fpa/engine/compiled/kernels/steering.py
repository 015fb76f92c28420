"""White noise drawn inside the kernel, shifted by a mixture of feedback laws."""

from fpa.engine.compiled.kernels.elementary import exp
from fpa.engine.compiled.kernels.normals import normal_pairs
from fpa.engine.compiled.kernels.primitives import (
    Job,
    float_row,
    floats,
    int_row,
    ints,
    kernel,
    select,
)
from fpa.engine.compiled.workspace import MAX_RATIO
from fpa.engine.steering import MAX_SHIFT


@kernel
def draw_noise(job: Job, step: int, lanes: int) -> None:
    """Fill the white channels' drives. Normals come in pairs, so every other step is free."""
    for channel in range(job.channels):
        if ints(job.white, 0)[channel]:
            drive = float_row(job.work, job.drive_row + channel)
            spare = float_row(job.work, job.spare_row + channel)
            if step & 1:
                for i in range(lanes):
                    drive[i] = spare[i]
            else:
                normal_pairs(int_row(job.work, job.random_row), drive, spare, lanes)


@kernel
def steer(job: Job, step: int, lanes: int) -> None:
    """Shift each path's noise by its own law, then update its likelihood under every law."""
    chosen, onset = float_row(job.work, job.component_row), float_row(job.work, job.onset_row)
    for component in range(job.components):
        for channel in range(job.channels):
            law = component * job.channels + channel
            gains = floats(
                job.gains, (step * job.components * job.channels + law) * (job.features + 1)
            )
            shift, constant = float_row(job.work, job.shift_row + law), gains[job.features]
            for i in range(lanes):
                shift[i] = constant
            for index in range(job.features):
                feature, gain = float_row(job.work, job.state_row + index), gains[index]
                if gain != 0.0:
                    for i in range(lanes):
                        shift[i] += gain * feature[i]
            drive = float_row(job.work, job.drive_row + channel)
            for i in range(lanes):
                shift[i] = select(shift[i] < MAX_SHIFT, shift[i], MAX_SHIFT)
                shift[i] = select(shift[i] > -MAX_SHIFT, shift[i], -MAX_SHIFT)
                drive[i] += select(
                    (chosen[i] == float(component)) & (onset[i] <= float(step)), shift[i], 0.0
                )
    _update_ratios(job, step, lanes)


@kernel
def _update_ratios(job: Job, step: int, lanes: int) -> None:
    exponent = float_row(job.work, job.exponent_row)
    for component in range(job.components):
        for i in range(lanes):
            exponent[i] = 0.0
        for channel in range(job.channels):
            shift = float_row(job.work, job.shift_row + component * job.channels + channel)
            drive = float_row(job.work, job.drive_row + channel)
            for i in range(lanes):
                exponent[i] += shift[i] * (drive[i] - 0.5 * shift[i])
        ratio = float_row(job.work, job.ratio_row + component)
        onset_here = floats(job.onsets, component * job.steps)[step]
        for i in range(lanes):
            grown = (ratio[i] + onset_here) * exp(exponent[i])
            ratio[i] = select(grown < MAX_RATIO, grown, MAX_RATIO)
