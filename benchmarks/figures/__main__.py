"""Run the manual's examples with seed 1, print their results, and draw their pictures."""

import argparse
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.figures.parts import PAGE, PARTS, Part
from benchmarks.figures.screenshot import photograph

ROOT = Path(__file__).parents[2]
IMAGES = ROOT / "docs" / "images"
KEPT = ROOT / "runs" / "figures"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.figures", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"all by default: {', '.join(PARTS)}")
    parser.add_argument("--kept", action="store_true", help="draw from the last run's results")
    parser.add_argument("--workers", help="as for fpa run")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    KEPT.mkdir(parents=True, exist_ok=True)
    for name in given.parts or PARTS:
        part, result = PARTS[name], KEPT / f"{name}.h5"
        words = [*shlex.split(part.command)[1:], "--set", "solver.seed=1", "--force", "-o", result]
        if words[0] == "simulate":  # it draws its one figure itself
            (image,) = part.images
            fpa(*words, "--plot", IMAGES / image)
            continue
        if not given.kept:
            fpa(*words, *(["--workers", given.workers] if given.workers else []))
        draw(part, result)


def draw(part: Part, result: Path) -> None:
    with TemporaryDirectory() as folder:
        page = Path(folder) / "page.html"
        fpa("report", result, "--figures", folder, "--format", "svg", "--html", page, quiet=True)
        for image, figure in part.images.items():
            if figure == PAGE:
                photograph(page, IMAGES / image)
            else:
                shutil.copyfile(Path(folder) / f"{figure}.svg", IMAGES / image)


def fpa(*words: str | Path, quiet: bool = False) -> None:
    """A result that has not converged stops the work too: the manual should show none."""
    command = [sys.executable, "-m", "fpa", *map(str, words)]
    done = subprocess.run(command, cwd=ROOT, capture_output=quiet, text=True)
    if done.returncode:
        sys.exit(done.stderr or f"fpa {words[0]} ended with status {done.returncode}.")


if __name__ == "__main__":
    main()
