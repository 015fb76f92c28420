"""The engine for any equations."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fpa.engine.base import DIVERGED, SAFE, Peaks
from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.cache import run_kernel
from fpa.engine.compiled.forward import Setup, run_forward
from fpa.engine.compiled.program import Program
from fpa.engine.compiled.sharing import run_on_cores
from fpa.engine.compiled.tracing import SIZED_ON, feature_sizes, traced
from fpa.engine.steering import Passages, Starts, Steering, Trace, Wanted, Watch
from fpa.model.arrays import Bools, Floats, Ints
from fpa.model.histories import Histories, histories_of
from fpa.model.model import Model
from fpa.model.sliding import with_sliding
from fpa.model.symbolic import evaluate
from fpa.spec.errors import InputError
from fpa.spec.expression import number

TAPE_NUMBERS = 2_000_000  # beyond this, fewer lanes share a tape
MAX_TAPE_NUMBERS = 500_000_000


def quick_normals(rng: np.random.Generator, paths: int, size: int) -> Floats:
    blocks = -(-paths * size // (2 * ws.LANES))
    out = np.empty(blocks * 2 * ws.LANES)
    job = {"generators": ws.seeded_generators(rng, ws.STRIDE), "out": out, "blocks": blocks}
    run_kernel("normals", ws.NORMALS_JOB, job)
    return out[: paths * size].reshape(paths, size)


@dataclass(frozen=True)
class CompiledEngine:
    model: Model
    program: Program
    substeps: int
    source: Model  # what it was made from

    @classmethod
    def of(cls, source: Model, substeps: int, earlier: object = None) -> "CompiledEngine":
        """An `earlier` engine of this very model lends its program."""
        if isinstance(earlier, CompiledEngine) and earlier.source is source:
            return earlier.with_substeps(substeps)
        model = source.written_out()
        sliding = with_sliding(model)
        return cls(sliding, Program(sliding, model), substeps, source)

    @property
    def summary(self) -> str:
        method = "implicit " * self.model.is_stiff + "Runge-Kutta"
        return f"compiled, {method} with {self.substeps} substep{'s' * (self.substeps > 1)}"

    @property
    def feature_names(self) -> tuple[str, ...]:
        return self.program.feature_names

    @property
    def even_features(self) -> Bools:
        return self.program.even_features

    @property
    def feature_arguments(self) -> tuple[frozenset[str], ...]:
        """The states that each feature is a function of."""
        return self.program.feature_arguments

    def with_substeps(self, substeps: int) -> "CompiledEngine":
        return replace(self, substeps=substeps)

    def normals(self, rng: np.random.Generator, paths: int, size: int) -> Floats:
        return quick_normals(rng, paths, size)

    def excess(self, u: Floats) -> Floats:
        return self._record(u, self.program.excess_row, self.program.limits)

    def states(self, u: Floats, initial: Floats | None = None) -> Floats:
        """(paths, states, steps + 1)."""
        if initial is not None:
            start = (*(number(float(x)) for x in initial), *self.model.initial[len(initial) :])
            return replace(self, model=replace(self.model, initial=start)).states(u)
        return self._record(u, self.program.state_row, self.program.stated_states)

    def all_states(self, u: Floats) -> Floats:
        """With the signs that can stick, which this engine's `model` has added."""
        return self._record(u, self.program.state_row, self.program.states)

    def histories(self, u: Floats) -> Histories:
        return histories_of(self.model, u, self.all_states(u))

    def peaks(self, u: Floats, steps: Ints) -> Peaks:
        watch = Watch(steps, np.ones(self.program.limits), np.zeros(1))
        found, _ = run_forward(self._setup(u, self.model.drives(u)), watch)
        step, limit = found.step[:, 0], found.limit[:, 0]
        found.peaks[(step != SAFE) & (limit == DIVERGED)] = np.inf
        return Peaks(found.peaks, step, limit)

    def gradient(self, u: Floats, limit: Ints, step: Ints) -> tuple[Floats, Floats]:
        model, program, paths = self.model, self.program, len(u)
        assert limit.shape == step.shape == (paths,)
        assert ((limit >= 0) & (limit < program.limits)).all()
        assert ((step >= 0) & (step <= model.grid.steps)).all()
        taped = program.taped_rows
        slots = program.scheme.passes * program.scheme.rounds * self.substeps + 1
        per_lane = (int(step.max()) * slots + 1) * len(taped)
        if per_lane > MAX_TAPE_NUMBERS:
            raise InputError("a gradient would need more than 4 GB", "Use `method: subset`.")
        lanes = min(paths, ws.LANES, max(1, TAPE_NUMBERS // per_lane // 8 * 8))
        setup = self._setup(u, model.drives(u))
        job: dict[str, Any] = setup.job(2 * program.rows, backward=program.backward_source) | {
            "tape": np.empty(per_lane * lanes),
            "tape_lanes": lanes,
            "taped": len(taped),
            "taped_rows": np.array(taped, np.int64),
            "rounds_used": np.empty(int(step.max()) * self.substeps, np.int64),
            "twins": program.rows,
            "target_limit": np.ascontiguousarray(limit, np.int64),
            "target_step": np.ascontiguousarray(step, np.int64),
            "value": np.empty(paths),
            "gradient": np.zeros((paths, program.channels, model.grid.steps)),
        }
        run_on_cores("adjoint", ws.ADJOINT_JOB, job, int(step.max()))
        with np.errstate(invalid="ignore", over="ignore"):
            gradient = model.through_drives(u, job["gradient"])
            if len(model.parameters):
                formulas = [*model.initial, *program.random_coefficients]
                twins = job["table"][program.rows :]
                of_initial = twins[program.state_row :][: program.states]
                adjoints = np.vstack([of_initial, twins[program.coefficient_row :]])
                gradient[:, : len(model.parameters)] = model.through_parameters(
                    u, formulas, adjoints[: len(formulas)]
                )
        return job["value"], gradient

    def starts(self, rng: np.random.Generator, paths: int) -> Starts:
        """Paths for `stream`, none of them steered yet."""
        static = rng.standard_normal((paths, int((~self.white_variables).sum())))
        unsteered = np.full(paths, -1)
        return Starts(static, ws.seeded_generators(rng, paths), unsteered, np.zeros_like(unsteered))

    def stream(self, starts: Starts, watch: Watch, steering: Steering | None = None) -> Passages:
        """Draw the white noise on the way, and drop each path once it passes the last level."""
        setup = self._streaming_setup(starts)
        return run_forward(setup, watch, starts=starts, steering=steering, stops=True)[0]

    def replay(self, u: Floats, watch: Watch, steering: Steering) -> Passages:
        """`stream` for given paths: nothing is steered, but the likelihood ratios are found."""
        setup = self._setup(u, self.model.drives(u))
        return run_forward(setup, watch, steering=steering, stops=True)[0]

    def trace(
        self, paths: Starts | Floats, watch: Watch, steering: Steering, wanted: Wanted
    ) -> Trace:
        """Streamed paths once more, or given ones, with what a feedback law is fitted to."""
        if isinstance(paths, Starts):
            few = paths.take(np.arange(min(SIZED_ON, len(paths))))
            sizes = feature_sizes(self._streaming_setup(few), few, watch, steering, wanted)
            return traced(self._streaming_setup(paths), paths, watch, steering, wanted, sizes)
        first, whole = (self._setup(u, self.model.drives(u)) for u in (paths[:SIZED_ON], paths))
        sizes = feature_sizes(first, None, watch, steering, wanted)
        return traced(whole, None, watch, steering, wanted, sizes)

    def variables(self, starts: Starts, watch: Watch, steering: Steering | None = None) -> Floats:
        """The vectors u of streamed paths; the noise is 0 once a path has ended."""
        setup, rows = self._streaming_setup(starts), np.flatnonzero(self.white_channels)
        recorded = (self.program.drive_row + rows).tolist()
        _, noise = run_forward(
            setup, watch, starts=starts, steering=steering, recorded=recorded, stops=True
        )
        u = self._without_noise(starts)
        u[:, self.white_variables] = np.nan_to_num(noise[..., 1:]).reshape(len(u), -1)
        return u

    @cached_property
    def white_channels(self) -> Bools:
        return np.array([channel.white for channel in self.model.channels], dtype=bool)

    @cached_property
    def white_variables(self) -> Bools:
        marked = np.zeros(self.model.dimension, dtype=bool)
        for source, span in zip(self.model.sources, self.model.spans, strict=True):
            marked[span] = all(channel.white for channel in source.channels)
        return marked

    def _without_noise(self, starts: Starts) -> Floats:
        u = np.zeros((len(starts), self.model.dimension))
        u[:, ~self.white_variables] = starts.static
        return u

    def _streaming_setup(self, starts: Starts) -> Setup:
        if self.model.all_white:
            return self._setup(starts.static, np.zeros((0, 0, 0)))
        return self._setup(starts.static, self.model.drives(self._without_noise(starts)))

    def _record(self, u: Floats, first_row: int, rows: int) -> Floats:
        watch = Watch(np.zeros(0, np.int64), np.ones(self.program.limits), np.zeros(0))
        setup = self._setup(u, self.model.drives(u))
        return run_forward(setup, watch, recorded=range(first_row, first_row + rows))[1]

    @cached_property
    def _scalars(self) -> Floats:
        fixed = evaluate(self.program.fixed_coefficients, self.model.constants)
        scalars = np.concatenate([np.zeros(ws.KERNEL_SCALARS), fixed])
        scalars[ws.DT], scalars[ws.SPAN] = self.model.grid.dt, 1 / self.substeps
        return scalars

    def _setup(self, u: Floats, drives: Floats) -> Setup:
        model, program = self.model, self.program
        values = evaluate([*model.initial, *program.random_coefficients], model.parameter_values(u))
        per_path = np.empty((len(values), len(u)))
        for target, value in zip(per_path, values, strict=True):
            target[:] = value
        if drives.dtype != float or drives.strides[2] != 8:
            drives = np.ascontiguousarray(drives, float)
        counts = ("states", "channels", "limits", "has_jumps")
        rows = ("state_row", "drive_row", "excess_row")
        scheme = ("rounds", "passes", "stages", "left_row")
        fields = {name: getattr(program, name) for name in (*counts, *rows)}
        fields |= {name: getattr(program.scheme, name) for name in scheme} | {
            "scalars": self._scalars.copy(),
            "paths": len(u),
            "steps": model.grid.steps,
            "substeps": self.substeps,
            "white": self.white_channels.astype(np.int64),
            "drives": drives,
            "path_stride": drives.strides[0] // 8,
            "channel_stride": drives.strides[1] // 8,
        }
        return Setup(program, fields, per_path[: program.states], per_path[program.states :])
