"""The `system` block."""

from typing import Annotated, Literal

from pydantic import Field

from fpa.spec.datafiles import DataFile, MatrixSpec
from fpa.spec.expression import ONE
from fpa.spec.fields import Block, Each, Formula, Name, Names, OneOrMore, tag
from fpa.spec.laws import Nonlinearities
from fpa.spec.loads.responses import ResponseTable
from fpa.spec.python_system import PythonSpec
from fpa.spec.structures import (
    DampingSpec,
    MatrixDampingSpec,
    Position,
    SectionSpec,
    SpringSpec,
    StoreyDampingSpec,
)

MAX_STATES = 1000
MAX_SPRINGS = 300
MAX_EVENTS = 40  # compiling takes about a second for each
MAX_FRAME_SIDE = 200  # bays, or storeys

_Lengths = Annotated[list[Formula], Field(min_length=1, max_length=MAX_FRAME_SIDE)]
_Members = Annotated[list[Annotated[list[str], OneOrMore]], OneOrMore]


class EventSpec(Block):
    """When the condition turns true, the states take new values, all from the old ones."""

    when: Formula
    set: Annotated[dict[Name, Formula], Field(min_length=1)]


class BoundsSpec(Block):
    lower: Formula | None = None
    upper: Formula | None = None


class EquationsSpec(Block):
    type: Literal["equations"]
    states: Annotated[dict[Name, Formula], Field(min_length=1, max_length=MAX_STATES)]
    initial: dict[Name, Formula] = Field(default_factory=dict)
    outputs: dict[Name, Formula] = Field(default_factory=dict)
    events: Annotated[list[EventSpec], Field(max_length=MAX_EVENTS), OneOrMore] = Field(
        default_factory=list
    )
    bounds: dict[Name, BoundsSpec] = Field(default_factory=dict)
    maxima: Annotated[dict[Name, Formula], Field(max_length=MAX_STATES)] = Field(
        default_factory=dict
    )


class OscillatorSpec(Nonlinearities):
    """One mass. Give `omega` or `stiffness`, `zeta` or `damping`, and `base` or `force`."""

    type: Literal["oscillator"]
    mass: Formula = Field(default_factory=lambda: ONE)
    omega: Formula | None = None
    stiffness: Formula | None = None
    zeta: Formula | None = None
    damping: Formula | None = None
    base: Formula | None = None
    force: Formula | None = None
    initial: dict[Name, Formula] = Field(default_factory=dict)
    outputs: dict[Name, Formula] = Field(default_factory=dict)


class ShearBuildingSpec(Nonlinearities):
    """Lists run from the lowest storey up; a single value stands for every storey."""

    type: Literal["shear_building"]
    storeys: Formula
    mass: Each
    stiffness: Each
    damping: StoreyDampingSpec
    height: Each | None = None
    base: Formula | None = None
    forces: dict[Position, Formula] = Field(default_factory=dict)
    initial: dict[Name, Formula] = Field(default_factory=dict)
    outputs: dict[Name, Formula] = Field(default_factory=dict)


class MatricesSpec(Block):
    """M u'' + C u' + K u + springs = forces - M influence base."""

    type: Literal["matrices"]
    mass: MatrixSpec
    stiffness: MatrixSpec
    damping: MatrixDampingSpec
    modes: Formula | None = None
    springs: Annotated[list[SpringSpec], Field(max_length=MAX_SPRINGS), OneOrMore] = Field(
        default_factory=list
    )
    base: Each | None = None
    influence: MatrixSpec | None = None
    forces: dict[Position, Formula] = Field(default_factory=dict)
    force_patterns: dict[Name, MatrixSpec] = Field(default_factory=dict)
    output_matrix: MatrixSpec | None = None
    outputs: dict[Name, Formula] = Field(default_factory=dict)


class FrameSpec(Block):
    """`columns`, `beams` and `node_masses` have a row for each storey, from the lowest up."""

    type: Literal["frame"]
    bays: _Lengths
    storeys: _Lengths
    modulus: Formula
    sections: dict[str, SectionSpec]
    columns: _Members
    beams: _Members
    node_masses: Annotated[list[Each], OneOrMore]
    supports: Literal["fixed", "pinned"] = "fixed"
    damping: DampingSpec
    modes: Formula | None = None
    base: Formula | None = None
    forces: dict[Position, Formula] = Field(default_factory=dict)
    outputs: dict[Name, Formula] = Field(default_factory=dict)


class StateSpaceSpec(Block):
    """x' = A x + B w and y = C x + D w, with the inputs w in the order of `excitation`."""

    type: Literal["state_space"]
    A: MatrixSpec
    B: MatrixSpec
    C: MatrixSpec | None = None
    D: MatrixSpec | None = None
    initial: MatrixSpec | None = None
    outputs: Names | None = None


class ImpulseResponseSpec(Block):
    """A table for each input: time, then each output's response to a unit impulse."""

    type: Literal["impulse_response"]
    responses: Annotated[dict[Name, DataFile], Field(min_length=1)]
    outputs: Names | None = None


class FrequencyResponseSpec(Block):
    """A table for each input: the abscissa, then an amplitude and a phase for each output."""

    type: Literal["frequency_response"]
    responses: Annotated[dict[Name, ResponseTable], Field(min_length=1)]
    outputs: Names


class CrackGrowthSpec(Block):
    """Paris' law, da/dN = coefficient (geometry * stress range * sqrt(pi a))^exponent."""

    type: Literal["crack_growth"]
    coefficient: Formula
    exponent: Formula
    geometry: Formula = Field(default_factory=lambda: ONE)
    initial_length: Formula
    critical_length: Formula
    cycles_per_pulse: Formula | None = None
    cycles_per_time: Formula | None = None


SystemSpec = Annotated[
    EquationsSpec
    | OscillatorSpec
    | ShearBuildingSpec
    | MatricesSpec
    | FrameSpec
    | StateSpaceSpec
    | ImpulseResponseSpec
    | FrequencyResponseSpec
    | PythonSpec
    | CrackGrowthSpec,
    Field(discriminator="type"),
    tag("type"),
]
