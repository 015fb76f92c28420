"""Whole runs of twenty Bouc-Wen storeys: against the release, and on two workers."""

import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.speed.release import RELEASE, Python, release, today
from benchmarks.speed.timing import Process, Row

FILE = Path(__file__).with_name("twenty-storeys.yaml")
SEEDS = (1, 2, 3)
COMPILE_ONLY = ("solver.method=monte_carlo", "solver.samples=128")


def _run(python: Python, *settings: str, workers: int = 1, **environment: str) -> Process:
    with TemporaryDirectory() as folder:
        words = ["-m", "fpa", "run", str(FILE), "--json", "-o", f"{folder}/run.h5"]
        words += [f"--workers={workers}", *(f"--set={setting}" for setting in settings)]
        return python(*words, OPENBLAS_NUM_THREADS="1", **environment)


def _described(run: Process) -> str:
    answer, remark = run.answer, "" if run.answer["converged"] else ", not converged"
    return f"{run.cpu:.0f} s ({answer['evaluations']:,} for {answer['cov']:.1%}{remark})"


def tall_building() -> Iterator[Row | str]:
    with TemporaryDirectory() as cache:
        cold = _run(today, *COMPILE_ONLY, FPA_CACHE=cache).cpu
    _run(today, "solver.seed=0", workers=2)
    runs: dict[int, list[tuple[float, Process]]] = {1: [], 2: []}
    for seed in SEEDS:
        for workers, record in runs.items():
            started = time.perf_counter()
            run = _run(today, f"solver.seed={seed}", workers=workers)
            record.append((time.perf_counter() - started, run))
    with release() as released:
        _run(released, *COMPILE_ONLY)
        theirs = _run(released, "solver.seed=1", "solver.target_cov=0.1")
    ours = sorted((run for _, run in runs[1]), key=lambda run: run.cpu)[len(SEEDS) // 2]
    work = f"Twenty Bouc-Wen storeys to 5%, CPU time, against release {RELEASE} asked for 10%"
    yield Row(work, _described(ours), _described(theirs), theirs.cpu / ours.cpu, 2, at_least=True)
    one, two = (median(seconds for seconds, _ in record) for record in runs.values())
    work = "The same whole run on two workers, against one"
    yield Row(work, f"{two:.1f} s", f"{one:.1f} s", one / two, 1.6, at_least=True)
    yield f"Compiling the twenty storeys into an empty cache takes {cold:.0f} s of CPU time."
