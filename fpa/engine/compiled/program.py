"""A model as row programs: the jump, a pass of the integrator, the outputs, and their adjoints."""

from collections.abc import Sequence
from functools import cached_property

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.binding import Binder
from fpa.engine.compiled.clock import INSIDE, at_time
from fpa.engine.compiled.codegen import program_source, row, scalar
from fpa.engine.compiled.features import are_even, extra_features
from fpa.engine.compiled.forcing import forcing_features
from fpa.engine.compiled.runge_kutta import single_stage, whole_substep
from fpa.model.equations import PHASE
from fpa.model.model import Model
from fpa.model.symbolic import pullback
from fpa.spec.expression import Expr, call, names_in, number, symbol, total, walk

# Operations in the rates; beyond, a whole substep compiles too slowly. At 135, an oscillator behind
# a shaping filter, it took 1 s longer to compile and ran 2.7 times as fast.
LARGEST_FUSED = 170


class Program:
    """Every value of the problem is a coefficient, so the source depends on structure alone."""

    def __init__(self, model: Model) -> None:
        features = extra_features(model) | forcing_features(model)
        self.feature_names = (*model.states, *features)
        self.even_features = are_even(model, [*map(symbol, model.states), *features.values()])
        self.feature_arguments = tuple(
            frozenset(names_in(feature)).intersection(model.states)
            for feature in (*map(symbol, model.states), *features.values())
        )
        n = self.states = len(model.states)
        self.channels, self.limits = len(model.channels), len(model.limits)
        rows = ws.Rows()
        self.state_row, self.feature_row = rows.take(n), rows.take(len(features))
        self.drive_row = rows.take(self.channels)
        self.excess_row, self.health_row = rows.take(self.limits), rows.take()
        self.coefficient_row = rows.used
        dynamic = {"t": scalar(ws.TIME), PHASE.name: scalar(ws.PHASE)}
        dynamic |= {name: row(self.state_row + i) for i, name in enumerate(model.states)}
        dynamic |= {c.name: row(self.drive_row + i) for i, c in enumerate(model.channels)}
        binder = Binder(dynamic, set(model.parameters.names), rows)
        self._rates, self._jumps = binder.bind(model.rates), binder.bind(model.jumps)
        self._excess = binder.bind([limit.excess for limit in model.limits])
        self._features = binder.bind(list(features.values()))
        self._nonsmooth = model.nonsmooth.rewritten(binder.bind)
        self._row_of = {name: self.state_row + i for i, name in enumerate(model.states)}
        self.fixed_coefficients, self.random_coefficients = binder.fixed, binder.random
        self.has_jumps = not all(jump.is_number(0) for jump in self._jumps)
        operations = sum(bool(node.args) for node in walk(*self._rates))
        self.stages = 1 if operations <= LARGEST_FUSED else 4
        self.passes, self.rounds, self.left_row = self.stages + bool(model.nonsmooth), 1, 0
        self._state_rows = range(self.state_row, self.state_row + n)
        self._spare_rows = range(rows.take(2 * n * (self.stages > 1)), rows.used)
        self.taped_rows = list(self._state_rows)
        self.rows = rows.used
        # In the adjoint kernel each row has a twin, `rows` further on, that holds its adjoint.

    @cached_property
    def forward_source(self) -> str:
        health = total(call("abs", row(i)) for i in self._state_rows)
        return program_source(
            {
                ws.JUMP: self._jump,
                ws.PASS: self._pass,
                ws.FINISH: self._finish,
                ws.OBSERVE: self._observation | {self.health_row: health},
                ws.FEATURES: dict(enumerate(self._features, self.feature_row)),
            }
        )

    @cached_property
    def backward_source(self) -> str:
        forward = {ws.JUMP: self._jump, ws.PASS: self._pass, ws.OBSERVE: self._observation}
        forward[ws.FINISH] = self._finish
        return program_source({operation: self._adjoint(f) for operation, f in forward.items()})

    @property
    def _jump(self) -> dict[int, Expr]:
        changes = zip(self._state_rows, self._jumps, strict=True)
        return {i: row(i) + change for i, change in changes if not change.is_number(0)}

    @cached_property
    def _pass(self) -> dict[int, Expr]:
        if self.stages == 1:
            return whole_substep(self._rates, self._state_rows)
        return single_stage(self._rates, self._state_rows, self._spare_rows)

    @cached_property
    def _finish(self) -> dict[int, Expr]:
        updates = self._nonsmooth.updates
        values = at_time(list(updates.values()), number(1 - INSIDE))
        return {self._row_of[name]: value for name, value in zip(updates, values, strict=True)}

    @property
    def _observation(self) -> dict[int, Expr]:
        return dict(enumerate(self._excess, self.excess_row))

    def _adjoint(self, assignments: dict[int, Expr]) -> dict[int, Expr]:
        """The adjoint of a row that is overwritten is used up; any other accumulates."""
        inputs: Sequence[int] = [
            *self._state_rows,
            *self._spare_rows,
            *range(self.drive_row, self.drive_row + self.channels),
            *range(self.coefficient_row, self.coefficient_row + len(self.random_coefficients)),
        ]
        index = {row(i).name: i for i in (*inputs, *assignments)}
        seeds = [row(self.rows + i) for i in assignments]
        result = {}
        for name, part in pullback(list(assignments.values()), seeds, index).items():
            twin = self.rows + index[name]
            if index[name] in assignments:
                result[twin] = part
            elif not part.is_number(0):
                result[twin] = row(twin) + part
        return result
