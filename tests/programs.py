"""Run generated programs on arrays, without a kernel around them."""

import numpy as np

from fpa.engine.compiled import cache
from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.codegen import program_source
from fpa.engine.compiled.compiler import program_code
from fpa.engine.compiled.target import host


def compiled(assignments, target=None):
    """A function from the first rows, of any length, and the scalars to the rows assigned."""
    address, owner = cache.link(program_code(program_source({0: assignments}), target or host()))
    entry = cache._Program(address)

    def run(*rows, scalars=(), lanes=ws.LANES):
        given = np.array(np.broadcast_arrays(*rows), float).reshape(len(rows), -1)
        work = np.zeros((max(len(rows), *assignments) + 1, ws.STRIDE))
        memory = np.array(scalars, float), work, np.zeros(entry(-1, None, None, None, 0))
        found = np.empty((len(assignments), given.shape[1]))
        for first in range(0, given.shape[1], lanes):
            count = min(lanes, given.shape[1] - first)
            work[: len(rows), :count] = given[:, first : first + count]
            entry(0, *(array.ctypes.data for array in memory), count)
            found[:, first : first + count] = work[list(assignments), :count]
        return found

    run.owner = owner
    return run
