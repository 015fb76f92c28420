"""What solvers see: a map from independent standard normal variables to excess histories."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace

import numpy as np

from fpa.engine.base import Differentiable, Engine, Peaks
from fpa.engine.choice import MOST_OPERATIONS, choose_engine, compiled_engine, instability
from fpa.engine.external.supervision import current, supervised
from fpa.engine.guidance import Apprentice, Guide
from fpa.engine.linear.engine import LinearEngine
from fpa.engine.linear.gaussian import GaussianForm
from fpa.engine.steering import Passages, Starts, Steering, Streaming, Trace, Wanted, Watch
from fpa.model.arrays import Floats, Ints
from fpa.model.external import PythonFunction
from fpa.model.grid import Grid
from fpa.model.histories import Histories
from fpa.model.model import Model
from fpa.model.question import Question

# Calls of a Python model. With so many, the search and the samplers can run on the model itself.
AMPLE_BUDGET = 100_000


class BudgetSpent(Exception):
    """The next piece of work would pass `max_evaluations`."""


@dataclass
class Meter:
    """Counts evaluations: a path is one, a gradient two."""

    limit: float = math.inf
    spent: int = 0
    parent: "Meter | None" = None  # the whole budget, when this is a share of it

    @property
    def left(self) -> float:
        return self.limit - self.spent

    @property
    def whole(self) -> float:
        return self.limit if self.parent is None else self.parent.whole

    def charge(self, evaluations: int) -> None:
        if evaluations > self.left:
            raise BudgetSpent
        if self.parent is not None:
            self.parent.charge(evaluations)
        self.spent += evaluations


@dataclass(frozen=True)
class Problem:
    """Each `u` is (paths, dimension). A limit state is passed where its excess is positive.

    Every method that runs the model counts its evaluations on the meter, which is the one part
    that changes.
    """

    model: Model
    question: Question
    engine: Engine
    meter: Meter = field(default_factory=Meter)
    substeps: int | None = None  # as set by hand
    warnings: tuple[str, ...] = ()
    objections: tuple[str, ...] = ()  # warnings that keep any answer from converging

    @classmethod
    def of(cls, model: Model, question: Question, substeps: int | None = None) -> "Problem":
        """Nothing is compiled or simulated yet; `tuned` makes the problem ready to solve."""
        engine = choose_engine(model, substeps)
        return cls(model, question, engine, substeps=substeps, warnings=model.warnings)

    def tuned(self) -> "Problem":
        """With substeps chosen, if the engine has any and the user has not."""
        if isinstance(self.engine, Streaming):
            return self.compiled()
        if self.substeps is not None and isinstance(self.engine, LinearEngine):
            return self.warning(
                "`time.substeps` has no effect: a linear system is stepped exactly."
            )
        return self

    def compiled(self) -> "Problem":
        """The same problem on the compiled engine, which alone can steer."""
        model, engine, objection = compiled_engine(
            self.model, self.steps, self.substeps, self.meter.charge, self.meter.left, self.engine
        )
        objections = (objection,) if objection else self.objections
        return replace(self, model=model, engine=engine, objections=objections)

    def warning(self, text: str) -> "Problem":
        return replace(self, warnings=(*self.warnings, text))

    def asking(self, kind: str, steps: Ints) -> "Problem":
        return replace(self, question=Question(kind, np.asarray(steps)))

    def on(self, model: Model) -> "Problem":
        return replace(self, model=model, engine=choose_engine(model, self.substeps))

    def metered(self, meter: Meter) -> "Problem":
        return replace(self, meter=meter)

    def rationed(self, evaluations: float) -> "Problem":
        """With part of the budget; what is spent still counts against the whole."""
        return self.metered(Meter(min(evaluations, self.meter.left), parent=self.meter))

    def integrated_like(self, other: "Problem") -> "Problem":
        """With another problem's substeps, so that the two differ in their settings alone."""
        if not isinstance(other.engine, Streaming):
            return self
        alike = replace(self, model=self.model.marked_stiff(other.model.is_stiff))
        return alike.with_substeps(other.substeps_in_use)

    def with_substeps(self, substeps: int) -> "Problem":
        return replace(self, substeps=substeps).compiled()

    @property
    def substeps_in_use(self) -> int:
        return self.engine.substeps if isinstance(self.engine, Streaming) else 1

    @property
    def dimension(self) -> int:
        return self.model.dimension

    @property
    def grid(self) -> Grid:
        return self.model.grid

    @property
    def steps(self) -> Ints:
        """The steps at which failure is checked."""
        return self.question.steps

    @property
    def limits(self) -> int:
        return len(self.model.limits)

    @property
    def linear(self) -> GaussianForm | None:
        """The exact form, for a linear system under Gaussian load."""
        return self.engine.gaussian if isinstance(self.engine, LinearEngine) else None

    @property
    def streaming(self) -> Streaming | None:
        """The engine, if it can draw and steer white noise itself."""
        has_noise = any(channel.white for channel in self.model.channels)
        return self.engine if has_noise and isinstance(self.engine, Streaming) else None

    @property
    def can_be_compiled(self) -> bool:
        return self.streaming is not None or self.model.operations <= MOST_OPERATIONS

    @property
    def differentiable(self) -> bool:
        smooth = all(channel.smooth for channel in self.model.channels)
        smooth &= self.model.parameters.diagram is None
        return smooth and isinstance(self.engine, Differentiable)

    @property
    def is_black_box(self) -> bool:
        """Whether each evaluation is a call of the user's function."""
        return isinstance(self.model.external, PythonFunction) and not isinstance(
            self.engine, Guide
        )

    @property
    def is_costly(self) -> bool:
        """Whether a black box's calls must be spared: its budget is short, or it has a guide."""
        has_guide = getattr(self.model.external, "guide", None) is not None
        return self.is_black_box and (has_guide or self.meter.whole < AMPLE_BUDGET)

    @property
    def seconds_per_call(self) -> float | None:
        """On the clock, with all workers busy. Only messages may depend on it."""
        return current().pace.seconds

    def apprentice(self) -> Apprentice:
        """What fits guides to this black box. Its calls count on the meter."""
        from fpa.engine.guides.apprentice import FittingApprentice

        return FittingApprentice(self.engine, self.steps, self.meter.charge)

    def guided_by(self, guide: Guide) -> "Problem":
        """The same question of a guide, whose evaluations are free."""
        return replace(self, engine=guide.for_model(self.model), meter=Meter())

    def exploring(self) -> AbstractContextManager[object]:
        """For paths that enter no estimate: a Python model that gives up on them is not blamed."""
        return supervised(current().with_own_faults())

    def normals(self, rng: np.random.Generator, paths: int, size: int | None = None) -> Floats:
        return self.engine.normals(rng, paths, self.dimension if size is None else size)

    def excess(self, u: Floats) -> Floats:
        """(paths, limits, steps + 1); NaN from where a path diverges."""
        self.meter.charge(len(u))
        return self.engine.excess(u)

    def peaks(self, u: Floats) -> Peaks:
        self.meter.charge(len(u))
        return self.engine.peaks(u, self.steps)

    def gradient(self, u: Floats, limit: Ints, step: Ints) -> tuple[Floats, Floats]:
        """Each path's excess at its own limit and step, and the gradient of that in u."""
        assert isinstance(self.engine, Differentiable)
        self.meter.charge(2 * len(u))
        return self.engine.gradient(u, limit, step)

    def instability(self, u: Floats) -> tuple[bool, str | None]:
        """Whether these paths' outputs chatter, and an objection if no substeps would cure it."""
        return instability(self.engine, u, self.steps, self.meter.charge)

    def deviation(self, u: Floats) -> Floats:
        """For a linear problem: the excess less its mean."""
        assert self.linear is not None
        self.meter.charge(len(u))
        return self.linear.deviation(u)

    def deviation_in_parts(self, u: Floats) -> Iterator[tuple[slice, Floats]]:
        """The same as (steps, limits, paths), for a few of the checked steps at a time."""
        assert self.linear is not None
        self.meter.charge(len(u))
        return self.linear.deviation_in_parts(u, self.steps)

    def states(self, u: Floats, initial: Floats | None = None) -> Floats:
        """(paths, states, steps + 1) on the compiled engine, perhaps from other initial states."""
        assert isinstance(self.engine, Streaming)
        self.meter.charge(len(u))
        return self.engine.states(u, initial)

    def stream(self, starts: Starts, watch: Watch, steering: Steering | None = None) -> Passages:
        """Paths whose white noise is drawn on the way, and not kept."""
        assert self.streaming is not None
        self.meter.charge(len(starts))
        return self.streaming.stream(starts, watch, steering)

    def replay(self, u: Floats, watch: Watch, steering: Steering) -> Passages:
        """`stream` for given paths: nothing is steered, but the likelihood ratios are found."""
        assert self.streaming is not None
        self.meter.charge(len(u))
        return self.streaming.replay(u, watch, steering)

    def trace(
        self, paths: Starts | Floats, watch: Watch, steering: Steering, wanted: Wanted
    ) -> Trace:
        """Streamed paths once more, or given ones, with what a feedback law is fitted to."""
        assert self.streaming is not None
        self.meter.charge(len(paths))
        return self.streaming.trace(paths, watch, steering, wanted)

    def variables(self, starts: Starts, watch: Watch, steering: Steering | None = None) -> Floats:
        """The vectors u of a few streamed paths, which have been counted before."""
        assert self.streaming is not None
        return self.streaming.variables(starts, watch, steering)

    def histories(self, u: Floats) -> Histories:
        """For display: these paths have been evaluated, and counted, before."""
        return self.engine.histories(u)
