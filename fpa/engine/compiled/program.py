"""A model as row programs: the jump, a pass of the integrator, the outputs, and their adjoints."""

from collections.abc import Sequence
from functools import cached_property

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.binding import Binder
from fpa.engine.compiled.codegen import program_source, row, scalar
from fpa.engine.compiled.explicit import explicit
from fpa.engine.compiled.features import are_even, extra_features
from fpa.engine.compiled.forcing import forcing_features
from fpa.engine.compiled.implicit import implicit
from fpa.model.equations import PHASE
from fpa.model.model import Model
from fpa.model.symbolic import pullback
from fpa.spec.expression import Expr, call, names_in, symbol, total


class Program:
    """Every value of the problem is a coefficient, so the source depends on structure alone."""

    def __init__(self, model: Model, stated: Model) -> None:
        """`stated` is the model before its switches became states."""
        features = extra_features(stated) | forcing_features(stated)
        self.stated_states = len(stated.states)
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
        rates, self._jumps = binder.bind(model.rates), binder.bind(model.jumps)
        self._excess = binder.bind([limit.excess for limit in model.limits])
        self._features = binder.bind(list(features.values()))
        nonsmooth = model.nonsmooth.rewritten(binder.bind)
        nonsmooth = nonsmooth.renamed({name: dynamic[name].name for name in model.states})
        self.fixed_coefficients, self.random_coefficients = binder.fixed, binder.random
        self.has_jumps = not all(jump.is_number(0) for jump in self._jumps)
        self._state_rows = range(self.state_row, self.state_row + n)
        self.scheme = (implicit if model.is_stiff else explicit)(
            rates, self._state_rows, nonsmooth, rows
        )
        own = self.scheme.own_rows if self.scheme.is_taped else ()
        self.taped_rows = [*self._state_rows, *own]
        self.rows = rows.used
        # In the adjoint kernel each row has a twin, `rows` further on, that holds its adjoint.

    @cached_property
    def forward_source(self) -> str:
        health = total(call("abs", row(i)) for i in self._state_rows)
        return program_source(
            {
                ws.JUMP: self._jump,
                ws.PASS: self.scheme.step,
                ws.FINISH: self.scheme.finish,
                ws.OBSERVE: self._observation | {self.health_row: health},
                ws.FEATURES: dict(enumerate(self._features, self.feature_row)),
            }
        )

    @cached_property
    def backward_source(self) -> str:
        forward = {ws.JUMP: self._jump, ws.PASS: self.scheme.step, ws.OBSERVE: self._observation}
        forward[ws.FINISH] = self.scheme.finish
        return program_source({operation: self._adjoint(f) for operation, f in forward.items()})

    @property
    def _jump(self) -> dict[int, Expr]:
        changes = zip(self._state_rows, self._jumps, strict=True)
        return {i: row(i) + change for i, change in changes if not change.is_number(0)}

    @property
    def _observation(self) -> dict[int, Expr]:
        return dict(enumerate(self._excess, self.excess_row))

    def _adjoint(self, assignments: dict[int, Expr]) -> dict[int, Expr]:
        """The adjoint of a row that is overwritten is used up; any other accumulates."""
        inputs: Sequence[int] = [
            *self._state_rows,
            *self.scheme.own_rows,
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
