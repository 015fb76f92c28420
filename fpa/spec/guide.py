"""The `guide` block: a simplified system that predicts a Python model."""

from typing import Annotated

from pydantic import Field

from fpa.spec.fields import Block, Formula, Name, OneOrMore
from fpa.spec.systems import SystemSpec

MAX_FITTED = 50


class GuideSpec(Block):
    """The model's outputs are regressed on `outputs`. `fit` holds first guesses of free values."""

    system: SystemSpec
    outputs: Annotated[list[Formula], Field(min_length=1), OneOrMore] | None = None
    fit: Annotated[dict[Name, Formula], Field(max_length=MAX_FITTED)] = Field(default_factory=dict)
