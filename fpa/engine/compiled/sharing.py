"""Share the paths of one job among the cores."""

from typing import Any

import numpy as np

from fpa.engine.compiled.cache import run_kernel
from fpa.engine.cores import in_parts
from fpa.model.arrays import Floats

VECTOR = 8  # lanes
PRIVATE = ("work", "scratch", "tape", "rounds_used")  # not indexed by path


def run_on_cores(name: str, kind: np.dtype[np.void], job: dict[str, Any], steps: int) -> None:
    def run(paths: slice) -> None:
        own = {key: aligned(len(job[key])) for key in PRIVATE if paths.start and key in job}
        own["scalars"] = job["scalars"].copy()
        run_kernel(name, kind, job | own | {"first_path": paths.start, "end_path": paths.stop})

    in_parts(run, job["paths"], job["rows"] * job["substeps"] * steps, VECTOR)


def aligned(size: int) -> Floats:
    """Zeros that start on a cache line, so that no vector straddles two."""
    memory = np.zeros(size + 8)
    return memory[-memory.ctypes.data % 64 // 8 :]
