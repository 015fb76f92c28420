"""Each kind of sweep, checked and made into a job."""

import json
import math
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from numbers import Real
from typing import Literal, TypeVar

from fpa.engine.steering import Streaming
from fpa.results.types import Design, Provenance, Sweep, SweepPoint
from fpa.solvers import registry
from fpa.solvers.context import Context
from fpa.spec.datafiles import DataFileSpec
from fpa.spec.document import Document
from fpa.spec.errors import InputError, suggestion
from fpa.spec.fields import Block, keyword
from fpa.spec.overrides import Override
from fpa.spec.static import DYNAMIC_KEYS
from fpa.study.job import Job
from fpa.study.plan import Plan, plan
from fpa.study.provenance import provenance
from fpa.study.settings import given_at, keys_of
from fpa.study.sweeps.barriers import Barriers, common_threshold
from fpa.study.sweeps.curve import curve
from fpa.study.sweeps.points import solved_alone
from fpa.study.sweeps.suites import file_names
from fpa.study.sweeps.target import search

MAX_POINTS = 1000  # catches a mistyped range (rule of thumb)
SMALLEST_TARGET = 1e-100  # far from any use, and from underflow (rule of thumb)
COMPARISON_BUDGET = 500_000  # evaluations for each method at a c.o.v. of 5% (rule of thumb)

Value = TypeVar("Value")
Kind = Literal["threshold", "factor", "parameter", "method"]
Work = Callable[[Context], tuple[list[SweepPoint], Design | None]]


def threshold_sweep(
    document: Document,
    values: Iterable[float] | None = None,
    *,
    factors: Iterable[float] | None = None,
    target_probability: float | None = None,
) -> Job[Sweep]:
    """`values` replace the threshold; `factors` multiply all of them."""
    if values is not None and factors is not None:
        raise InputError("both thresholds and factors are given", "Keep one of the two.")
    given = factors if values is None else values
    if given is None and target_probability is None:
        remedy = "Give --values, --factors or --target-probability."
        raise InputError("there is nothing to sweep", remedy)
    planned = plan(document)
    has_one_threshold = common_threshold(planned.problem) is not None
    if values is not None and not has_one_threshold:
        raise InputError(
            "the thresholds differ, vary in time or are random, so one value cannot replace them",
            "Use --factors, or sweep one with `fpa sweep parameter failure.0.threshold`.",
        )
    barriers = Barriers(planned.problem, by_factor=factors is not None or not has_one_threshold)
    numbers = [] if given is None else _distinct(map(_finite, given))
    for value in numbers:
        barriers.check(value)
        if planned.method.needs:
            registry.require(planned.method, barriers.at(value))
    if target_probability is not None:
        _check_target(target_probability, barriers)

    def work(context: Context) -> tuple[list[SweepPoint], Design | None]:
        points = curve(planned, barriers, numbers, context)
        if target_probability is None:
            return points, None
        return search(planned, barriers, target_probability, points, context.within("design"))

    kind: Kind = "factor" if barriers.by_factor else "threshold"
    return _job(planned, kind, kind, work, (numbers, target_probability))


def parameter_sweep(document: Document, name: str, values: Iterable[float | str]) -> Job[Sweep]:
    """`name` is a parameter, `intensity`, `threshold` or a dotted key."""
    keys = keys_of(name, document.spec)
    if isinstance(given_at(keys[0], document.spec), DataFileSpec):
        values = file_names(values, document.files)
    else:
        _check_keys(name, keys, document)
    given = _distinct(value if isinstance(value, str) else _finite(value) for value in values)
    plans = [
        plan(document.with_overrides(*(f"{key}={_as_yaml(value)}" for key in keys)))
        for value in given
    ]
    if any(isinstance(value, str) for value in given):
        given = [value if isinstance(value, str) else _as_yaml(value) for value in given]
    return _job(plan(document), "parameter", name, _one_by_one(given, plans), given)


def _as_yaml(value: float | str) -> str:
    """Settings that count something take whole numbers only."""
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return json.dumps(int(value) if is_whole else value, ensure_ascii=False)


