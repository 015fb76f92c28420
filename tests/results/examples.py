"""Results built by hand, with every field filled. The fixture files hold `run()` and `sweep()`."""

from dataclasses import replace
from typing import Any

import numpy as np

from fpa.results.types import (
    Answer,
    Curve,
    Design,
    Provenance,
    Realisation,
    Result,
    Sweep,
    SweepPoint,
    Trace,
)

AWKWARD = "=a/../$x^$ <script>alert(1)</script> [bold]\x1b[2J \u00fc\u03b6\u5c64 \udcff\0"


def answer(**changes: Any) -> Answer:
    fields = {"method": "monte_carlo", "estimate": 2e-4, "converged": True, "cov": 0.05}
    return Answer(**{**fields, "ci95": (1.8e-4, 2.2e-4), "samples": 4000, **changes})


def realisation(names: tuple[str, ...] = ("drift", "base shear"), steps: int = 40) -> Realisation:
    time = np.arange(steps + 1) * (10 / steps)
    wave = (time / 10) ** 2 * np.cos(np.pi * time)
    return Realisation(
        kind="design_point",
        criterion=names[0],
        failure_time=10.0,
        beta=4.5,
        u=wave[:-1],
        time=time,
        excitation={names[-1]: np.gradient(wave)},
        response={name: 2 * wave / (k + 1) for k, name in enumerate(names)},
        barrier={name: np.full(steps + 1, 2.0) for name in names},
        side={name: ("both", "upper", "lower")[k % 3] for k, name in enumerate(names)},
        parameters={names[0]: 1.25},
    )


def provenance(name: str = "Two-storey frame") -> Provenance:
    return Provenance(
        name=name,
        problem_text=f"name: {name}\ntime: {{duration: 10, dt: 0.25}}\n",
        overrides=("solver.seed=7",),
        files={f"data/{name}.csv": b"1,0\r\n\0\xff\0"},
        description={"System": f"{name}: linear, 4 states", "Time": "0 to 10 in 40 steps"},
        versions={"fpa": "0.1.0", "numpy": "2.0.0"},
        created="2026-01-02T03:04:05Z",
    )


def run_of(found: Answer, name: str = "Two-storey frame") -> Result:
    return Result(answer=found, provenance=provenance(name), evaluations=4200, seed=7, seconds=1.5)


def run(names: tuple[str, ...] = ("drift", "base shear"), steps: int = 40) -> Result:
    path = realisation(names, steps)
    rising = 2e-4 * (path.time / 10) ** 3
    found = answer(
        warnings=(f"The weights of {names[0]} are uneven.",),
        notes=("The system is linear.",),
        trace=Trace(
            np.array([1000, 2000, 4000]),
            np.array([0, 2.2e-4, 2e-4]),
            np.array([np.inf, 0.07, 0.05]),
        ),
        curves={"first_passage": Curve(path.time, rising, rising / 20)},
        shares={name: 2.0**-k / (2 - 2.0 ** (1 - len(names))) for k, name in enumerate(names)},
        realisations=(path,),
        details={
            "substeps": 2,
            "weights": {"effective_samples": 364.0, "largest_share": 0.012, "tail_index": 0.3},
            "importance": {names[0]: 0.25},
        },
        arrays={"gains": np.eye(2)},
    )
    return replace(run_of(found), progress=b"\0state\0")


def sweep(**changes: Any) -> Sweep:
    answers = [
        answer(estimate=1e-2, ci95=(9e-3, 1.1e-2)),
        run().answer,
        answer(estimate=0.0, cov=None, ci95=(0.0, 3e-6), converged=False, warnings=("Too rare.",)),
    ]
    points = tuple(
        SweepPoint(value=value, answer=found, evaluations=1400, seconds=0.5)
        for value, found in zip((1.5, 2.0, 2.5), answers, strict=True)
    )
    whole = Sweep(
        kind="threshold",
        variable="threshold",
        points=points,
        provenance=provenance(),
        evaluations=4200,
        seed=7,
        seconds=1.5,
        design=Design(target_probability=1e-3, value=1.79, ci95=(1.77, 1.81)),
    )
    return replace(whole, **changes)
