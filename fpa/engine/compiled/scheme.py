"""A way to take a substep, as assignments to rows."""

from dataclasses import dataclass

from fpa.engine.compiled.segment import Segment, State
from fpa.model.nonsmooth import Nonsmooth
from fpa.spec.expression import Expr


@dataclass(frozen=True, kw_only=True)
class Scheme:
    """A round runs `step` once for each stage, and then `finish`.

    Rounds go on while any lane has a positive value in `left_row`. A lane that has none is left
    exactly as it is, so that a path does not depend on its neighbours.
    """

    step: dict[int, Expr]
    finish: dict[int, Expr]
    stages: int
    rounds: int
    left_row: int
    own_rows: range
    is_taped: bool  # whether the adjoint needs the values in `own_rows`, besides the states

    @property
    def passes(self) -> int:
        return self.stages + bool(self.finish)


def updated(nonsmooth: Nonsmooth, segment: Segment, state: State) -> State:
    values = segment.at_end(list(nonsmooth.updates.values()), state)
    return state | dict(zip(nonsmooth.updates, values, strict=True))
