"""The part of the calibration on structures that yield, stick and strike."""

from collections.abc import Iterator
from concurrent.futures import Executor

from benchmarks.calibration.storms import timed_table
from benchmarks.calibration.trials import Case

HARD = ("plastic", "slider", "bounce", "sticking", "stiff-friction")
NAMES = (*HARD, "collapse", "park-ang", "rocking-block")


def mechanics(pool: Executor, seeds: int) -> Iterator[list[str]]:
    return timed_table(pool, map(Case, NAMES), seeds // 5)
