"""Further work on a finished answer, done on request."""

from dataclasses import dataclass

from fpa.problem import Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context
from fpa.study.plan import Plan


@dataclass(frozen=True)
class Extras:
    cross_check: bool = False
    check_dt: bool = False
    sensitivities: tuple[str, ...] = ()


def check_extras(plan: Plan, extras: Extras) -> None:
    """Refuse, before any work starts, what cannot be done."""
    if extras.sensitivities:
        from fpa.study.sensitivity import check_request

        check_request(plan, extras.sensitivities)


def with_extras(
    plan: Plan, problem: Problem, context: Context, answer: Answer, extras: Extras
) -> Answer:
    if extras.sensitivities:
        from fpa.study.sensitivity import with_sensitivities

        answer = with_sensitivities(plan, problem, context, answer, extras.sensitivities)
    return answer
