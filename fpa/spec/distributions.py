"""Distributions of random parameters and pulse amplitudes, as the file states them."""

from typing import Annotated, Literal

from pydantic import Field

from fpa.spec.expression import ZERO
from fpa.spec.fields import Block, Formula, tag


class Moments(Block):
    """The mean with one of std and cov, all of the physical variable."""

    mean: Formula
    std: Formula | None = None
    cov: Formula | None = None


class NormalSpec(Moments):
    distribution: Literal["normal"]


class LognormalSpec(Moments):
    distribution: Literal["lognormal"]


class BetaSpec(Moments):
    distribution: Literal["beta"]
    lower: Formula
    upper: Formula


class ExponentialSpec(Block):
    distribution: Literal["exponential"]
    mean: Formula
    shift: Formula = ZERO


class WeibullSpec(Block):
    distribution: Literal["weibull"]
    shape: Formula
    scale: Formula


DistributionSpec = Annotated[
    NormalSpec | LognormalSpec | BetaSpec | ExponentialSpec | WeibullSpec,
    Field(discriminator="distribution"),
    tag("distribution"),
]
