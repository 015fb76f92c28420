"""The part of a substep that one round of passes has covered."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.clock import INSIDE, SUBSTEP, at_time
from fpa.engine.compiled.codegen import scalar
from fpa.model.symbolic import folded, rate_along, substitute
from fpa.spec.expression import ONE, Expr, number

State = dict[str, Expr]  # values, by the name of each state's row


@dataclass(frozen=True)
class Segment:
    """`begin` and `length` are fractions of the substep."""

    rates: Mapping[str, Expr]
    start: State
    begin: Expr
    length: Expr

    @property
    def duration(self) -> Expr:
        return self.length * SUBSTEP

    def at_start(self, formulas: Sequence[Expr]) -> list[Expr]:
        return substitute(at_time(formulas, folded("+", self.begin, number(INSIDE))), self.start)

    def at_end(self, formulas: Sequence[Expr], state: State) -> list[Expr]:
        end = folded("-", folded("+", self.begin, self.length), number(INSIDE))
        return substitute(at_time(formulas, end), state)

    def rate_of(self, formula: Expr) -> Expr:
        clock = {scalar(ws.TIME).name: ONE, scalar(ws.PHASE).name: 1 / scalar(ws.DT)}
        return rate_along(formula, {**self.rates, **clock})
