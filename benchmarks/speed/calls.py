"""What fpa adds to each call of a Python model, against the release."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.speed.release import RELEASE, Python, release, today
from benchmarks.speed.timing import Row

FEW, MANY = 200, 4200
MODEL = "def response(t, loads, parameters):\n    return {'x': loads['w']}\n"
PROBLEM = """
system: {type: python, file: model.py, outputs: [x]}
excitation:
  type: white_noise
  intensity: 0.02
  filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
  envelope: min((t/2)^2, 1, exp(-(t - 7)/2))
time: {duration: 10, dt: 0.02}
failure: {output: x, threshold: 3, side: both}
solver: {method: monte_carlo, max_evaluations: 5000, seed: 1}
"""


def _per_call(python: Python, folder: str) -> float:
    """The difference of two runs leaves out the start of the processes."""
    words = ["-m", "fpa", "run", f"{folder}/p.yaml", "--json", "--workers=1"]
    seconds = []
    for calls in (FEW, MANY):
        with TemporaryDirectory() as results:
            run = python(*words, "-o", f"{results}/run.h5", f"--set=solver.samples={calls}")
        seconds.append(run.answer["seconds"])
    return (seconds[1] - seconds[0]) / (MANY - FEW)


def call_overhead() -> Iterator[Row]:
    with TemporaryDirectory() as folder, release() as released:
        Path(folder, "model.py").write_text(MODEL)
        Path(folder, "p.yaml").write_text(PROBLEM)
        pairs = [[_per_call(python, folder) for python in (today, released)] for _ in range(5)]
    ours, theirs = map(median, zip(*pairs, strict=True))
    work = f"A call of a Python model that does nothing, against release {RELEASE}"
    yield Row(work, f"{ours * 1e3:.2f} ms", f"{theirs * 1e3:.2f} ms", ours / theirs, 0.3, False)
