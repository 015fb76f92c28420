"""Target response spectra: a table, EN 1998-1:2004 (3.2.2.2), and ASCE 7's two-period spectrum."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import assert_never

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.scope import Scope
from fpa.model.tables import curve_of, table_of
from fpa.spec.errors import InputError
from fpa.spec.expression import ONE, Expr
from fpa.spec.loads import earthquakes as spec

# The recommended S, TB, TC and TD, by the type of spectrum and of ground.
EUROCODE_8 = {
    1: {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.2, 0.6, 2.0),
        "D": (1.35, 0.2, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    2: {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.1, 0.25, 1.2),
        "D": (1.8, 0.1, 0.3, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}
ASCE_7_DAMPING = 0.05

_FREQUENCY = re.compile(r"freq|hz|rad/s|omega|^f\b", re.IGNORECASE)
_NOT_ACCELERATION = re.compile(r"^(p?sv|sde)(?![a-z])|velo|displ|psd|/ ?hz", re.IGNORECASE)
_IN_G = re.compile(r"(?<![a-z])g(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Target:
    """The pseudo-acceleration is `size` times `shape(periods)`, and only `size` may be random."""

    shape: Callable[[Floats], Floats]
    size: Expr
    corners: Floats  # periods at which the shape bends
    span: tuple[float, float] = (0.0, math.inf)  # of the periods at which it is known
    is_in_g: bool = False


def target_of(given: spec.DesignSpectrumSpec, damping: float, scope: Scope) -> Target:
    match given:
        case spec.SpectrumTableSpec():
            target = _table(given, scope)
        case spec.Eurocode8Spec():
            target = _eurocode_8(given, damping, scope)
        case spec.Asce7Spec():
            target = _asce_7(given, damping, scope)
        case _:
            assert_never(given)
    return replace(target, size=scope.positive_formula(given.scale, "scale") * target.size)


def _four_branches(start: float, plateau: float, corners: Floats) -> Callable[[Floats], Floats]:
    """A straight rise; then constant acceleration, velocity and displacement."""

    def shape(periods: Floats) -> Floats:
        rise = np.interp(periods, [0.0, corners[0]], [start, plateau])
        return np.asarray(rise * np.minimum(corners[1:, None] / periods, 1.0).prod(axis=0))

    return shape


def _eurocode_8(given: spec.Eurocode8Spec, damping: float, scope: Scope) -> Target:
    recommended = EUROCODE_8[given.spectrum_type][given.ground]
    soil, *corners = (
        usual if getattr(given, key) is None else scope.positive(getattr(given, key), key)
        for key, usual in zip(("S", "TB", "TC", "TD"), recommended, strict=True)
    )
    if corners != sorted(corners):
        listed = ", ".join(f"{corner:g}" for corner in corners)
        raise InputError(f"TB, TC and TD are {listed}", "They must rise in that order.")
    eta = max(math.sqrt(10 / (5 + 100 * damping)), 0.55)
    shape = _four_branches(1.0, 2.5 * eta, np.array(corners))
    return Target(shape, scope.positive_formula(given.ag, "ag") * soil, np.array(corners))


def _asce_7(given: spec.Asce7Spec, damping: float, scope: Scope) -> Target:
    if not math.isclose(damping, ASCE_7_DAMPING):
        raise InputError(
            f"the spectrum of ASCE 7 is for a damping of {ASCE_7_DAMPING}, not {damping:g}",
            "Remove `damping` from the input. The system's own damping belongs in `system`.",
        )
    short, at_one, long = (scope.positive(getattr(given, k), k) for k in ("SDS", "SD1", "TL"))
    corners = np.array([0.2 * at_one / short, at_one / short, long])
    if long < corners[1]:
        raise InputError(
            f"it is below SD1/SDS = {corners[1]:.3g} s", "Check all three values.", ("TL",)
        )
    return Target(_four_branches(0.4, 1.0, corners), ONE * short, corners, is_in_g=True)


def _table(given: spec.SpectrumTableSpec, scope: Scope) -> Target:
    periods, values, first = curve_of(given, scope, "period")
    second = _second_header(given, scope)
    if _FREQUENCY.search(first) or _NOT_ACCELERATION.search(second):
        raise InputError(
            f"the columns are headed '{first}' and '{second}'",
            "Give periods in seconds and pseudo-accelerations. A power spectral density takes "
            "`type: spectrum`.",
            ("data",),
        )
    if periods[0] < 0 or values.min() <= 0:
        raise InputError(
            "the table has a negative period, or an acceleration that is not positive",
            "At a period of 0, give the peak ground acceleration, or leave the row out.",
            ("data",),
        )
    size, above_zero = float(values.max()), periods > 0

    def shape(at: Floats) -> Floats:
        straight = np.interp(at, periods, values / size)
        if given.interpolation == "linear":
            return np.asarray(straight)
        known, logs = periods[above_zero], np.log(values[above_zero] / size)
        return np.where(at < known[0], straight, np.exp(np.interp(np.log(at), np.log(known), logs)))

    span = (float(periods[0]), float(periods[-1]))
    return Target(shape, ONE * size, periods, span, bool(_IN_G.search(second)))


def _second_header(given: spec.SpectrumTableSpec, scope: Scope) -> str:
    column = given.columns[1] if given.columns else 2
    if isinstance(column, str):
        return column
    names = table_of(given.data, scope).names
    return names[column - 1] if names else ""
