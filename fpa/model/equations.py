"""What systems and loads are reduced to. Names of our own hold a ':', which users' cannot."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fpa.model.sources import Source
from fpa.spec.expression import Expr, symbol

PHASE = symbol(":phase")  # runs from 0 to 1 over each step, for interpolating between drives


@dataclass(frozen=True)
class Equations:
    """A system: expressions in its states, the inputs, the parameters and t.

    `outputs` are those that failure criteria may use; the mapping may build them on demand.
    """

    derivatives: Mapping[str, Expr]
    initial: Mapping[str, Expr] = field(default_factory=dict)
    outputs: Mapping[str, Expr] = field(default_factory=dict)


@dataclass(frozen=True)
class Load:
    """One input: an expression in its drives, its filter's states, the parameters and t."""

    value: Expr
    sources: tuple[Source, ...]
    derivatives: Mapping[str, Expr] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
