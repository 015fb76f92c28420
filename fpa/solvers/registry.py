"""The methods by name. Each is the `METHOD` of its module, imported when it is asked for."""

from importlib import import_module
from importlib.util import find_spec

from fpa.problem import Problem
from fpa.solvers.method import Method
from fpa.spec.errors import InputError, suggestion

BUILT_IN = (
    "auto",
    "monte_carlo",
    "subset",
    "au_beck",
    "directional_is",
    "form",
    "sorm",
    "design_point_is",
    "mixture_is",
    "orthogonal_plane",
    "directional",
    "asymptotic",
    "outcrossing",
    "equivalent_linearization",
    "feedback_is",
)
KEY = ("solver", "method")


def names() -> list[str]:
    return [name for name in BUILT_IN if find_spec(f"fpa.solvers.{name}")]


def lookup(name: str) -> Method:
    if name not in names():
        raise InputError(f"unknown method '{name}'", suggestion(name, names()), KEY)
    method: Method = import_module(f"fpa.solvers.{name}").METHOD
    return method


def applicable(problem: Problem) -> list[str]:
    return [name for name in names() if lookup(name).obstacle(problem) is None]


def require(method: Method, problem: Problem) -> None:
    if obstacle := method.obstacle(problem):
        raise InputError(
            f"{method.name} does not apply: {obstacle}",
            f"These do: {', '.join(applicable(problem))}.",
            KEY,
        )
