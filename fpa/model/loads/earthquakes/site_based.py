"""The site-based ground motion of Rezaeian and Der Kiureghian (2010).

Their filter keeps, for each pulse, the frequency of the pulse's own time, which no finite set of
states can do. Here one oscillator follows the frequency of one decay time ago.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.equations import Load
from fpa.model.grid import Grid
from fpa.model.loads.earthquakes.record_match import record_match
from fpa.model.loads.records import Record, record_of
from fpa.model.scope import Scope
from fpa.model.symbolic import evaluate
from fpa.spec.errors import InputError, under
from fpa.spec.expression import ONE, TIME, ZERO, Expr, call, number, symbol
from fpa.spec.loads.earthquakes import SiteBasedSpec

LOWEST_OMEGA = math.tau * 0.3  # a falling frequency stops here
HIGH_PASS = "omega_high_pass"
HIGHEST_CORNER = math.tau * 0.5  # for a record without long periods; more would drain its energy
# |slope| / (zeta omega)^2, up to which oscillators were within 1% of their response to the paper's.
SLOW_DRIFT = 0.06
STEPS_PER_CYCLE = 5  # of the filter; with fewer, aliasing moves the variance by over 1%
KEPT_ENERGY = 0.95  # the significant duration ends there


def site_based_motion(noise: Load, given: SiteBasedSpec, scope: Scope, grid: Grid) -> Load:
    """`noise` is an impulse at each step, as in the paper, and of unit intensity."""
    from fpa.model.loads.earthquakes.site_parameters import gamma_density

    gravity = scope.positive(given.gravity, "gravity")
    record = _record(given, scope)
    given, load = _completed(given, record, noise, scope)
    arias, omega_mid, zeta, corner, scale = (
        scope.positive_formula(getattr(given, key), key)
        for key in ("arias_intensity", "omega_mid", "zeta", HIGH_PASS, "scale")
    )
    duration, mid_time = (
        scope.positive(getattr(given, key), key) for key in ("significant_duration", "mid_time")
    )
    assert given.omega_slope is not None
    slope = scope.formula(given.omega_slope, "omega_slope")
    if scope.typical(zeta) >= 1:
        raise InputError("it is not below 1", "Write 20% as 0.2.", ("zeta",))
    shape, rate = gamma_density(duration, mid_time)

    def frequency(time: Expr) -> Expr:
        return call(
            "max", omega_mid + slope * (time - mid_time), call("min", omega_mid, LOWEST_OMEGA)
        )

    omega = frequency(call("max", TIME - ONE / (zeta * frequency(TIME)), 0))
    y, dy, g, dg = (symbol(f"{given.name}:{state}") for state in ("y", "dy", "g", "dg"))
    # These states tend to unit variance however omega varies; `grown` is their share of it so far.
    grown = ONE - call("exp", -2 * zeta * frequency(ZERO) * (TIME + grid.dt))
    size = scale * call("sqrt", 2 * gravity / math.pi * arias)
    factor = size * _root_of_gamma_density(shape, rate) / call("sqrt", grown)
    acceleration = factor * y - 2 * corner * dg - corner**2 * g
    derivatives = {
        y.name: omega * dy,
        dy.name: call("sqrt", 4 * zeta * omega) * noise.value - omega * (y + 2 * zeta * dy),
        g.name: dg,
        dg.name: acceleration,
    }
    typical = [scope.typical(value) for value in (omega_mid, slope, zeta)]
    warnings = _warnings(given.name, (shape, rate), mid_time, typical, grid)
    load = replace(
        load, value=acceleration, derivatives=derivatives, warnings=(*load.warnings, *warnings)
    )
    if record is None:
        return load

    def course(times: Floats) -> list[Floats]:
        return evaluate(
            [factor, omega, zeta, corner], scope.constants | scope.medians | {"t": times}
        )

    scaled = (record.times, scope.typical(scale) * record.values)
    return replace(load, matches=(record_match(given.name, scaled, course, grid.duration),))


def _record(given: SiteBasedSpec, scope: Scope) -> Record | None:
    if given.record is None:
        return None
    with under("record"):
        record = record_of(given.record, scope)
        return replace(record, values=scope.number(given.record.scale, "scale") * record.values)


def _root_of_gamma_density(shape: float, rate: float) -> Expr:
    """Through its logarithm, as the factors overflow for a short, late motion."""
    age = call("max", rate * TIME, 1e-300)
    logarithm = (shape - 1) * call("log", age) - age + (math.log(rate) - math.lgamma(shape))
    return call("exp", logarithm / 2)


def _completed(
    given: SiteBasedSpec, record: Record | None, noise: Load, scope: Scope
) -> tuple[SiteBasedSpec, Load]:
    """With the missing parameters fitted to the record, and the remarks on that fit."""
    from fpa.model.loads.earthquakes import site_parameters as site

    missing = [key for key in site.KEYS if getattr(given, key) is None]
    if record is None:
        if missing:
            listed = ", ".join(f"`{key}`" for key in missing)
            raise InputError(f"missing: {listed}", "Give all six parameters, or a `record` to fit.")
        return given, noise
    if not missing:
        raise InputError("all six parameters are given", "Remove the record.", ("record",))
    gravity = scope.number(given.gravity)
    corner = highest = scope.typical(scope.positive_formula(given.omega_high_pass, HIGH_PASS))
    if HIGH_PASS not in given.model_fields_set:
        missing, highest = [*missing, HIGH_PASS], HIGHEST_CORNER
    with under("record"):
        found = site.fitted_parameters(record.values, record.dt, gravity, (corner, highest))
    warnings = record.warnings
    duration = given.significant_duration or number(found["significant_duration"])
    earliest = site.earliest_mid_time(scope.positive(duration, "significant_duration"))
    if "mid_time" in missing and found["mid_time"] < earliest:
        warnings += (
            f"The energy of {record.name} comes too early for a gamma envelope of its duration, so "
            f"'{given.name}' is less intense at first: its `mid_time` is {earliest:.3g}, not "
            f"{found['mid_time']:.3g}. A shorter `significant_duration` errs on the other side.",
        )
        found["omega_mid"] += found["omega_slope"] * (earliest - found["mid_time"])
        found["mid_time"] = earliest
    listed = ", ".join(f"{key} {found[key]:.4g}" for key in missing)
    note = f"'{given.name}' is fitted to {record.name}: {listed}."
    given = given.model_copy(update={key: number(found[key]) for key in missing})
    return given, replace(noise, warnings=warnings, notes=(note,))


def _warnings(
    name: str, density: tuple[float, float], mid_time: float, typical: list[float], grid: Grid
) -> Iterator[str]:
    from scipy.special import gammainc, gammaincinv

    (shape, rate), (omega_mid, slope, zeta) = density, typical
    strong = gammaincinv(shape, [1 - KEPT_ENERGY, KEPT_ENERGY]) / rate
    slowest, fastest = np.sort(omega_mid + slope * (strong - mid_time))
    if (kept := gammainc(shape, rate * grid.duration)) < KEPT_ENERGY:
        yield (
            f"The duration of {grid.duration:g} cuts off {1 - kept:.0%} of the energy of '{name}'. "
            f"The probability may be far too low: run to {strong[1]:.3g} or beyond."
        )
    if fastest * grid.dt > math.tau / STEPS_PER_CYCLE:
        yield (
            f"dt = {grid.dt:g} is too coarse for the filter of '{name}', which reaches "
            f"{fastest:.3g} rad/s. Use a dt of {math.tau / 10 / fastest:.1g} or less."
        )
    if slowest < min(LOWEST_OMEGA, omega_mid):
        yield (
            f"The filter frequency of '{name}' falls to its floor of {LOWEST_OMEGA:.3g} rad/s "
            "within the strong phase. Check `omega_mid` (rad/s) and `omega_slope` (rad/s^2)."
        )
    if abs(slope) > SLOW_DRIFT * (zeta * omega_mid) ** 2:
        yield (
            f"The filter frequency of '{name}' drifts fast for its bandwidth. A response near that "
            "frequency may differ by some percent from the one in the published model."
        )
