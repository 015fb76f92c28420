"""A run that starts in the steady state, or that is long enough to reach one."""

from dataclasses import dataclass

from fpa.model.grid import MAX_STEPS, Grid
from fpa.model.question import build_question, checked_span
from fpa.model.scope import Scope
from fpa.spec.analyses import InstantSpec
from fpa.spec.errors import InputError, under
from fpa.spec.loads import inputs
from fpa.spec.loads.earthquakes import GroundMotion
from fpa.spec.long_term import LongTermSpec
from fpa.spec.problem import ProblemSpec

LONG_RUN = 4000  # steps; a rule of thumb, as a window is seldom shorter than a quarter of this
MOST_STEPS = 10**15  # whole numbers of steps are exact in floating point up to about here
FIRST_TRIAL = 768  # steps of the first try at measuring the memory
START = ("time", "start")


@dataclass(frozen=True)
class Storm:
    """What is asked, on a grid that may be far too long to simulate."""

    grid: Grid
    checked: range | tuple[int, ...]  # steps
    stationary: bool
    memory: float | None  # as the file states it
    has_rate: bool  # whether a sampled first passage from t = 0 is asked for
    may_extend: bool  # whether the answer may come from a window shorter than the run
    period: float | None = None  # of the long term, in which one such run follows another


def storm_of(spec: ProblemSpec, scope: Scope, *, samples: bool, counts: bool) -> Storm | None:
    """None for a run to be solved as it stands. The flags say what the method does."""
    stationary = spec.time.start == "stationary"
    if spec.long_term is not None and not stationary:
        remedy = "Add `start: stationary` to `time`."
        raise InputError("each state must be steady", remedy, ("long_term",))
    with under("time"):
        dt = scope.positive(spec.time.dt, "dt")
        duration = scope.positive(spec.time.duration, "duration")
        memory = None if spec.time.memory is None else scope.positive(spec.time.memory, "memory")
        is_short = duration / dt <= LONG_RUN if memory is None else duration <= memory
        if is_short and not stationary:
            return None
        with under("duration"):
            if duration / dt > MOST_STEPS:
                raise InputError(
                    f"{duration / dt:.3g} steps are more than the limit of {MOST_STEPS:,}",
                    "Use a larger dt or a shorter duration.",
                )
            grid = Grid(dt, Grid(dt, MAX_STEPS).interval(duration))
    with under("analysis"):
        if isinstance(spec.analysis, InstantSpec) and spec.analysis.at is not None:
            at = build_question(spec.analysis, scope, grid).steps
            checked: range | tuple[int, ...] = tuple(at.tolist())
        else:
            checked = checked_span(spec.analysis, scope, grid)
    has_rate = samples and spec.analysis.type == "first_passage" and checked[0] == 0 < checked[-1]
    # Counting gains nothing from a window, and a fixed number of paths would see fewer failures.
    is_counted = counts or (spec.solver.samples is not None and not stationary)
    may_extend = has_rate and not (is_counted and grid.steps <= MAX_STEPS and memory is None)
    if not stationary and not may_extend:
        return None
    is_whole = has_rate and spec.analysis.window is None
    with under("long_term"):
        period = _period(spec.long_term, scope, grid, is_whole) if spec.long_term else None
    return Storm(grid, checked, stationary, memory, has_rate, may_extend, period)


def _period(given: LongTermSpec, scope: Scope, grid: Grid, is_whole: bool) -> float:
    if not is_whole:
        raise InputError(
            "it needs a sampled first passage over the whole duration",
            "Remove `analysis`, and use `method: auto`.",
        )
    period = scope.positive(given.period, "period")
    if period < grid.duration:
        remedy = f"Give at least `time.duration`, {grid.duration:g}, in the same unit."
        raise InputError("the period is shorter than one state", remedy, ("period",))
    return period


def unsteady_input(spec: ProblemSpec) -> str | None:
    """Loads that the equations do not show to depend on the time since the start."""
    for load in spec.excitation:
        if isinstance(load, GroundMotion):
            return f"the ground motion '{load.name}' starts and ends"
        if isinstance(load, inputs.NarrowBandSpec):
            return f"the narrow-band model of '{load.name}' is not stationary"
        if isinstance(load, inputs.PulsesSpec):
            waiting = getattr(load.interval, "distribution", None)
            shift = getattr(load.interval, "shift", None)
            if waiting is not None and not (shift is not None and shift.is_number(0)):
                return f"the pulses of '{load.name}' are not a Poisson process"
    return None


def no_steady_state(reason: str, remedy: str = "") -> InputError:
    remedy = f"{remedy} Otherwise use `start: rest`." if remedy else "Use `start: rest`."
    return InputError(f"there is no steady state: {reason}", remedy, START)
