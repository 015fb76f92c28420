"""The `system` block of a model that is a Python function."""

from typing import Annotated, Literal

from pydantic import Field

from fpa.spec.expression import number
from fpa.spec.fields import Block, Formula, Name, Names, OneOrMore


class PythonSpec(Block):
    """`function(t, loads, parameters)` of `file` returns a history for each of `outputs`."""

    type: Literal["python"]
    file: Annotated[str, Field(min_length=1)]
    function: Name = "response"
    outputs: Names
    files: Annotated[list[str], OneOrMore] = Field(default_factory=list)
    timeout: Formula = Field(default_factory=lambda: number(60))
