"""A point of the standard normal space as a history that an engineer can read."""

from typing import Literal

import numpy as np

from fpa.engine.base import CHUNK_NUMBERS
from fpa.model.arrays import Floats
from fpa.model.external import PythonFunction
from fpa.model.histories import Histories
from fpa.problem import Problem
from fpa.results.types import OrdinaryPath, Realisation

ORDINARY_SEED = 0  # the path is only for show, so it does not follow the run's seed
SHOWN_INPUTS = 3  # as many as a figure shows


def design_point(problem: Problem, u: Floats, limit: int, step: int, beta: float) -> Realisation:
    return _realisation("design_point", problem, u, limit, step, beta)


def nearest_design_point(problem: Problem, limit: int) -> Realisation | None:
    """Of a limit state of a linear problem; None if no load moves it."""
    assert problem.linear is not None
    step = problem.steps[problem.linear.beta[limit, problem.steps].argmin()]
    if not np.isfinite(beta := float(problem.linear.beta[limit, step])):
        return None
    u = beta * problem.linear.direction(np.array([limit]), np.array([step]))[0]
    return design_point(problem, u, limit, int(step), beta)


def typical_failure(problem: Problem, u: Floats, limit: int, step: int) -> Realisation:
    return _realisation("typical_failure", problem, u, limit, step, None)


def _realisation(
    kind: Literal["design_point", "typical_failure"],
    problem: Problem,
    u: Floats,
    limit: int,
    step: int,
    beta: float | None,
) -> Realisation:
    model = problem.model
    criterion = model.criteria[model.limits[limit].criterion].name
    histories = problem.histories(np.vstack([u, *_ordinary_point(problem)]))

    def single(by_name: dict[str, Floats], *foremost: str) -> dict[str, Floats]:
        names = foremost if len(by_name) * model.grid.steps > CHUNK_NUMBERS else by_name
        return {name: np.array(by_name[name][0]) for name in names}

    parameters = model.parameters.values(u[None, : len(model.parameters)])
    return Realisation(
        kind=kind,
        criterion=criterion,
        failure_time=step * model.grid.dt,
        beta=beta,
        u=u,
        time=model.grid.times,
        excitation=single(histories.inputs, *list(histories.inputs)[:SHOWN_INPUTS]),
        response=single(histories.responses, criterion),
        barrier=single(histories.barriers, criterion),
        side={criterion.name: criterion.side for criterion in model.criteria},
        parameters={name: float(value[0]) for name, value in parameters.items()},
        ordinary=_ordinary_path(histories, criterion),
    )


def _ordinary_point(problem: Problem) -> list[Floats]:
    """None if it would cost a call of the user's function, or much memory."""
    model = problem.model
    numbers = (len(model.states) + len(model.criteria) + len(model.channels)) * model.grid.steps
    if isinstance(model.external, PythonFunction) or not model.inputs or numbers > CHUNK_NUMBERS:
        return []
    return [np.random.default_rng(ORDINARY_SEED).standard_normal(problem.dimension)]


def _ordinary_path(histories: Histories, criterion: str) -> OrdinaryPath | None:
    response, barrier = histories.responses[criterion], histories.barriers[criterion]
    if all(np.array_equal(each[0], each[-1], equal_nan=True) for each in (response, barrier)):
        return None
    inputs = list(histories.inputs.items())[:SHOWN_INPUTS]
    excitation = {name: np.array(values[1]) for name, values in inputs}
    return OrdinaryPath(excitation, np.array(response[1]), np.array(barrier[1]))
