"""Lay out and run one job of the forward kernel."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fpa.engine.base import SAFE
from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.cache import load_program
from fpa.engine.compiled.program import Program
from fpa.engine.compiled.sharing import aligned, run_on_cores
from fpa.engine.steering import Passages, Starts, Steering, Watch
from fpa.model.arrays import Floats, Singles

ONES = -1  # stands for a row that is 1 in every lane


@dataclass(frozen=True)
class Setup:
    """A batch as both kernels need it: the job's common fields, and each path's first rows."""

    program: Program
    fields: dict[str, Any]
    initial: Floats  # (states, paths)
    coefficients: Floats  # (random coefficients, paths)

    def job(self, rows: int, **sources: str) -> dict[str, Any]:
        """`sources` are those of further programs, by the field that takes each one's address."""
        program = self.program
        sources["program"] = program.forward_source
        loaded = {field: load_program(source) for field, source in sources.items()}
        table = np.zeros((rows, self.initial.shape[1]))
        table[program.state_row :][: program.states] = self.initial
        table[program.coefficient_row :][: len(self.coefficients)] = self.coefficients
        job = self.fields | {field: each.address for field, each in loaded.items()}
        job["scratch"] = aligned(max(each.scratch for each in loaded.values()))
        return job | {"table": table, "rows": rows, "work": aligned(rows * ws.STRIDE)}


@dataclass(frozen=True)
class Tracing:
    """Rows to be scaled into `out`, (steps + 1, rows, paths), for as long as each path runs."""

    rows: Sequence[int]
    scales: Floats
    out: Singles


def run_forward(
    setup: Setup,
    watch: Watch,
    *,
    starts: Starts | None = None,
    steering: Steering | None = None,
    recorded: Sequence[int] = (),
    tracing: Tracing | None = None,
    stops: bool = False,
) -> tuple[Passages, Floats]:
    """With `starts` the kernel draws the white noise. With `stops` it drops paths that are done.

    The second result holds the recorded rows as (paths, rows, steps + 1), NaN once a path ends.
    """
    program, paths, steps = setup.program, setup.fields["paths"], setup.fields["steps"]
    laws, levels = 0 if steering is None else len(steering.onsets), len(watch.levels)
    components = 0 if steering is None else laws * len(steering.strengths)
    rows = ws.Rows(program.rows)
    own = {name: rows.take() for name in ("next", "passed", "path", "law", "strength", "onset")}
    own |= {"offset": rows.take(), "sums": rows.take(2)}
    own |= {
        "peak": rows.take(program.limits),
        "random": rows.take(4),
        "ratio": rows.take(components),
    }
    own |= {"spare": rows.take(program.channels), "shift": rows.take(laws * program.channels)}
    ones = rows.take()
    checked = np.zeros(steps + 1, np.int64)
    checked[watch.steps] = 1
    job: dict[str, Any] = setup.job(rows.used) | {
        f"{name}_row": index for name, index in own.items()
    }
    job |= {
        "health_row": program.health_row,
        "checked": checked,
        "last_step": steps if recorded and not stops else watch.steps[-1],
        "scales": np.ascontiguousarray(watch.scales, float),
        "levels": levels,
        "level_values": np.append(watch.levels, np.inf),
        "stops": stops,
        "peaks": np.empty((paths, program.limits)),
        "event_step": np.full((paths, levels), SAFE, np.int64),
        "event_limit": np.zeros((paths, levels), np.int64),
        "event_ratio": np.zeros((paths, levels, components)),
        "recorded": len(recorded),
        "recorded_rows": np.array(recorded, np.int64),
        "record": np.full((paths, len(recorded), steps + 1), np.nan),
        "draws": starts is not None,
    }
    table = job["table"]
    table[own["peak"] :][: program.limits] = -np.inf
    table[own["next"]] = job["level_values"][0]
    table[own["path"]].view(np.int64)[:] = np.arange(paths)
    table[own["offset"]].view(np.int64)[:] = np.arange(paths) * job["path_stride"]
    table[own["law"]] = -1
    if starts is not None:
        table[own["random"] :][:4].view(np.uint64)[:] = starts.generators
    if steering is not None:
        features = len(program.feature_names)
        assert steering.gains.shape == (steps, laws, program.channels, features + 1)
        assert steering.onsets.shape == (laws, steps)
        job |= {"laws": laws, "features": features, "strengths": len(steering.strengths)}
        job["strength_values"] = np.array(steering.strengths, float)
        job |= {
            key: np.ascontiguousarray(getattr(steering, key), float) for key in ("gains", "onsets")
        }
        if starts is not None:
            table[own["law"]], strength = np.divmod(starts.component, len(steering.strengths))
            table[own["strength"]] = job["strength_values"][strength]
            table[own["onset"]] = starts.onset
    if tracing is not None:
        table[ones] = 1.0
        job |= {"traced": len(tracing.rows), "trace_scales": tracing.scales, "trace": tracing.out}
        job["traced_rows"] = np.array([ones if i == ONES else i for i in tracing.rows], np.int64)
    run_on_cores("simulate", ws.SIMULATE_JOB, job, int(job["last_step"]))
    passages = Passages(job["event_step"], job["event_limit"], job["event_ratio"], job["peaks"])
    return passages, job["record"]
