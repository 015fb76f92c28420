"""The kinds of input."""

from typing import Annotated, Literal

from pydantic import Field

from fpa.spec.distributions import DistributionSpec, ParameterSpec
from fpa.spec.expression import ZERO, number
from fpa.spec.fields import Block, Formula, Name, OneOrMore, tag
from fpa.spec.loads.earthquakes import ResponseSpectrumSpec, SiteBasedSpec
from fpa.spec.loads.responses import ResponseSpec
from fpa.spec.loads.shaping import Enveloped, FilterSpec, HistorySpec
from fpa.spec.loads.spectra import DensitySpec

MAX_FILTERS = 20


class RandomLoad(Enveloped):
    """Several filters act side by side on the one signal, and their outputs are added."""

    name: Name = "w"
    filter: (
        Annotated[list[FilterSpec], Field(min_length=1, max_length=MAX_FILTERS), OneOrMore] | None
    ) = None
    envelope_on: Literal["output", "noise"] = "output"
    mean: HistorySpec | None = None


class WhiteNoiseSpec(RandomLoad):
    type: Literal["white_noise"]
    intensity: Formula
    hold: Literal["constant", "impulse"] = "constant"


class PulsesSpec(RandomLoad):
    """A distribution for `interval` makes the waiting times random."""

    type: Literal["pulses"]
    interval: ParameterSpec
    amplitude: ParameterSpec


class StationaryLoad(RandomLoad):
    """Gaussian, unless it has a `marginal`."""

    marginal: DistributionSpec | None = None
    correlation_of: Literal["load", "gaussian"] = "load"


class SpectrumSpec(StationaryLoad):
    type: Literal["spectrum"]
    spectrum: DensitySpec


class AutocorrelationSpec(StationaryLoad):
    """`autocorrelation` is an expression in `lag`, and equals the variance at lag 0."""

    type: Literal["autocorrelation"]
    autocorrelation: Formula


class DerivedLoad(RandomLoad):
    """The input `of`, with each of its harmonics scaled and shifted."""

    of: Name


class TransferSpec(DerivedLoad):
    type: Literal["transfer"]
    response: ResponseSpec


class WaveSpec(DerivedLoad):
    """Linear waves of elevation `of`, at a `position` down-wave and a `depth` below still water."""

    type: Literal["wave"]
    quantity: Literal[
        "elevation", "velocity", "acceleration", "vertical_velocity", "vertical_acceleration"
    ]
    depth: Formula = ZERO
    position: Formula = ZERO
    water_depth: Formula | None = None
    gravity: Formula = number(9.81)


class NarrowBandSpec(RandomLoad):
    """A(t) cos(omega t + phase(t)), with A and the phase drawn every `interval`."""

    type: Literal["narrow_band"]
    omega: Formula
    std: Formula
    correlation_envelope: Formula
    interval: Formula


class DeterministicSpec(Block):
    type: Literal["deterministic"]
    name: Name = "w"
    value: HistorySpec


LoadSpec = Annotated[
    WhiteNoiseSpec
    | PulsesSpec
    | SpectrumSpec
    | AutocorrelationSpec
    | TransferSpec
    | WaveSpec
    | NarrowBandSpec
    | ResponseSpectrumSpec
    | SiteBasedSpec
    | DeterministicSpec,
    Field(discriminator="type"),
    tag("type"),
]
