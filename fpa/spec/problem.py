"""The top level of the problem file."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field, ModelWrapValidatorHandler, model_validator

from fpa.spec import static
from fpa.spec.analyses import AnalysisSpec, SpanSpec
from fpa.spec.distributions import CorrelationSpec, ParameterSpec
from fpa.spec.errors import suggestion
from fpa.spec.expression import Expr, names_in
from fpa.spec.fields import Block, Formula, Invalid, Name, OneOrMore, keyword
from fpa.spec.guide import GuideSpec
from fpa.spec.loads import LoadSpec
from fpa.spec.long_term import LongTermSpec
from fpa.spec.systems import SystemSpec
from fpa.spec.time import TimeSpec

MAX_CRITERIA = 1000
MAX_INPUTS = 100


class FailureSpec(Block):
    output: Formula
    threshold: Formula
    side: Literal["upper", "lower", "both"]
    name: str | None = None


class SolverSpec(Block):
    """Any further key is an option of the method, and the method checks it."""

    model_config = ConfigDict(extra="allow")

    method: Annotated[str, BeforeValidator(keyword)] = "auto"
    target_cov: Formula | None = None
    samples: Formula | None = None
    max_evaluations: Formula | None = None
    seed: Annotated[int, Field(ge=0, lt=2**63)] | None = None


class ExpectSpec(Block):
    """A reference: `estimate` with its own `cov`, or `beta` with an absolute `tolerance`."""

    estimate: Formula | None = None
    cov: Formula | None = None
    beta: Formula | None = None
    tolerance: Formula | None = None


class ProblemSpec(Block):
    """Give `system`, `excitation` and `time`, or none of the three for a static problem."""

    model_config = ConfigDict(json_schema_extra=static.allow_in_schema)

    name: str | None = None
    parameters: dict[Name, ParameterSpec] = Field(default_factory=dict)
    correlation: Annotated[list[CorrelationSpec], OneOrMore] = Field(default_factory=list)
    system: SystemSpec
    excitation: Annotated[list[LoadSpec], Field(min_length=1, max_length=MAX_INPUTS), OneOrMore]
    time: TimeSpec
    failure: Annotated[list[FailureSpec], Field(min_length=1, max_length=MAX_CRITERIA), OneOrMore]
    analysis: AnalysisSpec = Field(default_factory=SpanSpec)
    long_term: LongTermSpec | None = None
    guide: GuideSpec | None = None
    solver: SolverSpec = Field(default_factory=SolverSpec)
    expect: ExpectSpec | None = None

    @property
    def is_static(self) -> bool:
        return isinstance(self.system, static.NoSystem)

    @model_validator(mode="wrap")
    @classmethod
    def _static(cls, data: Any, validated: ModelWrapValidatorHandler["ProblemSpec"]) -> Any:
        if not static.is_static(data):
            return validated(data)
        spec = validated(static.completed(data))
        _refuse_other_names(spec)
        return spec.model_copy(update={"excitation": []})


def _refuse_other_names(spec: ProblemSpec) -> None:
    """A name that is no parameter may be a slip, or a sign that the dynamic keys are missing."""
    if all(isinstance(given, Expr) for given in spec.parameters.values()):
        raise Invalid(
            "nothing in the problem is random",
            "Give a parameter a `distribution`, or add `system`, `excitation` and `time`.",
            ("parameters",),
        )
    for index, criterion in enumerate(spec.failure):
        for key in ("output", "threshold"):
            for name in names_in(getattr(criterion, key)):
                if name not in spec.parameters:
                    raise Invalid(
                        f"'{name}' is not a parameter, and a static problem has no other names",
                        f"{suggestion(name, spec.parameters)} For a dynamic problem, add `system`, "
                        "`excitation` and `time`.",
                        ("failure", index, key),
                    )
