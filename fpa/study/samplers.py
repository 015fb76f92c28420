"""A method's sampler, for studies that run it in their own way."""

from fpa.problem import Problem
from fpa.solvers.context import Context
from fpa.solvers.method import NoAnswer
from fpa.solvers.registry import lookup
from fpa.solvers.sampling.sampler import Sampler


def sampler_for(name: str, problem: Problem, context: Context) -> tuple[Sampler, Problem]:
    """The prepared sampler, and the problem on the engine that it needs."""
    prepare = lookup(name).prepare
    if prepare is None:
        raise NoAnswer(f"{name} does not average samples. Use `method: auto`.")
    if name == "feedback_is":
        from fpa.solvers.feedback_is import steerable

        problem = steerable(problem)
    return prepare(problem, context.within(name)), problem
