"""The `analysis` block: what is asked about the failure criteria."""

from typing import Annotated, Literal

from pydantic import Field

from fpa.spec.fields import Block, Formula, OneOrMore, tag


class SpanSpec(Block):
    """An analysis over the whole duration or a window of it."""

    type: Literal["first_passage", "excursions"] = "first_passage"
    window: tuple[Formula, Formula] | None = None
    every: Formula | None = None


class InstantSpec(Block):
    """An analysis at the times listed in `at`, or along time (`window`, `every`)."""

    type: Literal["exceedance", "crossing_rate"]
    at: Annotated[list[Formula], Field(min_length=1), OneOrMore] | None = None
    window: tuple[Formula, Formula] | None = None
    every: Formula | None = None


AnalysisSpec = Annotated[
    SpanSpec | InstantSpec, Field(discriminator="type"), tag("type", "first_passage")
]
