"""Run the example of docs/earthquakes.md, print its results, and draw its figures."""

import sys
from pathlib import Path

import fpa
from fpa.report.figures import pictures
from fpa.report.terminal import render

ROOT = Path(__file__).parent.parent
IMAGES = ROOT / "docs" / "images"
KEPT = ROOT / "runs"


def main() -> None:
    building = fpa.load(ROOT / "configs" / "earthquake-building.yaml", {"solver.seed": 1})
    hazard = ROOT / "configs" / "data" / "hazard.csv"
    fragility = fpa.sweep_fragility(
        building, "ag", [3, 4, 5, 6.5, 9], hazard=hazard, output=KEPT / "fragility.h5", force=True
    )
    sizing = fpa.sweep_parameter(
        building,
        "damper",
        [400, 1600],
        target_probability=1e-3,
        output=KEPT / "sizing.h5",
        force=True,
    )
    IMAGES.mkdir(exist_ok=True)
    draw(fragility, {"fragility": "fragility", "risk": "risk"})
    draw(sizing, {"response-spectrum": "response-spectrum", "sweep": "sizing"})


def draw(sweep: fpa.Sweep, files: dict[str, str]) -> None:
    """`files` names the file of each figure that is wanted from the report."""
    sys.stdout.write(f"{render(sweep)}\n\n")
    for picture in pictures([("", sweep)], "svg"):
        if picture.name in files:
            (IMAGES / f"{files[picture.name]}.svg").write_bytes(picture.content)


if __name__ == "__main__":
    main()
