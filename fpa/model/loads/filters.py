"""Filters, as state equations that start at rest."""

from typing import assert_never

import numpy as np

from fpa.model.scope import Scope
from fpa.spec.errors import InputError
from fpa.spec.expression import ZERO, Expr, call, symbol, total
from fpa.spec.loads import shaping as spec

Filtered = tuple[Expr, dict[str, Expr]]  # the output, and the derivative of each state


def filtered(signal: Expr, given: spec.FilterSpec, prefix: str, scope: Scope) -> Filtered:
    """The names of the states start with `prefix`."""

    def oscillator(force: Expr, state: str, omega_key: str, zeta_key: str) -> Filtered:
        """Its output is the force of the spring and the dashpot."""
        omega = scope.positive_formula(getattr(given, omega_key), omega_key)
        zeta = scope.positive_formula(getattr(given, zeta_key), zeta_key)
        position, velocity = symbol(f"{prefix}{state}"), symbol(f"{prefix}d{state}")
        restoring = 2 * zeta * omega * velocity + omega**2 * position
        return restoring, {position.name: velocity, velocity.name: force - restoring}

    match given:
        case spec.KanaiTajimiSpec():
            return oscillator(signal, "y", "omega", "zeta")
        case spec.CloughPenzienSpec():
            ground, soil = oscillator(signal, "y", "omega", "zeta")
            slow, high_pass = oscillator(ground, "g", "omega_high_pass", "zeta_high_pass")
            return ground - slow, soil | high_pass
        case spec.RationalSpec():
            return _rational(signal, given, prefix, scope)
    assert_never(given)


def _rational(signal: Expr, given: spec.RationalSpec, prefix: str, scope: Scope) -> Filtered:
    """The companion form in units of the poles' mean frequency, which keeps the states alike."""
    _check_transfer_function(given, scope)
    numerator = [scope.formula(c) for c in reversed(given.numerator)]
    denominator = [scope.formula(c) for c in reversed(given.denominator)]
    order = len(denominator) - 1
    omega = call("^", denominator[0] / denominator[-1], 1 / order)
    states = [symbol(f"{prefix}y{power}") for power in range(order)]

    def applied(polynomial: list[Expr]) -> Expr:
        terms = enumerate(zip(polynomial, states, strict=False))
        return total(c * omega**power / denominator[0] * state for power, (c, state) in terms)

    highest = signal - applied(denominator)
    direct = numerator[order] / denominator[order] if len(numerator) > order else ZERO
    rates = zip(states, [*states[1:], highest], strict=True)
    return applied(numerator) + direct * highest, {s.name: omega * rate for s, rate in rates}


def _check_transfer_function(given: spec.RationalSpec, scope: Scope) -> None:
    numerator = [scope.typical(c, "numerator", i) for i, c in enumerate(given.numerator)]
    denominator = [scope.typical(c, "denominator", i) for i, c in enumerate(given.denominator)]
    if len(denominator) < 2 or denominator[0] == 0:
        raise InputError(
            "the denominator needs two or more coefficients, of which the first is not 0",
            "List them from the highest power of s down.",
            ("denominator",),
        )
    if not any(numerator) or len(numerator) > len(denominator):
        raise InputError(
            "the numerator is zero, or longer than the denominator",
            "A filter can neither be silent nor grow without bound at high frequencies.",
            ("numerator",),
        )
    poles = np.roots(denominator)
    if len(unstable := poles[poles.real >= -1e-12 * np.abs(poles)]):
        raise InputError(
            f"the filter is not stable: it has a pole at {unstable[0]:.4g}",
            "Every root of the denominator needs a negative real part.",
            ("denominator",),
        )
