"""White noise drawn inside the kernel, shifted by a mixture of feedback laws."""

from fpa.engine.compiled.kernels.blocks import BLOCK, add_scaled, block_of, store_sum
from fpa.engine.compiled.kernels.normals import normal_pairs
from fpa.engine.compiled.kernels.primitives import (
    Job,
    Pointer,
    bounded_exp,
    float_row,
    floats,
    int_row,
    ints,
    kernel,
    select,
)
from fpa.engine.compiled.workspace import MAX_RATIO, STRIDE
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
    for first in range(0, lanes * (job.laws > 0), BLOCK):
        for law in range(job.laws):
            for channel in range(job.channels):
                if not _is_idle(job, step, law, channel):
                    shift = floats(job.work, _shift_row(job, law, channel) * STRIDE + first)
                    features = floats(job.work, job.state_row * STRIDE + first)
                    _apply_gains(_gains(job, step, law, channel), features, job.features, shift)
    chosen, onset = float_row(job.work, job.law_row), float_row(job.work, job.onset_row)
    strength = float_row(job.work, job.strength_row)
    for law in range(job.laws):
        for channel in range(job.channels):
            if not _is_idle(job, step, law, channel):
                shift = float_row(job.work, _shift_row(job, law, channel))
                drive = float_row(job.work, job.drive_row + channel)
                for i in range(lanes):
                    is_on = (chosen[i] == float(law)) & (onset[i] <= float(step))
                    drive[i] += select(is_on, strength[i] * shift[i], 0.0)
    for law in range(job.laws):
        _update_ratios(job, law, step, lanes)


@kernel
def _shift_row(job: Job, law: int, channel: int) -> int:
    return int(job.shift_row + law * job.channels + channel)


@kernel
def _gains(job: Job, step: int, law: int, channel: int) -> Pointer[float]:
    return floats(
        job.gains, ((step * job.laws + law) * job.channels + channel) * (job.features + 1)
    )


@kernel
def _is_idle(job: Job, step: int, law: int, channel: int) -> bool:
    """Where a system has independent parts, each law leaves most of the noise alone."""
    gains, feature = _gains(job, step, law, channel), job.features
    while feature >= 0 and gains[feature] == 0.0:
        feature -= 1
    return bool(feature < 0)


@kernel
def _apply_gains(
    gains: Pointer[float], features: Pointer[float], count: int, shift: Pointer[float]
) -> None:
    """To a block of lanes. The gain that follows those of the features is a constant."""
    total = block_of(gains[count])
    other = block_of(0.0)  # a second sum need not wait for the first
    for k in range(0, count - 1, 2):
        total = add_scaled(total, gains[k], features, k * STRIDE)
        other = add_scaled(other, gains[k + 1], features, (k + 1) * STRIDE)
    if count & 1:
        total = add_scaled(total, gains[count - 1], features, (count - 1) * STRIDE)
    store_sum(shift, total, other)
    for i in range(BLOCK):
        below = select(shift[i] < MAX_SHIFT, shift[i], MAX_SHIFT)
        shift[i] = select(below > -MAX_SHIFT, below, -MAX_SHIFT)


@kernel
def _update_ratios(job: Job, law: int, step: int, lanes: int) -> None:
    along, square = float_row(job.work, job.sums_row), float_row(job.work, job.sums_row + 1)
    for i in range(lanes):
        along[i], square[i] = 0.0, 0.0
    for channel in range(job.channels):
        if _is_idle(job, step, law, channel):
            continue
        shift = float_row(job.work, _shift_row(job, law, channel))
        drive = float_row(job.work, job.drive_row + channel)
        for i in range(lanes):
            along[i] += shift[i] * drive[i]
            square[i] += shift[i] * shift[i]
    onset_here = floats(job.onsets, law * job.steps)[step]
    for index in range(job.strengths):
        strength = floats(job.strength_values, 0)[index]
        ratio = float_row(job.work, job.ratio_row + law * job.strengths + index)
        for i in range(lanes):
            factor = bounded_exp(strength * (along[i] - strength / 2 * square[i]))
            grown = (ratio[i] + onset_here) * factor
            ratio[i] = select(grown < MAX_RATIO, grown, MAX_RATIO)
