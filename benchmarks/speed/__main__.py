"""Rewrite the table of docs/performance.md. With parts named, only print those."""

import sys

from threadpoolctl import threadpool_limits

from benchmarks.markdown import machine, replace_section, table
from benchmarks.speed import commands, kernels, openturns_peer
from benchmarks.speed.timing import Row

PARTS = (
    openturns_peer.to_five_percent,
    kernels.against_jax,
    kernels.against_c,
    commands.two_workers,
    openturns_peer.design_point,
    kernels.gradient_cost,
    commands.start_up,
    commands.growth,
    commands.threshold_sweeps,
    commands.large_models,
)
PACKAGES = ("numpy", "scipy", "numba", "openturns", "jax", "diffrax")


def main(names: list[str]) -> None:
    rows, remarks = [], []
    for part in PARTS:
        if names and part.__name__ not in names:
            continue
        for found in part():
            print(" | ".join(found.cells) if isinstance(found, Row) else found, flush=True)
            (rows if isinstance(found, Row) else remarks).append(found)
    if not names:
        header = ["Work", "fpa", "Compared with", "Ratio", "Target", ""]
        parts = [table(header, (row.cells for row in rows)), *remarks, machine(*PACKAGES)]
        replace_section("performance.md", "speed", "\n\n".join(parts))


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1:])
