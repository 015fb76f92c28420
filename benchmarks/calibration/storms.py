"""The part of the calibration on long runs under steady loads."""

import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import fpa
from benchmarks.calibration.trials import FIRST_SEED, Case, Trial, Verdict, trial

FOLDER = Path(__file__).parent / "storms"
NAMES = sorted(path.stem for path in FOLDER.glob("*.yaml"))
LONGER = 10
WITHOUT_RATE = ("coherent-wind", "sea-states")  # one instant; and no one rate for all parameters


@dataclass(frozen=True)
class StormCase(Case):
    def document(self, seed: int = 0) -> fpa.Document:
        return fpa.load(FOLDER / f"{self.name}.yaml", {**dict(self.settings), "solver.seed": seed})


def _timed(case: Case, seed: int) -> tuple[Trial, float]:
    started = time.process_time()
    return trial(case, seed), time.process_time() - started


def storms(pool: Executor, seeds: int) -> Iterator[list[str]]:
    return timed_table(pool, map(StormCase, NAMES), seeds // 5)


def timed_table(pool: Executor, cases: Iterable[Case], seeds: int) -> Iterator[list[str]]:
    yield [
        "Problem",
        "Reference",
        "Chosen",
        "Intervals hold",
        "Converged",
        "Bias",
        "Evaluations: median, most",
        "CPU seconds",
    ]
    for case in cases:
        chosen = range(FIRST_SEED, FIRST_SEED + max(2, seeds))
        runs, seconds = zip(*pool.map(partial(_timed, case), chosen), strict=True)
        verdict, work = Verdict(list(runs), *case.reference), [run.evaluations for run in runs]
        yield [
            case.name,
            f"{verdict.reference:.3g}",
            verdict.methods,
            f"{sum(map(verdict.holds, runs))} of {len(runs)}",
            str(sum(run.converged for run in runs)),
            "{:+.1%} ± {:.1%}".format(*verdict.bias),
            f"{median(work):,.0f}, {max(work):,}",
            f"{median(seconds):.1f}",
        ]


def duration(pool: Executor, seeds: int) -> Iterator[list[str]]:
    yield ["Problem", "CPU seconds", f"{LONGER} times as long", "Ratio", "Converged"]
    for case in map(StormCase, sorted(set(NAMES) - set(WITHOUT_RATE))):
        longer = LONGER * case.document().spec.time.duration.value
        cases = case, StormCase(case.name, (("time.duration", longer),))
        (_, short), (run, long) = pool.map(partial(_timed, seed=FIRST_SEED), cases)
        figures = f"{short:.1f}", f"{long:.1f}", f"{long / short:.2f}"
        yield [case.name, *figures, "yes" if run.converged else "no"]
