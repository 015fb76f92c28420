"""The `excitation` block."""

from typing import Annotated, Literal

from pydantic import Field

from fpa.spec.distributions import DistributionSpec
from fpa.spec.fields import Block, Formula, Name, tag


class KanaiTajimiSpec(Block):
    type: Literal["kanai_tajimi"]
    omega: Formula
    zeta: Formula


class CloughPenzienSpec(Block):
    type: Literal["clough_penzien"]
    omega: Formula
    zeta: Formula
    omega_high_pass: Formula
    zeta_high_pass: Formula


FilterSpec = Annotated[
    KanaiTajimiSpec | CloughPenzienSpec, Field(discriminator="type"), tag("type")
]


class WhiteNoiseSpec(Block):
    type: Literal["white_noise"]
    name: Name = "w"
    intensity: Formula
    hold: Literal["constant", "impulse"] = "constant"
    filter: FilterSpec | None = None
    envelope: Formula | None = None
    envelope_on: Literal["output", "noise"] = "output"


class PulsesSpec(Block):
    type: Literal["pulses"]
    name: Name = "w"
    interval: Formula
    amplitude: DistributionSpec
    envelope: Formula | None = None


LoadSpec = Annotated[WhiteNoiseSpec | PulsesSpec, Field(discriminator="type"), tag("type")]