def method_sweep(document: Document, methods: Iterable[str] | None = None) -> Job[Sweep]:
    """By default, every method that applies."""
    base = _with_method(document, registry.DEFAULT)
    if methods is None:
        names = [name for name in registry.applicable(base.problem) if name != base.method.name]
    else:
        names = _distinct(map(keyword, methods))
    plans = [_with_method(document, name) for name in names]
    heeded = {key for each in plans for key in type(each.options).model_fields}
    for key in (document.spec.solver.model_extra or {}).keys() - heeded:
        remedy = f"Remove it. {suggestion(key, heeded)}" if heeded else "Remove it."
        raise InputError(f"none of these methods has the option '{key}'", remedy, ("solver", key))
    if document.spec.solver.max_evaluations is None and base.goal.samples is None:
        budget = min(base.budget, COMPARISON_BUDGET * max(1.0, (0.05 / base.goal.target_cov) ** 2))
        plans = [replace(each, budget=budget) for each in plans]
    return _job(
        replace(base, document=document), "method", "method", _one_by_one(names, plans), names
    )


def _with_method(document: Document, name: str) -> Plan:
    """The keys that this method would ignore are meant for the others."""
    method, given = registry.lookup(name), document.spec.solver
    unheeded = [key for key in ("target_cov", "samples") if key not in method.goals]
    unheeded += [key for key in given.model_extra or {} if key not in method.options.model_fields]
    removals = (f"solver.{key}=null" for key in unheeded if getattr(given, key) is not None)
    return plan(document.with_overrides(f"solver.method={name}", *removals))


def _one_by_one(values: Iterable[float | str], plans: list[Plan]) -> Work:
    def work(context: Context) -> tuple[list[SweepPoint], None]:
        points = []
        for value, each in zip(values, plans, strict=True):
            with each.document.locating():
                points.append(solved_alone(value, each, each.problem, context))
        return points, None

    return work


def _job(planned: Plan, kind: Kind, variable: str, work: Work, request: object) -> Job[Sweep]:
    def timed(context: Context) -> Sweep:
        started = time.perf_counter()
        points, design = work(context)
        return Sweep(
            kind=kind,
            variable=variable,
            points=tuple(points),
            design=design,
            provenance=_provenance(planned),
            evaluations=sum(point.evaluations for point in points),
            seed=context.seed,
            seconds=time.perf_counter() - started,
        )

    return Job(planned, timed, f"sweep {kind} {variable} {request}")


def _provenance(planned: Plan) -> Provenance:
    found = provenance(planned.document, planned.problem)
    if planned.problem.substeps is None and isinstance(planned.problem.engine, Streaming):
        engine = "compiled, Runge-Kutta with substeps chosen for each run of the sweep"
        return replace(found, description=found.description | {"engine": engine})
    return found


def _finite(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{value!r} is not a finite number", "Give numbers such as 2, 2.5, 3.")
    return float(value)


def _distinct(values: Iterable[Value]) -> list[Value]:
    found = list(dict.fromkeys(values))
    if not 0 < len(found) <= MAX_POINTS:
        raise InputError(f"there are {len(found):,} values", f"Give 1 to {MAX_POINTS:,}.")
    return found


def _check_target(target: float, barriers: Barriers) -> None:
    if not SMALLEST_TARGET <= target < 1:
        raise InputError(
            f"the target probability {target:g} is out of range",
            f"Give a number from {SMALLEST_TARGET:g} to below 1, such as 1e-6.",
        )
    if not barriers.problem.question.is_union:
        raise InputError(
            "a target probability needs an analysis that gives one probability",
            "Ask for a first passage, or for an exceedance at one time.",
            ("analysis",),
        )
    if not barriers.direction:
        raise InputError(
            "the barriers do not all move away from the response together",
            "Write each as a distance that keeps its sign, or sweep one criterion at a time.",
        )


def _check_keys(name: str, keys: list[str], document: Document) -> None:
    path = Override.parse(f"{keys[0]}=0").path
    if path[0] == "expect" or path in (("solver", "seed"), ("solver", "method")):
        remedy = "`fpa sweep methods` compares methods, and --set fixes the seed."
        raise InputError(f"{name} cannot be swept", remedy)
    if document.spec.is_static and path[0] in (*DYNAMIC_KEYS, "analysis"):
        raise InputError(f"a static problem has no `{path[0]}`", "Sweep a parameter.")
    given = [given_at(key, document.spec) for key in keys]
    if isinstance(given[0], Block):
        raise InputError(
            f"{name} is not a single number", f"Name one of its keys, as in {keys[0]}.mean."
        )
    if len({getattr(each, "text", "") for each in given}) > 1:
        raise InputError(
            f"{name} stands for {len(keys)} settings that differ",
            f"Name one, such as {keys[0]}, or make them multiples of a parameter.",
        )
