"""Time functions and whole processes."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parents[2]
NOT_CONVERGED = 3


@dataclass(frozen=True)
class Row:
    """A ratio, and the bound that it should stay above, or below."""

    work: str
    ours: str
    theirs: str
    ratio: float
    target: float
    at_least: bool

    @property
    def cells(self) -> list[str]:
        met = self.ratio >= self.target if self.at_least else self.ratio <= self.target
        ratio = f"{self.ratio:,.0f}" if self.ratio >= 100 else f"{self.ratio:.3g}"
        target = f"{'at least' if self.at_least else 'at most'} {self.target:g}"
        return [self.work, self.ours, self.theirs, ratio, target, "met" if met else "**missed**"]


@dataclass(frozen=True)
class Process:
    cpu: float
    output: str

    @property
    def answer(self) -> dict:
        return json.loads(self.output)


def process(command: Sequence[str], **environment: str) -> Process:
    with subprocess.Popen(
        command,
        cwd=ROOT,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    ) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in (0, NOT_CONVERGED):
        raise subprocess.CalledProcessError(child.returncode, command, output)
    return Process(usage.ru_utime + usage.ru_stime, output)


def fpa_run(
    config: str | Path,
    *settings: str,
    workers: int | None = None,
    module: str = "fpa",
    **environment: str,
) -> Process:
    file = str(config) if isinstance(config, Path) else f"configs/{config}.yaml"
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", module, "run", file, "--json"]
        command += ["-o", f"{folder}/run.h5", *(f"--set={setting}" for setting in settings)]
        run = process(command + [f"--workers={workers}"] * bool(workers), **environment)
    if module == "fpa" and not run.answer["converged"]:
        raise RuntimeError(f"{file} did not converge with {settings}")
    return run


def megabytes(config: str, *settings: str) -> float:
    return float(fpa_run(config, *settings, workers=1, module="benchmarks.memory").output)


def side_by_side(*functions: Callable[[], object], repeats: int = 7) -> list[float]:
    """Median wall times after a warm-up, taken in turns so that drift hits all alike."""
    times: list[list[float]] = [[] for _ in functions]
    for _ in range(repeats + 1):
        for record, function in zip(times, functions, strict=True):
            started = time.perf_counter()
            function()
            record.append(time.perf_counter() - started)
    return [median(record[1:]) for record in times]
