"""Systems that are known by their responses alone, without equations."""

from dataclasses import dataclass

from fpa.model.arrays import Floats
from fpa.spec.expression import Expr, symbol


@dataclass(frozen=True)
class ImpulseResponses:
    """Each output's response to a unit impulse of each input, sampled from 0 every `spacing`."""

    outputs: tuple[str, ...]
    spacing: float
    values: Floats  # (outputs, inputs, samples)


@dataclass(frozen=True)
class PythonFunction:
    """The user's code as text: only a worker process ever runs it."""

    outputs: tuple[str, ...]
    file: str
    source: bytes
    function: str
    timeout: float
    parameters: dict[str, Expr]


External = ImpulseResponses | PythonFunction


def response(output: str) -> Expr:
    """What stands for an external system's output in the failure criteria."""
    return symbol(f"{output}:response")
