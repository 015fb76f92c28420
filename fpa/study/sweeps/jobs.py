"""Each kind of sweep, checked and made into a job."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from numbers import Real
from typing import Any, Literal, TypeVar

from fpa.engine.steering import Streaming
from fpa.problem import Problem
from fpa.results.types import Provenance, Sweep, SweepPoint
from fpa.solvers import registry
from fpa.solvers.context import Context
from fpa.spec.document import Document
from fpa.spec.errors import InputError, suggestion
from fpa.spec.fields import keyword
from fpa.study.job import Job
from fpa.study.plan import Plan, plan
from fpa.study.provenance import provenance
from fpa.study.sweeps.barriers import Barriers, common_threshold
from fpa.study.sweeps.curve import curve
from fpa.study.sweeps.hazard import HazardSource, read_hazard
from fpa.study.sweeps.setting import Setting, as_yaml, solved
from fpa.study.sweeps.sizing import Sizing, scan_values
from fpa.study.sweeps.suites import file_names
from fpa.study.sweeps.target import search

MAX_POINTS = 1000  # catches a mistyped range (rule of thumb)
SMALLEST_TARGET = 1e-100  # far from any use, and from underflow (rule of thumb)
SERVICE_LIFE = 50.0  # years
COMPARISON_BUDGET = 500_000  # evaluations for each method at a c.o.v. of 5% (rule of thumb)

Value = TypeVar("Value")
Kind = Literal["threshold", "factor", "parameter", "method"]
Found = tuple[list[SweepPoint], dict[str, Any]]  # the points, and the sweep's findings by field
Work = Callable[[Context], Found]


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
        _check_target(target_probability)
        _require_one_probability(barriers.problem, "a target probability")
        if not barriers.direction:
            raise InputError(
                "the barriers do not all move away from the response together",
                "Write each as a distance that keeps its sign, or sweep one criterion at a time.",
            )

    def work(context: Context) -> Found:
        points = curve(planned, barriers, numbers, context)
        if target_probability is None:
            return points, {}
        stage = context.within("design")
        points, design = search(planned, barriers, target_probability, points, stage)
        return points, {"design": design}

    kind: Kind = "factor" if barriers.by_factor else "threshold"
    return _job(planned, kind, kind, work, (numbers, target_probability))


def parameter_sweep(
    document: Document,
    name: str,
    values: Iterable[float | str],
    target_probability: float | None = None,
) -> Job[Sweep]:
    """With a target, the values span the range in which it is sought."""
    setting = Setting.named(name, document)
    if target_probability is not None:
        return _sizing(setting, values, target_probability)
    values = file_names(values, document.files) if setting.is_file else values
    given = _distinct(value if isinstance(value, str) else _finite(value) for value in values)
    plans = [setting.planned(value) for value in given]
    if any(isinstance(value, str) for value in given):
        given = [value if isinstance(value, str) else as_yaml(value) for value in given]
    return _job(plan(document), "parameter", name, _one_by_one(given, plans), given)


def _sizing(setting: Setting, values: Iterable[float | str], target: float) -> Job[Sweep]:
    _check_target(target)
    plans = _curve_plans(setting, scan_values(_range(values)), "a target probability")

    def work(context: Context) -> Found:
        points, design = Sizing(setting, plans, target).run(context)
        return points, {"design": design}

    return _job(plan(setting.document), "parameter", setting.name, work, (list(plans), target))


def fragility_sweep(
    document: Document,
    name: str,
    values: Iterable[float],
    hazard: HazardSource | None = None,
    years: float | None = None,
) -> Job[Sweep]:
    """`name` is the amplitude of the load. `years` is the service life, and needs a `hazard`."""
    from fpa.study.sweeps.amplitude import measure_named, refuse_other_powers
    from fpa.study.sweeps.fragility import FragilityStudy

    measure, amplitudes = measure_named(name, document), _range(values)
    if amplitudes[0] <= 0:
        raise InputError(f"{amplitudes[0]:g} is no amplitude", "Give values above zero.")
    if years is not None and (hazard is None or not _finite(years) > 0):
        raise InputError("a service life needs a hazard curve, and must be positive", "Check both.")
    curve = None if hazard is None else read_hazard(hazard, document.files)
    plans = _curve_plans(measure, amplitudes, "a fragility curve")
    refuse_other_powers(measure, plans)
    study = FragilityStudy(measure, plans, curve, years or SERVICE_LIFE)

    def work(context: Context) -> Found:
        points, fragility, risk = study.run(context)
        return points, {"fragility": fragility, "risk": risk}

    rows = curve and (curve.amplitudes.tolist(), curve.rates.tolist())
    request = ("fragility", amplitudes, rows, study.years)
    return _job(plan(document), "parameter", measure.name, work, request)


def _range(values: Iterable[float | str]) -> list[float]:
    found = sorted(_distinct(map(_finite, values)))
    if len(found) < 2:
        raise InputError("one value spans no range", "Give two or more, as in --values 0.1,0.5.")
    return found


def _curve_plans(setting: Setting, values: list[float], purpose: str) -> dict[float, Plan]:
    plans = {value: setting.planned(value) for value in values}
    _require_one_probability(plans[values[0]].problem, purpose)
    return plans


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
    def work(context: Context) -> Found:
        pairs = zip(values, plans, strict=True)
        return [solved(value, each, context) for value, each in pairs], {}

    return work


def _job(planned: Plan, kind: Kind, variable: str, work: Work, request: object) -> Job[Sweep]:
    def timed(context: Context) -> Sweep:
        started = time.perf_counter()
        points, findings = work(context)
        return Sweep(
            kind=kind,
            variable=variable,
            points=tuple(points),
            provenance=_provenance(planned),
            evaluations=sum(point.evaluations for point in points),
            seed=context.seed,
            seconds=time.perf_counter() - started,
            **findings,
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


def _check_target(target: float) -> None:
    if not SMALLEST_TARGET <= target < 1:
        raise InputError(
            f"the target probability {target:g} is out of range",
            f"Give a number from {SMALLEST_TARGET:g} to below 1, such as 1e-6.",
        )


def _require_one_probability(problem: Problem, purpose: str) -> None:
    if not problem.question.is_union:
        raise InputError(
            f"{purpose} needs an analysis that gives one probability",
            "Ask for a first passage, or for an exceedance at one time.",
            ("analysis",),
        )
