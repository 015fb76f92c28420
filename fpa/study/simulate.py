"""Ordinary sample paths, to look at before asking for a probability."""

import json
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fpa.engine.base import chunks
from fpa.model.arrays import Floats
from fpa.results.paths import SamplePaths
from fpa.spec.errors import InputError
from fpa.study.plan import Plan
from fpa.study.plan import plan as planned
from fpa.study.provenance import provenance
from fpa.study.storms.layout import shown_problem

MAX_NUMBERS = 50_000_000
NEVER = "1e300"


def simulate(plan: Plan, count: int, seed: int, loop: Sequence[str] = ()) -> SamplePaths:
    """The first paths of a seed are the same however many are asked for.

    `loop` holds further outputs, as expressions.
    """
    watched = _watching(plan, loop) if loop else plan
    with plan.document.locating():
        problem, lead = shown_problem(watched, whole=True)
    model = problem.model
    per_path = (len(model.inputs) + 2 * len(model.criteria)) * (model.grid.steps + 1)
    most = max(1, MAX_NUMBERS // max(per_path, model.dimension))
    if count > most:
        raise InputError(
            f"{count:,} paths would hold more than the limit of {MAX_NUMBERS:,} numbers",
            f"Use --paths {most} or fewer.",
        )
    u = np.random.default_rng(seed).standard_normal((count, model.dimension))
    with plan.document.locating():
        problem = problem.tuned()
        peaks = problem.peaks(u)
        numbers = per_path + len(model.states) * model.grid.steps
        parts = [problem.histories(u[part]) for part in chunks(count, numbers)]
    if diverged := int(peaks.diverged.sum()):
        problem = problem.warning(
            f"{diverged} of {count} paths blew up or turned NaN before they failed, and count as "
            "failures. Check the equations."
        )
    responses = _joined([part.responses for part in parts], lead)
    barriers = _joined([part.barriers for part in parts], lead)
    names = [criterion.name for criterion in model.criteria]
    own, added = names[: len(names) - len(loop)], names[len(names) - len(loop) :]
    paths = SamplePaths(
        provenance=provenance(plan.document, problem),
        seed=seed,
        time=model.grid.times[: model.grid.steps + 1 - lead],
        inputs=_joined([part.inputs for part in parts], lead),
        responses={name: responses[name] for name in own},
        barriers={name: barriers[name] for name in own},
        sides={criterion.name: criterion.side for criterion in model.criteria[: len(own)]},
        parameters=model.parameters.values(u[:, : len(model.parameters)]),
        failure_time=np.where(
            peaks.failed, np.maximum(peaks.step - lead, 0) * model.grid.dt, np.nan
        ),
        warnings=(*problem.objections, *problem.warnings),
        loop={text: responses[name] for text, name in zip(loop, added, strict=True)},
    )
    return _without_time(paths) if plan.document.spec.is_static else paths


def _watching(plan: Plan, outputs: Sequence[str]) -> Plan:
    """With a criterion that never fails for each output."""
    if plan.document.spec.is_static or len(set(outputs)) < len(outputs):
        raise InputError("--loop needs two different outputs that vary in time", "Remove it.")
    stated = [
        each.model_dump(mode="json", exclude_none=True) for each in plan.document.spec.failure
    ]
    added = [{"output": text, "threshold": NEVER, "side": "upper"} for text in outputs]
    try:
        watched = planned(plan.document.with_overrides(f"failure={json.dumps(stated + added)}"))
    except InputError as error:
        raise InputError(f"--loop: {error.cause}", error.remedy) from None
    if len(watched.problem.model.criteria) != len(plan.problem.model.criteria) + len(outputs):
        raise InputError("--loop cannot draw a group of outputs", "Name one, such as drift_1.")
    return watched


def _without_time(paths: SamplePaths) -> SamplePaths:
    """One value for each sample of a static problem, filed under t = 0."""
    return replace(
        paths,
        time=np.zeros(1),
        responses={name: values[:, -1:] for name, values in paths.responses.items()},
        barriers={name: values[:, -1:] for name, values in paths.barriers.items()},
        failure_time=0 * paths.failure_time,
    )


def _joined(parts: list[dict[str, Floats]], lead: int) -> dict[str, Floats]:
    return {name: np.concatenate([part[name][:, lead:] for part in parts]) for name in parts[0]}
