"""Run a study of a Python model: spread its calls, and report the samples that it fails on."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import TypeVar, cast

import numpy as np

from fpa.engine.external.callers import Caller, LocalCaller, Replies, Request
from fpa.engine.external.processes import Reply, close_idle
from fpa.engine.external.store import ResponseStore
from fpa.engine.external.supervision import Faults, Supervision, supervised
from fpa.model.arrays import Floats
from fpa.model.external import Code
from fpa.results.types import Answer, Result, Sweep
from fpa.solvers.context import Context, Pool, SerialPool
from fpa.study.checkpoints.journal import Checkpoint, response_room
from fpa.study.execution.threads import ThreadPool

Finished = TypeVar("Finished", bound=Result | Sweep)

TASK_SECONDS = 0.1  # quicker calls travel together, as a task costs some 5 ms (rule of thumb)


def run_supervised(
    work: Callable[[Context], Finished], context: Context, budget: float
) -> Finished:
    """The study runs here and only the calls are spread, so every phase uses all the workers."""
    journal = context.journal
    store = (
        journal.responses
        if isinstance(journal, Checkpoint)
        else ResponseStore(response_room(budget))
    )
    try:
        with supervised(Supervision(_caller(context.pool), store)) as supervision:
            finished: Result | Sweep = work(replace(context, pool=SerialPool()))
    finally:
        close_idle()
    if isinstance(finished, Result):
        return cast(Finished, replace(finished, answer=_with_faults(finished.answer, supervision)))
    points = (replace(p, answer=_with_faults(p.answer, supervision)) for p in finished.points)
    return cast(Finished, replace(finished, points=tuple(points)))


def _caller(pool: Pool) -> Caller:
    if isinstance(pool, ThreadPool):
        return LocalCaller(pool.workers)
    return LocalCaller() if isinstance(pool, SerialPool) else _ClusterCaller(pool)


@dataclass
class _ClusterCaller:
    pool: Pool
    seconds: float = math.inf  # of one call, in the latest task

    def replies(self, code: Code, requests: Sequence[Request]) -> Replies:
        size = max(1, int(TASK_SECONDS / self.seconds))
        tasks = (requests[first : first + size] for first in range(0, len(requests), size))
        with closing(self.pool.map(_called, code, tasks)) as outcomes:
            for number, (replies, seconds) in enumerate(outcomes):
                self.seconds = max(seconds / len(replies), 1e-3)
                yield from enumerate(replies, number * size)


def _called(code: Code, requests: Sequence[Request]) -> tuple[list[Reply], float]:
    started = time.monotonic()
    replies = [reply for _, reply in LocalCaller().replies(code, requests)]
    return replies, time.monotonic() - started


def _with_faults(answer: Answer, supervision: Supervision) -> Answer:
    early, late = supervision.early, supervision.late
    if late.count:
        note = f"The model gave up on {_samples(late)} after passing a barrier. {_first(late)}"
        answer = replace(answer, notes=(*answer.notes, note))
    if not early.count:
        return answer
    warning = (
        f"The model gave no response for {_samples(early)}. These count as failures, so the "
        f"estimate may be too high. {_first(early)} The result file keeps the first "
        f"{len(early.first)} as `faulty_samples`."
    )
    listed = [{"cause": fault.cause, "parameters": fault.parameters} for fault in early.first]
    return replace(
        answer,
        converged=False,
        warnings=(warning, *answer.warnings),
        details=answer.details | {"faults": {"count": early.count, "first": listed}},
        arrays=answer.arrays | {"faulty_samples": _stacked(early)},
    )


def _stacked(faults: Faults) -> Floats:
    """A sweep may change the number of variables; samples of another size are left out."""
    return np.array([f.u for f in faults.first if len(f.u) == len(faults.first[0].u)])


def _samples(faults: Faults) -> str:
    return f"{faults.count:,} sample{'s' * (faults.count > 1)}"


def _first(faults: Faults) -> str:
    fault = faults.first[0]
    values = ", ".join(f"{name} = {value:.6g}" for name, value in fault.parameters.items())
    return f"On the first{f', with {values},' if values else ''} it {fault.cause}."
