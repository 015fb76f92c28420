"""Reading large matrices, each in a fresh process: `python -m benchmarks.data_files`.

It rewrites the table of docs/data-files.md, and needs the git history for the earlier reader.
"""

import json
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.markdown import machine, replace_section, table

ROOT = Path(__file__).parent.parent
RELEASE = "77b2b0b"  # its reader went through every line in Python
BAND = 10
SMALL, LARGE = 60_000, 600_000  # degrees of freedom, for files of 21 and 226 MB
REPEATS = 3

# Imports come before the clock starts. The memory is that of the whole process.
PROGRAM = """
import json, sys, time
import scipy.io, scipy.sparse
from fpa.spec.datafiles import read_matrix
from fpa.spec.files import FileStore
started = time.process_time()
reader, file = sys.argv[1:]
found = scipy.io.mmread(file).tocsr() if reader == "scipy" else read_matrix(FileStore(), file)
seconds = time.process_time() - started
peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1024
print(json.dumps([seconds, peak, abs(getattr(found, "values", found)).sum()]))
"""


def write_banded(path: Path, size: int, banner: bool) -> float:
    """The lower triangle of a positive definite matrix. Returns the sum of all magnitudes."""
    columns = np.repeat(np.arange(1, size + 1), BAND)
    rows = columns + np.tile(np.arange(BAND), size)
    rows, columns = rows[rows <= size], columns[rows <= size]
    values = np.where(rows == columns, 2.0 * BAND, 0.0) - np.random.default_rng(0).random(len(rows))
    with path.open("w") as stream:
        if banner:
            stream.write(
                f"%%MatrixMarket matrix coordinate real symmetric\n{size} {size} {len(rows)}\n"
            )
        entries = zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True)
        stream.writelines(f"{row} {column} {value: .16e}\n" for row, column, value in entries)
    return float(np.abs(values) @ np.where(rows == columns, 1, 2))


def measured(reader: str, file: Path, total: float, source: Path = ROOT) -> tuple[float, float]:
    command = [sys.executable, "-c", PROGRAM, reader, str(file)]
    output = subprocess.run(command, cwd=source, check=True, capture_output=True).stdout
    seconds, megabytes, found = json.loads(output)
    if not np.isclose(found, total, rtol=1e-9):
        raise ValueError(f"{reader} in {source} read another matrix from {file}")
    return seconds, megabytes


def rows_for(folder: Path, size: int, release: Path | None) -> list[list[str]]:
    market, abaqus = folder / "market.mtx", folder / "abaqus.mtx"
    total = write_banded(market, size, banner=True)
    write_banded(abaqus, size, banner=False)
    readers = {
        "Matrix Market": ("fpa", market, total),
        "the same by `scipy.io.mmread`, unchecked": ("scipy", market, total),
        **({f"the same by release {RELEASE}": ("fpa", market, total, release)} if release else {}),
        "the same entries as an Abaqus list": ("fpa", abaqus, total),
    }
    runs = [{name: measured(*each) for name, each in readers.items()} for _ in range(REPEATS)]
    seconds = {name: median(run[name][0] for run in runs) for name in readers}
    return [
        [
            f"{market.stat().st_size / 1e6:.0f} MB",
            name,
            f"{seconds[name]:.2f} s",
            f"{seconds[name] / seconds['Matrix Market']:.2g}",
            f"{runs[0][name][1]:,.0f} MB",
        ]
        for name in readers
    ]


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.check_output(["git", "archive", RELEASE, "fpa"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        rows = rows_for(folder, SMALL, folder) + rows_for(folder, LARGE, None)
    text = table(["File", "Format", "CPU time", "Ratio", "Peak memory"], rows)
    print(text)
    replace_section("performance.md", "reading", f"{text}\n\n{machine('numpy', 'scipy')}")


if __name__ == "__main__":
    main()
