"""Measure the parts that are named, or all; `--write` puts their rows into docs/performance.md."""

import argparse

from threadpoolctl import threadpool_limits

from benchmarks.speed import (
    building,
    calls,
    commands,
    functions,
    kernels,
    nonsmooth,
    numba_peer,
    openturns_peer,
    planning,
    sparse,
)
from benchmarks.speed.page import rewrite
from benchmarks.speed.timing import Row

PARTS = (
    openturns_peer.to_five_percent,
    numba_peer.against_numba,
    kernels.against_jax,
    kernels.against_c,
    functions.against_a_cubic,
    commands.two_workers,
    building.tall_building,
    openturns_peer.design_point,
    kernels.gradient_cost,
    commands.start_up,
    nonsmooth.hard_mechanics,
    nonsmooth.against_bouc_wen,
    commands.growth,
    commands.threshold_sweeps,
    commands.five_times,
    calls.call_overhead,
    sparse.large_model,
    planning.dense_system,
)


def main() -> None:
    parts = {part.__name__: part for part in PARTS}
    parser = argparse.ArgumentParser("python -m benchmarks.speed", description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no part is called {min(unknown)}; choose from {', '.join(parts)}")
    for name in arguments.parts or parts:
        findings = []
        for found in parts[name]():
            print(" | ".join(found.cells) if isinstance(found, Row) else found, flush=True)
            findings.append(found)
        if arguments.write:
            rewrite(name, findings, list(parts))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
