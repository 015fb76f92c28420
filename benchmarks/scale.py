"""Two large models, each solved in a fresh process: `python -m benchmarks.scale`."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.memory import peak_megabytes

Figures = dict[str, Any]

SIDE, MODES, OUTPUTS, STEPS = 100, 50, 100, 10_000
STOREYS = 20
GROUND = {"type": "kanai_tajimi", "omega": 15.7, "zeta": 0.6}


def sparse_model() -> Figures:
    """10,000 degrees of freedom in 50 modes, with 100 outputs and 10,000 steps."""
    return _in_fresh_process(_solve_sparse_model)


def hysteretic_building() -> Figures:
    """20 Bouc-Wen storeys, from an empty kernel cache."""
    return _in_fresh_process(_solve_hysteretic_building)


def _solve_sparse_model(folder: Path) -> Figures:
    """A square net of masses, held along one edge; the outputs lie on its diagonal."""
    from scipy import sparse

    stretch = sparse.eye_array(SIDE) - sparse.eye_array(SIDE, k=-1)
    across = stretch.tocsr()[1:]
    stiffness = 1e5 * sparse.kronsum(stretch.T @ stretch, 0.7 * across.T @ across)
    sparse.save_npz(folder / "stiffness.npz", stiffness.tocsr())
    np.save(folder / "mass.npy", np.ones(SIDE**2))
    diagonal = np.linspace(0, SIDE**2 - 1, OUTPUTS).astype(int)
    sparse.save_npz(folder / "outputs.npz", sparse.eye_array(SIDE**2).tocsr()[diagonal])
    system = {
        "type": "matrices",
        "mass": "mass.npy",
        "stiffness": "stiffness.npz",
        "damping": {"type": "modal", "zeta": 0.03},
        "modes": MODES,
        "base": "w",
        "influence": 1,
        "output_matrix": "outputs.npz",
    }
    problem = {
        "system": system,
        "excitation": _earthquake(0.01, strong_until=70),
        "time": {"duration": STEPS / 100, "dt": 0.01},
        "failure": {"output": "outputs", "threshold": 0.5, "side": "both"},
        "solver": {"target_cov": 0.1},
    }
    return _solved(problem, folder)


def _solve_hysteretic_building(folder: Path) -> Figures:
    system = {
        "type": "shear_building",
        "storeys": STOREYS,
        "mass": 4e5,
        "stiffness": np.linspace(8e8, 3e8, STOREYS).tolist(),
        "damping": {"type": "rayleigh", "zeta": 0.05},
        "bouc_wen": {"alpha": 0.1, "yield_displacement": 0.02, "n": 2},
        "height": 3.5,
        "base": "w",
    }
    problem = {
        "system": system,
        "excitation": _earthquake(0.005, strong_until=12),
        "time": {"duration": 20, "dt": 0.02},
        "failure": {"output": "drift_ratios", "threshold": 0.009, "side": "both"},
        "solver": {"target_cov": 0.1},
    }
    cold, warm = _solved(problem, folder, first_path_only=True), _solved(problem, folder)
    return warm | {"compile_seconds": cold["seconds"]}


def _earthquake(intensity: float, strong_until: float) -> dict[str, Any]:
    envelope = f"min((t/4)^2, 1, exp(-(t - {strong_until})/4))"
    return {"type": "white_noise", "intensity": intensity, "filter": GROUND, "envelope": envelope}


def _solved(problem: dict[str, Any], folder: Path, first_path_only: bool = False) -> Figures:
    """Times are of the processor, so that a busy machine does not change them."""
    from fpa.solvers.context import SerialPool
    from fpa.spec.document import document_from_dict
    from fpa.study.plan import plan
    from fpa.study.run import run

    started = time.process_time()
    planned = plan(document_from_dict(problem, folder))
    if first_path_only:
        planned.problem.peaks(np.zeros((1, planned.problem.dimension)))
        return {"seconds": time.process_time() - started}
    result = run(planned, seed=1, pool=SerialPool())
    answer = result.answer
    return {
        "method": answer.method,
        "estimate": answer.estimate,
        "cov": answer.cov,
        "converged": answer.converged,
        "evaluations": result.evaluations,
        "seconds": time.process_time() - started,
        "peak_megabytes": peak_megabytes(),
    }


def _in_fresh_process(solve: Callable[[Path], Figures]) -> Figures:
    with TemporaryDirectory() as folder:
        finished = subprocess.run(
            [sys.executable, "-m", "benchmarks.scale", solve.__name__, folder],
            cwd=Path(__file__).parent.parent,
            env=os.environ | {"FPA_CACHE": folder, "OPENBLAS_NUM_THREADS": "1"},
            stdout=subprocess.PIPE,
            check=True,
        )
    figures: Figures = json.loads(finished.stdout)
    return figures


if __name__ == "__main__":
    if len(sys.argv) == 3:
        print(json.dumps(globals()[sys.argv[1]](Path(sys.argv[2]))))
    else:
        print(json.dumps({f.__name__: f() for f in (sparse_model, hysteretic_building)}, indent=2))
