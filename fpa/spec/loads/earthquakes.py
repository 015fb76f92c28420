"""Ground motions as earthquake engineers state them."""

import math
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from fpa.spec.expression import ONE, number
from fpa.spec.fields import Block, Formula, Name, tag
from fpa.spec.loads.shaping import EnvelopeSpec, HistorySpec, RecordSpec, TableSpec


class SpectrumTableSpec(TableSpec):
    """Periods in seconds, and pseudo-accelerations."""

    interpolation: Literal["linear", "log_log"] = "log_log"
    scale: Formula = ONE


def _upper(value: Any) -> Any:
    return value.upper() if isinstance(value, str) else value


class Eurocode8Spec(Block):
    """The horizontal elastic spectrum. A national annex may replace `S`, `TB`, `TC` and `TD`."""

    type: Literal["eurocode_8"]
    ag: Formula
    ground: Annotated[Literal["A", "B", "C", "D", "E"], BeforeValidator(_upper)]
    spectrum_type: Literal[1, 2]
    S: Formula | None = None
    TB: Formula | None = None
    TC: Formula | None = None
    TD: Formula | None = None
    scale: Formula = ONE


class Asce7Spec(Block):
    """The two-period design spectrum."""

    type: Literal["asce_7"]
    SDS: Formula
    SD1: Formula
    TL: Formula
    scale: Formula = ONE


DesignSpectrumSpec = Annotated[
    SpectrumTableSpec | Eurocode8Spec | Asce7Spec, Field(discriminator="type"), tag("type")
]


class GroundMotion(Block):
    name: Name = "w"
    mean: HistorySpec | None = None


class ResponseSpectrumSpec(GroundMotion):
    """A Gaussian ground motion whose median response spectrum, with the `envelope`, is given."""

    type: Literal["response_spectrum"]
    spectrum: DesignSpectrumSpec
    envelope: EnvelopeSpec
    damping: Formula = number(0.05)
    periods: Annotated[list[Formula], Field(min_length=2, max_length=2)] | None = None


class SiteBasedSpec(GroundMotion):
    """Give the six parameters, or a `record` to fit those that are left out."""

    type: Literal["rezaeian_der_kiureghian"]
    record: RecordSpec | None = None
    arias_intensity: Formula | None = None
    significant_duration: Formula | None = None
    mid_time: Formula | None = None
    omega_mid: Formula | None = None
    omega_slope: Formula | None = None
    zeta: Formula | None = None
    omega_high_pass: Formula = number(math.tau / 10)
    gravity: Formula = number(9.81)
    scale: Formula = ONE
