"""Equivalent linearisation: treat the response as Gaussian, with the best linear equations.

Source: Atalik and Utku (1976), whose equivalent system is the mean Jacobian under a Gaussian
response. The moment equations are in `crossings.closure`, and the rate is Rice's.
"""

import numpy as np

from fpa.engine.steering import Streaming
from fpa.problem import Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context
from fpa.solvers.crossings.closure import Closure, Linearised, coloured_variables
from fpa.solvers.crossings.profile import qualified
from fpa.solvers.crossings.rice import GaussianExcess
from fpa.solvers.importance.spot_check import spot_checked
from fpa.solvers.method import ApproximationOptions, Method, Need, NoAnswer

NAME = "equivalent_linearization"
MAX_STATES = 100  # bounds the time (rule of thumb)
MAX_COLOURED_NUMBERS = 30_000_000  # bounds the memory, at 240 MB
LEAST_EXPLAINED = 0.8  # of an output's variance, by its linear part (rule of thumb)
CAVEAT = (
    "Equivalent linearisation is an approximation that takes the response to be Gaussian; in the "
    "tail of a nonlinear system it can be wrong by orders of magnitude, either way."
)
POISSON = " It also takes crossings to be independent."


def _solve(problem: Problem, context: Context) -> Answer:
    objections = []
    if problem.linear is not None:
        excess = GaussianExcess.of_linear(problem)
    else:
        context.report(NAME, None)
        found = linearised(problem)
        excess = found.excess
        if np.median(found.explained[:, problem.steps], axis=1).min() < LEAST_EXPLAINED:
            objections.append(
                "A failure output is far from linear in the states. Use `method: auto`."
            )
        if found.is_parametric:
            objections.append("A load is multiplied by a state, which is lost. Use `method: auto`.")
    answer = excess.profile(problem).answer(NAME, problem)
    answer = answer.with_details(largest_std=float(excess.std[:, problem.steps].max()))
    answer = qualified(
        answer, CAVEAT + POISSON * (problem.question.kind == "first_passage"), *objections
    )
    return spot_checked(answer, problem, context, None)


def linearised(problem: Problem) -> Linearised:
    closure = Closure(problem.model)
    substeps = problem.engine.substeps if isinstance(problem.engine, Streaming) else 1
    for finer in (1, 4):
        if found := closure.solve(int(problem.steps[-1]), finer * substeps):
            return found
    raise NoAnswer(
        "The moments of the linearised system blow up: it is unstable, or its equations are not "
        "defined for all values of the states. Use `method: auto`."
    )


def _is_gaussian(problem: Problem) -> bool:
    model = problem.model
    return not len(model.parameters) and all(source.gaussian for source in model.sources)


def _is_small(problem: Problem) -> bool:
    model = problem.model
    stored = len(coloured_variables(model)) * (
        len(model.channels) * model.grid.steps + model.dimension
    )
    fits = len(model.states) <= MAX_STATES and stored <= MAX_COLOURED_NUMBERS
    return fits or problem.linear is not None


METHOD = Method(
    name=NAME,
    summary="treats the response as Gaussian; a baseline that is unreliable in the tail",
    solve=_solve,
    needs=(
        Need("equations of motion", lambda problem: problem.model.external is None),
        Need(
            "rate equations alone, without return mapping, friction or events",
            lambda problem: not problem.model.nonsmooth,
        ),
        Need("Gaussian loads and no random parameters", _is_gaussian),
        Need(f"at most {MAX_STATES} states, and loads of moderate size", _is_small),
    ),
    options=ApproximationOptions,
    goals=(),
)
