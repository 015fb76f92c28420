"""What systems and loads are reduced to. Names of our own hold a ':', which users' cannot."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fpa.model.external import External
from fpa.model.nonsmooth import Nonsmooth
from fpa.model.sources import Source
from fpa.model.spectrum_match import SpectrumMatch
from fpa.spec.expression import Expr, symbol

PHASE = symbol(":phase")  # runs from 0 to 1 over each step, for interpolating between drives


@dataclass(frozen=True)
class Equations:
    """A system: expressions in its states, the inputs, the parameters and t.

    `outputs` are those that failure criteria may use; the mapping may build them on demand.
    `groups` name several of them at once. `jumps` happen at the start of each step, besides
    those of impulses in the derivatives, and need not be linear in the impulses. Outputs may
    name the `reactions` of rigid stops, each with the speed that a unit impulse there gives.
    """

    derivatives: Mapping[str, Expr]
    initial: Mapping[str, Expr] = field(default_factory=dict)
    outputs: Mapping[str, Expr] = field(default_factory=dict)
    groups: Mapping[str, Sequence[str]] = field(default_factory=dict)
    jumps: Mapping[str, Expr] = field(default_factory=dict)
    external: External | None = None
    warnings: tuple[str, ...] = ()
    nonsmooth: Nonsmooth = field(default_factory=Nonsmooth)
    reactions: Mapping[str, Expr] = field(default_factory=dict)


@dataclass(frozen=True)
class Load:
    """One input: an expression in its drives, its filter's states, the parameters and t."""

    value: Expr
    sources: tuple[Source, ...]
    derivatives: Mapping[str, Expr] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    matches: tuple[SpectrumMatch, ...] = ()
