"""From a problem file to a problem that is ready to solve, against the release."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.speed.release import RELEASE, release, today
from benchmarks.speed.timing import Row

STATES = 499
PROBLEM = """
system: {type: state_space, A: A.csv, B: B.csv}
excitation: {type: white_noise, intensity: 1}
time: {duration: 10, dt: 0.05}
failure: {output: state_1, threshold: 12, side: both}
"""
PLAN = """
import sys, time
from fpa.api import load, plan
started = time.process_time()
plan(load(sys.argv[1]))
print(time.process_time() - started)
"""


def dense_system():
    rng = np.random.default_rng(0)
    coupling = rng.standard_normal((STATES, STATES)) / np.sqrt(STATES)
    with TemporaryDirectory() as folder, release() as released:
        matrix = 3 * (coupling - coupling.T) + 0.1 * coupling - 0.5 * np.eye(STATES)
        np.savetxt(f"{folder}/A.csv", matrix, delimiter=",")
        np.savetxt(f"{folder}/B.csv", rng.standard_normal(STATES))
        (path := Path(folder, "dense.yaml")).write_text(PROBLEM)
        ours, theirs = (
            float(python("-c", PLAN, str(path), OPENBLAS_NUM_THREADS="1").output)
            for python in (today, released)
        )
    work = f"Planning a dense system of {STATES} states, CPU time, against release {RELEASE}"
    yield Row(work, f"{ours:.2f} s", f"{theirs:.1f} s", theirs / ours, 10, at_least=True)
