"""Systems that are known by their responses alone, without equations."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from fpa.model.arrays import Floats
from fpa.spec.expression import Expr, symbol

if TYPE_CHECKING:
    from fpa.model.model import Model


@dataclass(frozen=True)
class ImpulseResponses:
    outputs: tuple[str, ...]
    tables: dict[str, Floats]  # by input: a column of times, then one for each output


@dataclass(frozen=True)
class Code:
    """The user's files as text: only a worker process ever runs them."""

    main: str
    function: str
    files: tuple[tuple[str, bytes], ...]
    timeout: float


@dataclass(frozen=True)
class StatedGuide:
    """The user's simplified system. Its criteria are its outputs; its last parameters are free."""

    model: "Model"
    kind: str
    guesses: dict[str, float]


@dataclass(frozen=True)
class PythonFunction:
    outputs: tuple[str, ...]
    code: Code
    parameters: dict[str, Expr]
    guide: StatedGuide | None = None


External = ImpulseResponses | PythonFunction


def response(output: str) -> Expr:
    """What stands for an external system's output in the failure criteria."""
    return symbol(f"response:{output}:")
