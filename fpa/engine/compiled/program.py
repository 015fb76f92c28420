"""A model as row programs: one Runge-Kutta stage, the jump, the outputs, and their adjoints."""

from collections.abc import Sequence
from functools import cached_property

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.codegen import Assignments, is_unrolled, program_source, row, scalar
from fpa.engine.compiled.features import extra_features
from fpa.model.equations import PHASE
from fpa.model.model import Model
from fpa.model.symbolic import pullback
from fpa.spec.expression import ONE, ZERO, Expr, call, total, walk


class Program:
    """Every value of the problem is a coefficient, so the source depends on structure alone."""

    def __init__(self, model: Model) -> None:
        features = extra_features(model)
        self.feature_names = (*model.states, *features)
        n = self.states = len(model.states)
        self.channels, self.limits = len(model.channels), len(model.limits)
        rows = ws.Rows()
        self.state_row = rows.take(n)
        self.feature_row = rows.take(len(features))
        self.start_row, self.sum_row = rows.take(n), rows.take(n)
        self.drive_row = rows.take(self.channels)
        self.excess_row, self.health_row = rows.take(self.limits), rows.take()
        self.coefficient_row = rows.used
        dynamic = {"t": scalar(ws.TIME), PHASE.name: scalar(ws.PHASE)}
        dynamic |= {name: row(self.state_row + i) for i, name in enumerate(model.states)}
        dynamic |= {c.name: row(self.drive_row + i) for i, c in enumerate(model.channels)}
        binder = _Binder(dynamic, set(model.parameters.names), rows)
        self._rates, self._jumps = binder.bind(model.rates), binder.bind(model.jumps)
        self._excess = binder.bind([limit.excess for limit in model.limits])
        self._features = binder.bind(list(features.values()))
        self.fixed_coefficients, self.random_coefficients = binder.fixed, binder.random
        self.has_jumps = not all(jump.is_number(0) for jump in self._jumps)
        self.rows = rows.used
        # The adjoint kernel's rows follow; the forward kernel puts its own in the same place.
        self.seed_row = rows.take(self.limits)
        self.adjoint_row = rows.take(n)
        self.drive_adjoint_row = rows.take(self.channels)
        self.coefficient_adjoint_row = rows.take(len(self.random_coefficients))
        self._stage_adjoint_row, self._gathered_row = rows.take(n), rows.take(n)
        self.rows_with_adjoint = rows.used

    @cached_property
    def forward_source(self) -> str:
        states = [row(self.state_row + i) for i in range(self.states)]
        stage: list[tuple[int, Expr]] = []
        for i, rate in enumerate(self._rates):
            start, running = row(self.start_row + i), row(self.sum_row + i)
            base = call("where", scalar(ws.IS_LAST), running, start)
            stage.append((self.state_row + i, base + scalar(ws.ADVANCE) * rate))
            stage.append((self.sum_row + i, running + scalar(ws.WEIGHT) * rate))
        jump = [
            (self.state_row + i, states[i] + change)
            for i, change in enumerate(self._jumps)
            if not change.is_number(0)
        ]
        health = (self.health_row, total(call("abs", state) for state in states))
        return program_source(
            {
                ws.JUMP: jump,
                ws.STAGE: stage,
                ws.OBSERVE: [*enumerate(self._excess, self.excess_row), health],
                ws.FEATURES: list(enumerate(self._features, self.feature_row)),
            }
        )

    @cached_property
    def backward_source(self) -> str:
        adjoints = [row(self.adjoint_row + i) for i in range(self.states)]
        seeds = [row(self.seed_row + i) for i in range(self.limits)]
        return program_source(
            {
                ws.JUMP: self._added(self._pulled_back(self._jumps, adjoints)),
                ws.STAGE: self._backward_stage(adjoints),
                ws.OBSERVE: self._added(self._pulled_back(self._excess, seeds)),
            }
        )

    def _backward_stage(self, adjoints: list[Expr]) -> Assignments:
        """Stages run last to first; the state's adjoint changes only when all four are done."""

        def carried(index: int) -> Expr:
            return call("where", scalar(ws.IS_LAST), 0, row(index))

        seeds = [
            scalar(ws.WEIGHT) * adjoint + scalar(ws.ADVANCE) * carried(self._stage_adjoint_row + i)
            for i, adjoint in enumerate(adjoints)
        ]
        pulled = self._pulled_back(self._rates, seeds)
        assignments = []
        for i, adjoint in enumerate(adjoints):
            own = pulled.pop(self.adjoint_row + i)
            gathered = carried(self._gathered_row + i) + own
            finished = call("where", scalar(ws.IS_FIRST), adjoint + gathered, adjoint)
            assignments += [
                (self._stage_adjoint_row + i, own),
                (self._gathered_row + i, gathered),
                (self.adjoint_row + i, finished),
            ]
        return [*assignments, *self._added(pulled)]

    def _pulled_back(self, roots: Sequence[Expr], seeds: Sequence[Expr]) -> dict[int, Expr]:
        """The contribution to each adjoint row."""
        groups = (
            (self.state_row, self.adjoint_row, self.states),
            (self.drive_row, self.drive_adjoint_row, self.channels),
            (self.coefficient_row, self.coefficient_adjoint_row, len(self.random_coefficients)),
        )
        target = {row(first + i).name: to + i for first, to, count in groups for i in range(count)}
        return {target[name]: part for name, part in pullback(roots, seeds, target).items()}

    @staticmethod
    def _added(parts: dict[int, Expr]) -> Assignments:
        return [(i, row(i) + part) for i, part in parts.items() if not part.is_number(0)]


class _Binder:
    """Replaces names by rows, and each part that is constant along a path by a coefficient."""

    def __init__(self, dynamic: dict[str, Expr], random_names: set[str], rows: ws.Rows) -> None:
        self.fixed: list[Expr] = []
        self.random: list[Expr] = []
        self._dynamic = dynamic
        self._random_names = random_names
        self._rows = rows
        self._bound: dict[Expr, Expr] = {}
        self._uncertain: set[Expr] = set()
        self._slots: dict[Expr | str, Expr] = {}

    def bind(self, roots: Sequence[Expr]) -> list[Expr]:
        for node in walk(*roots):
            if node.name in self._dynamic:
                self._bound[node] = self._dynamic[node.name]
            elif node.op == "^" and node.args[0] in self._bound and is_unrolled(node.args[1]):
                self._bound[node] = Expr("^", (self._bound[node.args[0]], node.args[1]))
            elif any(arg in self._bound for arg in node.args):
                self._bound[node] = Expr(node.op, tuple(self._operand(arg) for arg in node.args))
            elif node.name in self._random_names or self._uncertain.intersection(node.args):
                self._uncertain.add(node)
        return [self._operand(root) for root in roots]

    def _operand(self, node: Expr) -> Expr:
        if node in self._bound:
            return self._bound[node]
        if node is ZERO or node is ONE:
            return node
        key = node.name or node
        if key not in self._slots:
            if node in self._uncertain:
                self._slots[key] = row(self._rows.take())
                self.random.append(node)
            else:
                self._slots[key] = scalar(ws.KERNEL_SCALARS + len(self.fixed))
                self.fixed.append(node)
        return self._slots[key]
