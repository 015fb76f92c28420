"""What the kernels and their callers agree on.

A kernel works on a block of paths, one per lane. Every per-path quantity is a row of one flat
array, which lets the compiler prove that rows do not overlap and run the lanes in SIMD.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

LANES = 128
STRIDE = LANES + 8  # not a power of two, so that rows do not collide in the cache
BLOWN_UP = 1e150
MAX_RATIO = 1e300
MAX_TRACED = 1e3  # times its usual size: a path that runs away must not swamp a regression

# The operations of a generated program.
JUMP, PASS, OBSERVE, FEATURES, FINISH = range(5)

# The scalars that a kernel sets for a program; the model's fixed coefficients follow them.
# SPAN is a substep as a fraction of DT, and ORDER the stage when a pass is a single one.
# A substep is one or more rounds of passes, until no lane has any of it left; ROUND counts them.
TIME, PHASE, ORDER, ROUND, DT, SPAN, KERNEL_SCALARS = range(7)

# A job holds counts, row numbers, and the addresses of arrays.
_MODEL_FIELDS = """
    program scalars work scratch table rows paths steps substeps rounds passes stages
    has_jumps left_row states state_row channels drive_row white drives path_stride channel_stride
    first_path end_path
"""
_SIMULATE_FIELDS = """
    limits excess_row health_row checked last_step scales peak_row peaks
    levels level_values stops next_row passed_row path_row offset_row
    event_step event_limit event_ratio
    draws random_row spare_row
    laws strengths strength_values features gains onsets law_row strength_row onset_row
    ratio_row shift_row sums_row recorded recorded_rows record traced traced_rows trace_scales trace
"""
_ADJOINT_FIELDS = """
    backward tape tape_lanes taped taped_rows rounds_used limits excess_row twins
    target_limit target_step value gradient
"""


def _job(*groups: str) -> np.dtype[np.void]:
    return np.dtype([(name, np.int64) for group in groups for name in group.split()])


SIMULATE_JOB = _job(_MODEL_FIELDS, _SIMULATE_FIELDS)
ADJOINT_JOB = _job(_MODEL_FIELDS, _ADJOINT_FIELDS)
NORMALS_JOB = _job("generators out blocks")


def packed(kind: np.dtype[np.void], fields: Mapping[str, Any]) -> NDArray[np.void]:
    """The caller keeps `fields` alive while the kernel runs: the job holds bare addresses."""
    job = np.zeros(1, kind)
    for name, value in fields.items():
        job[name] = value.ctypes.data if isinstance(value, np.ndarray) else value
    return job


def seeded_generators(rng: np.random.Generator, count: int) -> NDArray[np.uint64]:
    """(4, count): a random SFC64 state for each path."""
    return rng.integers(2**64, size=(4, count), dtype=np.uint64)


class Rows:
    """Hands out consecutive rows."""

    def __init__(self, used: int = 0) -> None:
        self.used = used

    def take(self, count: int = 1) -> int:
        self.used += count
        return self.used - count
