"""The part of the calibration on black boxes that may be called 2,000 times."""

import math
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import fmean, median

import fpa
from benchmarks.calibration.trials import FIRST_SEED, Case, Trial, Verdict, trial

FOLDER = Path(__file__).parent / "costly"
BUILDINGS = ("five-storeys", "degrading")
UNSEEN = ("mooring", "tower", "pier")  # the guides were improved on all but these
OTHERS = ("isolated", "torsion", "ship", "car", "rods")


@dataclass(frozen=True)
class Box(Case):
    def document(self, seed: int = 0) -> fpa.Document:
        return fpa.load(FOLDER / f"{self.name}.yaml", {**dict(self.settings), "solver.seed": seed})


def timed(case: Case, seed: int) -> tuple[Trial, float]:
    """The model runs in another process, so these seconds are fpa's own."""
    started = time.process_time()
    return trial(case, seed), time.process_time() - started


def row(case: Case, outcomes: list[tuple[Trial, float]]) -> list[str]:
    runs, seconds = zip(*outcomes, strict=True)
    verdict, calls = Verdict(list(runs), *case.reference), [run.evaluations for run in runs]
    return [
        case.name,
        f"{verdict.reference:.3g}",
        verdict.methods,
        f"{sum(run.converged for run in runs)} of {len(runs)}",
        str(sum(map(verdict.holds, runs))),
        "{:+.0%} ± {:.0%}".format(*verdict.bias),
        f"{median(run.cov or 0.0 for run in runs):.0%}",
        f"{median(calls):,.0f}, {max(calls):,}",
        f"{median(seconds):.0f}",
    ]


HEADER = [
    "Problem",
    "Reference",
    "Chosen",
    "Converged",
    "Intervals hold",
    "Bias",
    "Median c.o.v.",
    "Calls: median, most",
    "fpa's CPU seconds",
]


def _rows(pool: Executor, seeds: int, names: tuple[str, ...], **solver) -> Iterator[list[str]]:
    settings = tuple((f"solver.{key}", value) for key, value in solver.items())
    for case in (Box(name, settings) for name in names):
        chosen = range(FIRST_SEED, FIRST_SEED + max(2, seeds))
        yield row(case, list(pool.map(partial(timed, case), chosen)))


def costly(pool: Executor, seeds: int) -> Iterator[list[str]]:
    yield HEADER
    yield from _rows(pool, seeds // 4, (*BUILDINGS, *UNSEEN))
    yield from _rows(pool, seeds // 20, (*OTHERS, "misleading"))


def costly_tight(pool: Executor, seeds: int) -> Iterator[list[str]]:
    yield HEADER
    yield from _rows(pool, seeds // 20, BUILDINGS, target_cov=0.1, max_evaluations=1000)


def costly_subset(pool: Executor, seeds: int) -> Iterator[list[str]]:
    yield HEADER
    yield from _rows(pool, seeds // 10, BUILDINGS, method="subset")


def costly_frame(pool: Executor, seeds: int) -> Iterator[list[str]]:
    """The OpenSees frame at its own barrier, and against plain Monte Carlo at a commoner one."""
    yield ["Drift", "Method", "Runs", "Converged", "Mean estimate", "Calls a run: median, most"]
    counting = {
        "method": "monte_carlo",
        "target_cov": None,
        "samples": 2500,
        "max_evaluations": 2500,
    }
    for drift, solver in ((0.033, {}), (0.02, {"method": "guided"}), (0.02, counting)):
        settings = [(f"solver.{key}", value) for key, value in solver.items()]
        case = Case("opensees-frame", (("failure.threshold", drift), *settings))
        chosen = range(FIRST_SEED, FIRST_SEED + max(2, seeds // 50))
        runs = list(pool.map(partial(trial, case), chosen))
        mean, calls = fmean(run.estimate for run in runs), [run.evaluations for run in runs]
        error = math.hypot(*(run.estimate * run.cov for run in runs)) / len(runs)
        yield [
            f"{drift:.1%}",
            Verdict(runs, mean, 0.0).methods,
            str(len(runs)),
            str(sum(run.converged for run in runs)),
            f"{mean:.2e} ± {error / mean:.0%}",
            f"{median(calls):,.0f}, {max(calls):,}",
        ]
