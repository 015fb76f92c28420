"""The methods by name, each imported when it is asked for.

A built-in method is the `METHOD` of its module. Other packages add theirs by entry point.
"""

import warnings
from importlib import import_module
from typing import Any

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
    "adaptive_is",
    "guided",
)
DEFAULT = "auto"
ENTRY_POINTS = "fpa.solvers"
KEY = ("solver", "method")


def names() -> list[str]:
    """The methods that can be used. A broken plug-in does not hide the others."""
    usable = list(BUILT_IN)
    for name in _plug_ins():
        try:
            lookup(name)
        except InputError as error:
            warnings.warn(error.cause, stacklevel=2)
        else:
            usable.append(name)
    return usable


def lookup(name: str) -> Method:
    if name in BUILT_IN:
        method: Method = import_module(f"fpa.solvers.{name}").METHOD
        return method
    entries = _plug_ins().get(name)
    if entries is None:
        raise InputError(f"unknown method '{name}'", suggestion(name, names()), KEY)
    return _loaded(name, entries)


def applicable(problem: Problem) -> list[str]:
    return [name for name in names() if lookup(name).obstacle(problem) is None]


def require(method: Method, problem: Problem) -> None:
    if obstacle := method.obstacle(problem):
        raise InputError(
            f"{method.name} does not apply: {obstacle}",
            f"These do: {', '.join(applicable(problem))}.",
            KEY,
        )


def _plug_ins() -> dict[str, list[Any]]:
    """Entry points by name. None can stand in for a built-in method."""
    from importlib.metadata import entry_points

    found: dict[str, list[Any]] = {}
    for entry in sorted(entry_points(group=ENTRY_POINTS), key=lambda entry: entry.name):
        if entry.name not in BUILT_IN:
            found.setdefault(entry.name, []).append(entry)
    return found


def _loaded(name: str, entries: list[Any]) -> Method:
    def broken(fault: str) -> InputError:
        origin = " and ".join(entry.value for entry in entries)
        remedy = "Repair or uninstall its package."
        return InputError(f"the plug-in method '{name}' ({origin}) {fault}", remedy, KEY)

    if len(entries) > 1:
        raise broken("is registered more than once")
    try:
        method = entries[0].load()
    except Exception as error:  # it is another package's code, which may raise anything
        raise broken(f"cannot be loaded: {error!r}") from error
    if not isinstance(method, Method) or method.name != name:
        raise broken("is not an fpa.Method of that name")
    if method.prepare is None and method.solve is None:
        raise broken("has neither `prepare` nor `solve`")
    return method
