"""Expressions in `frequency` or `lag`, as functions."""

from collections.abc import Callable

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.scope import Scope
from fpa.model.symbolic import evaluate
from fpa.spec.errors import InputError
from fpa.spec.expression import Expr, names_in


def function_of(variable: str, formula: Expr, scope: Scope) -> Callable[[Floats], Floats]:
    if variable in scope:
        raise InputError(f"a parameter hides the variable '{variable}'", "Rename the parameter.")
    names = names_in(formula)
    if variable not in names and (unknown := [name for name in names if name not in scope]):
        raise InputError(f"unknown name '{unknown[0]}'", f"The variable here is '{variable}'.")
    if scope.is_random(formula):
        raise InputError("this cannot be random", "Put a random factor in the input's `envelope`.")
    checked = scope.formula(formula, also=[variable])

    def function(x: Floats) -> Floats:
        return np.broadcast_to(evaluate([checked], {**scope.constants, variable: x})[0], x.shape)

    return function


def correlation_function(
    formula: Expr, scope: Scope, dt: float
) -> tuple[Callable[[Floats], Floats], float]:
    """The function of the lag divided by its value at 0, and that value."""
    stated = function_of("lag", formula, scope)
    if "lag" not in names_in(formula):
        raise InputError("the expression does not use 'lag'", "Write, for example, exp(-lag/2).")
    at_zero, nearby = stated(np.array([0.0, 1e-9 * dt]))
    variance = float(nearby if np.isnan(at_zero) else at_zero)  # as for sin(lag)/lag
    if not 0 < variance < np.inf:
        raise InputError(f"the value at lag 0 is {variance:g}", "It must be positive.")

    def correlation(lags: Floats) -> Floats:
        values = np.where(lags == 0, 1.0, stated(lags) / variance)
        if (wrong := ~(np.abs(values) <= 1 + 1e-9)).any():
            raise InputError(
                f"at lag {lags[wrong][0]:g} the value is not finite, or exceeds that at lag 0",
                "An autocorrelation is largest at lag 0.",
            )
        return values.clip(-1.0, 1.0)

    return correlation, variance
