"""The memory that a large sparse model takes."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy import sparse

from benchmarks.speed.timing import Row, fpa_run

SIDE, OUTPUTS = 100, 100
PROBLEM = """
system:
  type: matrices
  mass: mass.npy
  stiffness: stiffness.npz
  damping: {type: modal, zeta: 0.03}
  modes: 50
  base: w
  influence: 1
  output_matrix: outputs.npz
excitation:
  type: white_noise
  intensity: 0.01
  filter: {type: kanai_tajimi, omega: 15.7, zeta: 0.6}
  envelope: min((t/4)^2, 1, exp(-(t - 70)/4))
time: {duration: 100, dt: 0.01}
failure: {output: outputs, threshold: 0.5, side: both}
solver: {target_cov: 0.1, seed: 1}
"""


def large_model() -> Iterator[Row]:
    """A square net of masses, held along one edge; the outputs lie on its diagonal."""
    stretch = sparse.eye_array(SIDE) - sparse.eye_array(SIDE, k=-1)
    across = stretch.tocsr()[1:]
    stiffness = 1e5 * sparse.kronsum(stretch.T @ stretch, 0.7 * across.T @ across)
    diagonal = np.linspace(0, SIDE**2 - 1, OUTPUTS).astype(int)
    with TemporaryDirectory() as folder:
        sparse.save_npz(f"{folder}/stiffness.npz", stiffness.tocsr())
        sparse.save_npz(f"{folder}/outputs.npz", sparse.eye_array(SIDE**2).tocsr()[diagonal])
        np.save(f"{folder}/mass.npy", np.ones(SIDE**2))
        (path := Path(folder, "net.yaml")).write_text(PROBLEM)
        run = fpa_run(path, workers=1, module="benchmarks.memory")
    megabytes = float(run.output)
    work = "10,000 degrees of freedom, 50 modes, 100 outputs, 10,000 steps: memory against 1 GB"
    yield Row(
        work, f"{megabytes:.0f} MB, in {run.cpu:.0f} s", "1,024 MB", megabytes / 1024, 1, False
    )
