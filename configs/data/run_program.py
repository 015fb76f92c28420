"""A model that is another program: write its input, run it, and read its output."""

import subprocess
import sys
from pathlib import Path

import numpy as np

# Put your own program here, such as ["OpenSees", "model.tcl"].
COMMAND = [sys.executable, "-S", str(Path(__file__).with_name("program.py")), "job.in", "job.out"]


def response(t, loads, parameters):
    # The working directory is this process's own, but it still holds the last call's files.
    Path("job.out").unlink(missing_ok=True)
    np.savetxt("job.in", [t[1], parameters["omega"], parameters["zeta"], *loads["w"]])
    done = subprocess.run(COMMAND, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"the program ended with status {done.returncode}: {done.stderr[-200:]}")
    # A program that stops early leaves NaN, which is never counted as safe.
    x, written = np.full(len(t), np.nan), np.loadtxt("job.out", ndmin=1)
    x[: len(written)] = written
    return {"x": x}
