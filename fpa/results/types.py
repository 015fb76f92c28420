"""Result types. They hold plain values and arrays, and know nothing of how they were found."""

import math
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Quantity = Literal["probability", "rate", "time"]

Z95 = 1.959964  # standard errors to either side of a 95% interval


@dataclass(frozen=True)
class Trace:
    """The estimate and its c.o.v. as the samples came in."""

    samples: NDArray[np.int64]
    estimate: Floats
    cov: Floats


@dataclass(frozen=True)
class Curve:
    """A quantity against time, with its standard error where it was sampled."""

    time: Floats
    value: Floats
    error: Floats | None = None


@dataclass(frozen=True)
class OrdinaryPath:
    """A path drawn at random, to set beside one that fails: a few inputs, and that criterion."""

    excitation: dict[str, Floats]
    response: Floats
    barrier: Floats


@dataclass(frozen=True)
class Realisation:
    """One load history and what it does: a design point, or a typical failing path.

    `excitation` is keyed by input; `response`, `barrier` and `side` by criterion. An impulse
    stands in `excitation` as its size, at the grid time just before it acts.
    """

    kind: Literal["design_point", "typical_failure"]
    criterion: str
    failure_time: float
    beta: float | None
    u: Floats
    time: Floats
    excitation: dict[str, Floats]
    response: dict[str, Floats]
    barrier: dict[str, Floats]
    side: dict[str, str]
    parameters: dict[str, float]
    ordinary: OrdinaryPath | None = None


@dataclass(frozen=True, kw_only=True)
class Answer:
    """What a method finds. `estimate` is None when it has no number to stand behind."""

    method: str
    estimate: float | None
    converged: bool
    quantity: Quantity = "probability"
    cov: float | None = None
    ci95: tuple[float, float] | None = None
    samples: int = 0
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # how the answer was reached, in sentences
    trace: Trace | None = None
    curves: dict[str, Curve] = field(default_factory=dict)  # "first_passage" is P(t)
    shares: dict[str, float] = field(default_factory=dict)  # of first failures, by criterion
    realisations: tuple[Realisation, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)  # JSON values: diagnostics, moments
    arrays: dict[str, Floats] = field(default_factory=dict)  # such as a learned feedback law

    def with_details(self, **details: Any) -> "Answer":
        return replace(self, details=self.details | details)

    def objected_to(self, *objections: str) -> "Answer":
        """Any objection keeps the answer from converging, and is its first warning."""
        warnings = tuple(dict.fromkeys((*objections, *self.warnings)))
        return replace(self, converged=self.converged and not objections, warnings=warnings)

    @property
    def beta(self) -> float | None:
        """The reliability index of a probability: the method's own, or -Phi^-1(estimate)."""
        if self.quantity != "probability":
            return None
        own = self.details.get("beta")
        if isinstance(own, int | float | np.number) and math.isfinite(own):
            return float(own)
        if self.estimate is None or not 0 < self.estimate < 1:
            return None
        return 0.0 - NormalDist().inv_cdf(self.estimate)  # 0.0 - x is never -0.0

    @property
    def upper_bound(self) -> float | None:
        """The 95% bound that stands in for an estimate when no failure was seen."""
        if self.estimate or self.ci95 is None or self.ci95[0] != 0 or not self.ci95[1] > 0:
            return None
        return self.ci95[1]


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """All that is needed to understand a result and to repeat it."""

    name: str
    problem_text: str
    overrides: tuple[str, ...] = ()
    files: dict[str, bytes] = field(default_factory=dict)
    description: dict[str, str] = field(default_factory=dict)  # the problem as understood
    equations: dict[str, list[Any]] = field(default_factory=dict)  # trees, by group
    versions: dict[str, str] = field(default_factory=dict)
    created: str = ""  # ISO 8601, UTC


@dataclass(frozen=True, kw_only=True)
class Result:
    """One finished run."""

    answer: Answer
    provenance: Provenance
    evaluations: int
    seed: int
    seconds: float
    progress: bytes = b""  # the sampling state, from which --resume carries the run on


@dataclass(frozen=True, kw_only=True)
class SweepPoint:
    value: float | str
    answer: Answer
    evaluations: int
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Design:
    """The value of the swept variable at which the probability meets a target."""

    target_probability: float
    value: float | None
    ci95: tuple[float, float] | None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Estimate:
    """A number that is derived from a sweep. Approximations leave it without an interval."""

    value: float
    ci95: tuple[float, float] | None


@dataclass(frozen=True, kw_only=True)
class Fragility:
    """The lognormal curve Phi(ln(amplitude / median) / dispersion), if one could be fitted."""

    median: Estimate | None
    dispersion: Estimate | None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Contribution:
    """The share of the annual rate that comes from amplitudes between `low` and `high`."""

    low: float
    high: float
    share: Estimate


@dataclass(frozen=True, kw_only=True)
class Risk:
    """A fragility curve, integrated over a `hazard` with rows of amplitude and annual rate."""

    annual_rate: Estimate | None
    years: float
    probability: Estimate | None  # of a failure in so many years
    converged: bool
    contributions: tuple[Contribution, ...] = ()
    hazard: tuple[tuple[float, float], ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Answers against a threshold, a factor on all barriers, a parameter or the method."""

    kind: Literal["threshold", "factor", "parameter", "method"]
    variable: str
    points: tuple[SweepPoint, ...]
    provenance: Provenance
    evaluations: int
    seed: int
    seconds: float
    design: Design | None = None
    progress: bytes = b""
    fragility: Fragility | None = None
    risk: Risk | None = None

    @property
    def converged(self) -> bool:
        """A sized value and an annual rate vouch for the points that they rest on."""
        if self.risk is not None:
            return self.risk.converged
        if self.design is not None and (self.design.warnings or self.kind == "parameter"):
            return not self.design.warnings
        has_fit = self.fragility is None or self.fragility.median is not None
        return has_fit and all(point.answer.converged for point in self.points)

    @property
    def findings(self) -> dict[str, Design | Fragility | Risk]:
        """What was derived from the points, by the name of its field."""
        found = {"design": self.design, "fragility": self.fragility, "risk": self.risk}
        return {name: finding for name, finding in found.items() if finding is not None}
