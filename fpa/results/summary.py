"""A result as the JSON that `--json` prints."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any, overload

import numpy as np

from fpa.results.types import Answer, Result, Sweep, SweepPoint

Summary = dict[str, Any]

STATIC = "static"  # the analysis, in the description of a problem that has no time


def is_static(description: Mapping[str, str]) -> bool:
    return description.get("analysis") == STATIC


@overload
def summary(result: Result) -> Summary: ...
@overload
def summary(result: Sweep) -> list[Summary]: ...
def summary(result: Result | Sweep) -> Summary | list[Summary]:
    """One object for a run, and one for each point of a sweep, in strict JSON values."""
    if isinstance(result, Result):
        return _object(result, result)
    findings = {name: plain(asdict(finding)) for name, finding in result.findings.items()}
    return [
        {**plain(_position(result, point)), **_object(result, point), **findings}
        for point in result.points
    ]


def summaries(files: Iterable[tuple[str, Result | Sweep]]) -> list[Summary]:
    """The objects of several results in one flat list, each with the name of its `file`."""
    return [
        {"file": file, **entry}
        for file, result in files
        for entry in ([summary(result)] if isinstance(result, Result) else summary(result))
    ]


def plain(value: Any, *, strict: bool = True) -> Any:
    """The value in JSON's own types. Strict JSON has no NaN or infinity: they become None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item, strict=strict) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, strict=strict) for item in value]
    if strict and isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _position(sweep: Sweep, point: SweepPoint) -> Summary:
    if sweep.kind in ("threshold", "factor"):
        return {sweep.kind: point.value}
    if sweep.kind == "parameter":
        return {"parameter": sweep.variable, "value": point.value}
    return {"value": point.value}  # the method asked for, which may be `auto`


def _object(whole: Result | Sweep, part: Result | SweepPoint) -> Summary:
    answer, static = part.answer, is_static(whole.provenance.description)
    fields = {
        "name": whole.provenance.name,
        "quantity": answer.quantity,
        "estimate": answer.estimate,
        "cov": answer.cov,
        "ci95": answer.ci95,
        "beta": answer.beta,
        "method": answer.method,
        "evaluations": part.evaluations,
        "samples": answer.samples,
        "converged": answer.converged,
        "warnings": answer.warnings,
        "notes": answer.notes,
        "seed": whole.seed,
        "seconds": part.seconds,
        "shares": answer.shares,
        "details": _timeless(answer.details) if static else answer.details,
        **_curves(answer),
    }
    return {key: plain(value) for key, value in fields.items()}


def _timeless(details: dict[str, Any]) -> dict[str, Any]:
    """A static problem is solved on a grid of one step, whose time means nothing."""
    modes = details.get("failure_modes")
    if not isinstance(modes, list) or not all(isinstance(mode, dict) for mode in modes):
        return details
    return details | {"failure_modes": [mode | {"failure_time": None} for mode in modes]}


def _curves(answer: Answer) -> Summary:
    """P(t) comes with every run and stays in the file; other curves are what was asked for."""
    curves = {key: vars(curve) for key, curve in answer.curves.items() if key != "first_passage"}
    return {"curves": curves} if curves else {}
