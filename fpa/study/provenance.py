"""What a result records about its problem and the software that solved it."""

import json
import platform
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import scipy

from fpa.model.modes import filter_states
from fpa.model.scope import Scope
from fpa.problem import Problem
from fpa.results.summary import STATIC
from fpa.results.types import Provenance
from fpa.spec.document import Document
from fpa.study.storms.storm import storm_of
from fpa.version import __version__

SHOWN = 6
_RELATIONS = {"upper": "{} > {}", "lower": "{} < {}", "both": "|{}| > {}"}


def title(document: Document) -> str:
    return document.spec.name or Path(document.file).stem


def provenance(document: Document, problem: Problem) -> Provenance:
    return Provenance(
        name=title(document),
        problem_text=document.text,
        overrides=document.overrides,
        files=dict(document.files.contents),
        description=description(document, problem),
        equations=json.loads(problem.model.statement),
        versions={
            "fpa": __version__,
            "python": platform.python_version(),
            "numpy": np.__version__,
            "scipy": scipy.__version__,
        },
        created=datetime.now(UTC).isoformat(timespec="seconds"),
    )


def description(document: Document, problem: Problem) -> dict[str, str]:
    spec, model, grid = document.spec, problem.model, problem.grid
    criteria = [_RELATIONS[c.side].format(c.output.text, c.threshold.text) for c in spec.failure]
    if len(criteria) > SHOWN:
        criteria[SHOWN:] = [f"{len(criteria) - SHOWN} more"]
    # The problem may be a window that stands for the run in the file.
    storm = storm_of(spec, Scope(constants=model.constants), samples=True, counts=False)
    grid, checked = (storm.grid, storm.checked) if storm else (grid, problem.steps)
    first, last = checked[0] * grid.dt, checked[-1] * grid.dt
    span = f"t = {first:g}" + (f" to {last:g}, {len(checked):,} times" if last > first else "")
    span += f", in each state of a period of {storm.period:g}" if storm and storm.period else ""
    start = ", from the steady state" if storm and storm.stationary else ""
    states = len(model.states) - len(filter_states(model)) - len(model.nonsmooth.events)  # flags
    random = ", ".join(model.parameters.stated[:SHOWN])
    random += ", ..." * (len(model.parameters.stated) > SHOWN)
    variables = f"{model.dimension:,}" + (f", among them {random}" if random else "")
    if spec.is_static:
        return {"failure": " or ".join(criteria), "analysis": STATIC, "random variables": variables}
    return {
        "system": spec.system.type + (f", {states:,} state{'s' * (states > 1)}" if states else ""),
        "engine": problem.engine.summary,
        "inputs": ", ".join(f"{load.name} ({load.type})" for load in spec.excitation),
        "time": f"{grid.steps:,} steps of {grid.dt:g}{start}",
        "failure": " or ".join(criteria),
        "analysis": f"{problem.question.kind} at {span}",
        "random variables": variables,
    }
