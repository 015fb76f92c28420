"""Choose the method for the user."""

from dataclasses import replace

from fpa.problem import Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context, Goal
from fpa.solvers.dispatch import solve
from fpa.solvers.method import Method
from fpa.solvers.monte_carlo import MonteCarlo
from fpa.solvers.registry import lookup
from fpa.solvers.sampling.driver import sample

PILOT = 1000


def choose(problem: Problem, context: Context) -> tuple[Method, str]:
    for name in ("directional_is", "au_beck"):
        if lookup(name).obstacle(problem) is None:
            return lookup(name), "the system is linear and the load Gaussian"
    pilot = sample(MonteCarlo(), problem, context.within("pilot").aiming_at(Goal(samples=PILOT)))
    if pilot.tally and pilot.tally.hits >= 10:
        return lookup("monte_carlo"), "failure is common"
    return lookup("subset"), "failure is rare"


def _solve(problem: Problem, context: Context) -> Answer:
    method, reason = choose(problem, context)
    answer = solve(method, problem, context)
    return replace(answer, notes=(f"auto chose {method.name}: {reason}.", *answer.notes))


METHOD = Method(name="auto", summary="picks the cheapest method that applies", solve=_solve)
