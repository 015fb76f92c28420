"""Whole runs to 5% of structures that yield, stick and strike."""

import sys
from pathlib import Path
from statistics import median

from benchmarks.calibration.nonsmooth import HARD
from benchmarks.speed.commands import IMPORTS
from benchmarks.speed.timing import ROOT, Row, fpa_run, process

FOLDER = ROOT / "benchmarks" / "calibration" / "mechanics"
SEEDS = (1, 2, 3)
# In place of the bilinear spring, with the barrier that makes failure as rare.
BOUC_WEN = (
    "system={type: oscillator, omega: 4*pi, zeta: 0.05, base: w}",
    "system.bouc_wen={yield_displacement: 0.015, alpha: 0}",
    "failure.threshold=0.3",
)


def _cpu(file: Path, *settings: str) -> float:
    """The median also leaves out a first run that has to compile."""
    return median(fpa_run(file, *settings, f"solver.seed={seed}", workers=1).cpu for seed in SEEDS)


def hard_mechanics():
    imports = median(process([sys.executable, "-c", IMPORTS]).cpu for _ in range(5))
    for name in HARD:
        seconds = _cpu(FOLDER / f"{name}.yaml")
        work = f"`{name}` to 5%, CPU time, against importing the libraries"
        yield Row(work, f"{seconds:.1f} s", f"{imports:.2f} s", seconds / imports, 25, False)


def against_bouc_wen():
    bilinear, smooth = (_cpu(FOLDER / "plastic.yaml", *settings) for settings in ((), BOUC_WEN))
    work = "A bilinear oscillator to 5%, CPU time, against a Bouc-Wen one"
    yield Row(work, f"{bilinear:.1f} s", f"{smooth:.1f} s", bilinear / smooth, 3, at_least=False)
