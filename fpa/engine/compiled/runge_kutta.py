"""The classical Runge-Kutta substep, written as expressions in rows."""

from collections.abc import Sequence
from dataclasses import dataclass

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.clock import INSIDE, SUBSTEP, at_time
from fpa.engine.compiled.codegen import row, scalar
from fpa.model.symbolic import folded, substitute
from fpa.spec.expression import Expr, as_expr, number

Rows = list[Expr]


def whole_substep(
    rates: Sequence[Expr], state_rows: range, begin: Expr, length: Expr
) -> dict[int, Expr]:
    """All four stages in one pass, held in registers. `begin` and `length` are in substeps."""
    state = start = running = [row(i) for i in state_rows]
    for order in range(4):
        stage = _Stage(number(order), begin, length)
        state, start, running = stage.taken(rates, state_rows, state, start, running)
    return dict(zip(state_rows, state, strict=True))


def single_stage(
    rates: Sequence[Expr], state_rows: range, spare_rows: range, begin: Expr, length: Expr
) -> dict[int, Expr]:
    """One stage a pass, which is a quarter of the code to compile."""
    n = len(state_rows)
    state, spare = [row(i) for i in state_rows], [row(i) for i in spare_rows]
    stage = _Stage(scalar(ws.ORDER), begin, length)
    after = stage.taken(rates, state_rows, state, spare[:n], spare[n:])
    values = (value for group in after for value in group)
    return dict(zip((*state_rows, *spare_rows), values, strict=True))


@dataclass(frozen=True)
class _Stage:
    order: Expr
    begin: Expr
    length: Expr

    def taken(
        self, rates: Sequence[Expr], state_rows: range, state: Rows, start: Rows, running: Rows
    ) -> tuple[Rows, Rows, Rows]:
        """The input of the next stage, the state at the substep's start, and the weighted sum."""
        by_order, h = self._by_order, SUBSTEP * self.length
        now = at_time(rates, self.begin + self.length * by_order(INSIDE, 0.5, 0.5, 1 - INSIDE))
        slopes = substitute(now, {row(i).name: x for i, x in zip(state_rows, state, strict=True)})
        weight, advance = h * by_order(1 / 6, 1 / 3, 1 / 3, 1 / 6), h * by_order(0.5, 0.5, 1.0)
        is_last = folded("==", self.order, number(3))
        start = [by_order(x, kept) for x, kept in zip(state, start, strict=True)]
        running = [
            by_order(x, s) + weight * f for x, s, f in zip(state, running, slopes, strict=True)
        ]
        trial = [x + advance * f for x, f in zip(start, slopes, strict=True)]
        return (
            [folded("where", is_last, s, x) for s, x in zip(running, trial, strict=True)],
            start,
            running,
        )

    def _by_order(self, *choices: Expr | float) -> Expr:
        """The last choice serves all the remaining stages."""
        if self.order.is_number():
            return as_expr(choices[min(int(self.order.value), len(choices) - 1)])
        result = as_expr(choices[-1])
        for index, choice in reversed(list(enumerate(choices[:-1]))):
            is_now = folded("==", self.order, number(index))
            result = folded("where", is_now, as_expr(choice), result)
        return result
