"""Record what a feedback law is fitted to, straight into the layout of its regression."""

import numpy as np

from fpa.engine.base import SAFE
from fpa.engine.compiled.forward import ONES, Setup, Tracing, run_forward
from fpa.engine.steering import Starts, Steering, Trace, Wanted, Watch
from fpa.model.arrays import Floats

SIZED_ON = 8  # paths: one vector of lanes


def feature_sizes(
    setup: Setup, starts: Starts | None, watch: Watch, steering: Steering, wanted: Wanted
) -> Floats:
    """The usual peak of each feature. Single precision could not hold them in every unit."""
    rows = (setup.program.state_row + np.flatnonzero(wanted.features)).tolist()
    _, record = run_forward(
        setup, watch, starts=starts, steering=steering, recorded=rows, stops=True
    )
    peaks = np.fmax.reduce(np.abs(record, out=record), axis=2, initial=0.0)
    sizes = np.median(peaks, axis=0)
    sizes = np.where(sizes > 0, sizes, peaks.max(axis=0))
    return np.append(np.where((sizes > 0) & (sizes < np.inf), sizes, 1.0), 1.0)


def traced(
    setup: Setup,
    starts: Starts | None,
    watch: Watch,
    steering: Steering,
    wanted: Wanted,
    sizes: Floats,
) -> Trace:
    program, paths = setup.program, setup.fields["paths"]
    drives = (program.drive_row + np.flatnonzero(wanted.channels)).tolist()
    rows = [*drives, *(program.state_row + np.flatnonzero(wanted.features)).tolist(), ONES]
    out = np.zeros((watch.steps[-1] + 2, len(rows), paths), np.float32)
    tracing = Tracing(rows, np.append(np.ones(len(drives)), 1 / sizes), out)
    passages, _ = run_forward(
        setup, watch, starts=starts, steering=steering, tracing=tracing, stops=True
    )
    end = np.where(passages.step[:, 0] == SAFE, 0, passages.step[:, 0])
    steps = max(int(end.max()), 1)
    noise, features = out[1 : steps + 1, : len(drives)], out[:steps, len(drives) :]
    out[end, len(drives) :, np.arange(paths)] = 0.0
    features[..., passages.step[:, 0] == SAFE] = 0.0
    return Trace(noise, features, sizes, end)
