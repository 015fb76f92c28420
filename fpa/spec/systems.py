"""The `system` block."""

from typing import Annotated, Literal

from pydantic import Field

from fpa.spec.fields import Block, Formula, Name

MAX_STATES = 1000


class EquationsSpec(Block):
    type: Literal["equations"]
    states: Annotated[dict[Name, Formula], Field(min_length=1, max_length=MAX_STATES)]
    initial: dict[Name, Formula] = Field(default_factory=dict)
    outputs: dict[Name, Formula] = Field(default_factory=dict)


SystemSpec = EquationsSpec
