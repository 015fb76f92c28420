"""What a user must be told about searches that did not end well."""

from collections.abc import Sequence

from scipy.special import log_ndtr, softmax

from fpa.model.marginals import FARTHEST
from fpa.model.model import Model
from fpa.solvers.design_points.point import DesignPoint
from fpa.solvers.method import NoAnswer
from fpa.spec.expression import names_in

UNFINISHED_TOLERATED = 0.01  # of the sum of the points' probabilities (rule of thumb)
OUT_OF_BUDGET = (
    "The budget ran out before the design point was followed along time. "
    "Raise `solver.max_evaluations`."
)


def unfinished(model: Model, points: Sequence[DesignPoint]) -> list[str]:
    """A sentence if points that matter have not converged."""
    found = [point for point in points if point.found]
    shares = softmax(log_ndtr([-point.beta for point in found])) if found else []
    rough = [(share, p) for share, p in zip(shares, found, strict=True) if not p.converged]
    if sum(share for share, _ in rough) <= UNFINISHED_TOLERATED:
        return []
    _, point = max(rough, key=lambda entry: entry[0])
    when = f" at t = {point.step * model.grid.dt:g}" if model.inputs else ""  # or else static
    return [
        f"The design-point search for '{criterion_of(model, point)}'{when} did not converge. "
        "Use `method: auto`, or allow the search more `iterations` or `max_evaluations`."
    ]


def overlooked(model: Model, points: Sequence[DesignPoint]) -> list[str]:
    """A sentence if a limit state has no point, and has not been shown to be out of reach."""
    known = {point.limit for point in points if point.beta < FARTHEST}
    open_questions = {p.limit: p for p in points if p.limit not in known and p.outcome == "unmoved"}
    remote = {point.limit for point in points if point.outcome == "remote"}
    lost = [p for i, p in open_questions.items() if i not in remote and _may_be_random(model, i)]
    lost += [point for point in points if point.limit not in known and not point.converged]
    if not lost:
        return []
    return [
        f"No design point was found for a barrier of '{criterion_of(model, lost[0])}', so the "
        "estimate may leave out that way of failing. Use `method: auto`."
    ]


def no_design_point(points: Sequence[DesignPoint]) -> NoAnswer:
    """Why no search found a point, as far as that is known."""
    outcomes = {point.outcome for point in points}
    if "unfinished" in outcomes:
        cause = (
            "The design-point search did not reach the barrier: failure may be impossible, or "
            "`solver.max_evaluations` too small"
        )
    elif "remote" in outcomes:
        cause = f"No failure lies within {FARTHEST:g} standard deviations, so it may be impossible"
    else:
        cause = "The output has no gradient in the random variables, so it has no design point"
    return NoAnswer(f"{cause}. Check the load, the threshold and the units, or use `method: auto`.")


def criterion_of(model: Model, point: DesignPoint) -> str:
    return model.criteria[model.limits[point.limit].criterion].name


def _may_be_random(model: Model, limit: int) -> bool:
    """A zero gradient shows nothing where the equations have steps or dead zones."""
    if model.external is not None:
        return True
    formulas = zip(model.changes, model.initial, strict=True)
    of_state = dict(zip(model.states, formulas, strict=True))
    reached: set[str] = set()
    new = set(names_in(model.limits[limit].excess))
    while new:
        reached |= new
        new = set(names_in(*(f for name in new for f in of_state.get(name, ())))) - reached
    return not reached.isdisjoint([*model.parameters.names, *(c.name for c in model.channels)])
