"""The compiled kernel against JAX, against C, and against its own adjoint."""

import ctypes
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import fpa
from benchmarks.speed.models import HYSTERETIC_NOISE
from benchmarks.speed.timing import ROOT, Row, process, side_by_side
from fpa.solvers.monte_carlo import MonteCarlo
from fpa.study.plan import plan

PATHS = 4096


def _problem(name="hysteretic-rare"):
    return plan(fpa.load(ROOT / "configs" / f"{name}.yaml", {"time.substeps": 1})).problem


def against_jax():
    problem, rng = _problem(), np.random.default_rng(1)
    theirs = process([sys.executable, "-m", "benchmarks.speed.jax_peer"]).answer
    (seconds,) = side_by_side(lambda: MonteCarlo().draw(problem, rng, 4 * PATHS))
    ours = seconds / (4 * PATHS * problem.grid.steps) * 1e9
    yield Row(
        "Monte Carlo per path-step with random numbers, one core, against JAX",
        f"{ours:.1f} ns",
        ", ".join(f"{name} {value:.0f} ns" for name, value in theirs.items()),
        min(theirs.values()) / ours,
        4,
        at_least=True,
    )


def against_c():
    problem = _problem()
    u, peak = problem.normals(np.random.default_rng(1), PATHS), np.empty(PATHS)
    with TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name("hysteretic.c"), f"{folder}/hysteretic.so"
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, source, "-o", library], check=True)
        loop = ctypes.CDLL(library).peaks
    loop.argtypes = [ctypes.c_void_p, *[ctypes.c_long] * 2, *[ctypes.c_double] * 2, ctypes.c_void_p]
    ours, theirs = side_by_side(
        lambda: problem.peaks(u),
        lambda: loop(u.ctypes.data, *u.shape, 0.1, HYSTERETIC_NOISE, peak.ctypes.data),
        repeats=21,
    )
    np.testing.assert_allclose(problem.peaks(u).excess[:, 0] + 25, peak, atol=1e-7)
    per_step = (f"{seconds / u.size * 1e9:.2f} ns" for seconds in (ours, theirs))
    yield Row("The kernel alone, against C", *per_step, ours / theirs, 1.25, at_least=False)


def gradient_cost():
    problem = _problem()
    for paths in (1, 128):
        u = problem.normals(np.random.default_rng(1), paths)
        limit, step = np.zeros(paths, int), np.full(paths, problem.grid.steps)
        gradient, forward = side_by_side(
            lambda u=u, limit=limit, step=step: problem.gradient(u, limit, step),
            lambda u=u: problem.peaks(u),
            repeats=51,
        )
        times = (f"{seconds * 1e3:.2f} ms" for seconds in (gradient, forward))
        work = f"Gradients of {paths} path{'s' * (paths > 1)}, against a forward run"
        yield Row(work, *times, gradient / forward, 5, at_least=False)
