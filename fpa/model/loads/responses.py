"""Transfer functions from tables or expressions: the gain on an input exp(i omega t)."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from fpa.model.arrays import Complexes, Floats
from fpa.model.loads.curves import function_of
from fpa.model.loads.spectra import Spectrum
from fpa.model.processes.oscillator_bank import TOLERANCE
from fpa.model.scope import Scope
from fpa.model.tables import table_of
from fpa.spec.errors import InputError, under
from fpa.spec.loads import responses as spec

UNSEEN = 0.01  # of the load's variance beyond a table, where a resonance could hide
_ABSCISSAE = {"period": "period", "hz": r"\bhz\b", "rad/s": r"\brad/s"}


@dataclass(frozen=True, eq=False)
class Response:
    """A table has `corners`, and a gain of 0 outside them."""

    gain: Callable[[Floats], Complexes]
    corners: Floats = field(default_factory=lambda: np.zeros(0))

    def after(self, first: "Response") -> "Response":
        return Response(
            lambda omega: self.gain(omega) * first.gain(omega),
            np.union1d(self.corners, first.corners),
        )

    def applied(self, spectrum: Spectrum) -> Spectrum:
        own = spectrum.circular_corners
        corners = np.union1d(own, self.corners.clip(own[0], own[-1]))

        def density(omega: Floats) -> Floats:
            values = spectrum.at(omega)
            values[values > 0] *= np.abs(self.gain(omega[values > 0])) ** 2
            return values

        return Spectrum(density, corners)


UNCHANGED = Response(lambda omega: np.ones(len(omega), complex))


def stated_response(given: spec.ResponseExpressionSpec, scope: Scope) -> Response:
    radians = math.tau if given.unit == "hz" else 1.0
    with under("amplitude"):
        amplitude = function_of("frequency", given.amplitude, scope)
    with under("lead"):
        lead = function_of("frequency", given.lead, scope)
    return Response(lambda omega: amplitude(omega / radians) * np.exp(1j * lead(omega / radians)))


def tabulated_responses(given: spec.ResponseTable, count: int, scope: Scope) -> list[Response]:
    """Amplitude and phase are linear in the abscissa; the phase takes the shorter way round."""
    with under("data"):
        table = _rising(table_of(given.data, scope).values, count, given.against)
    heading = _heading(given, scope)
    named = [word for word, pattern in _ABSCISSAE.items() if re.search(pattern, heading)]
    if named and given.against not in named:
        raise InputError(
            f"the table's header says {named[0]}, not {given.against}",
            "Correct the key, or the header.",
            ("against",),
        )
    abscissa, amplitudes, phases = table[:, 0], table[:, 1::2].T, table[:, 2::2].T
    if given.phase == "degrees":
        phases = np.radians(phases)
    elif np.abs(np.diff(phases)).max() > 1.01 * math.tau:
        raise InputError(
            "the phase moves by more than a turn between two rows", "Is it in degrees?", ("phase",)
        )
    phases = np.unwrap(phases) * (1 if given.sign == "lead" else -1)
    radians = math.tau if given.against == "hz" else 1.0

    def response(amplitude: Floats, phase: Floats) -> Response:
        def gain(omega: Floats) -> Complexes:
            x = math.tau / omega if given.against == "period" else omega / radians
            size = np.interp(x, abscissa, amplitude, left=0.0, right=0.0)
            return np.asarray(size * np.exp(1j * np.interp(x, abscissa, phase)))

        periods = given.against == "period"
        return Response(gain, math.tau / abscissa[::-1] if periods else radians * abscissa)

    return [response(*columns) for columns in zip(amplitudes, phases, strict=True)]


def convention_warnings(given: spec.ResponseTable, label: str, scope: Scope) -> list[str]:
    """Where the table seems to contradict its keys."""
    heading, warnings = _heading(given, scope), []
    if "sign" not in given.model_fields_set and re.search(r"\b(lag|delay)", heading):
        warnings.append(
            f"The table for {label} speaks of a lag or a delay, but its phase is read as a lead. "
            "That matters where signals are combined. Set `sign: lag`, or `sign: lead`."
        )
    largest = np.abs(table_of(given.data, scope).values[:, 2::2]).max()
    if given.phase == "degrees" and 1 < largest < 1.01 * math.tau and "deg" not in heading:
        warnings.append(
            f"No phase in the table for {label} passes {largest:.2g} degrees. Is it in radians?"
        )
    return warnings


def coverage_warnings(table: Response, load: Spectrum, label: str) -> list[str]:
    """Beyond its ends, the table is supposed to have gone on level."""
    low, high = table.corners[[0, -1]]
    tiny = 1e-6 * high
    whole = load.variance_above(tiny)
    outside = np.array([whole - load.variance_above(max(low, tiny)), load.variance_above(high)])
    ends = table.gain(np.array([low * (1 + 1e-9), high * (1 - 1e-9)]))
    missed, found = float(np.abs(ends) ** 2 @ outside), table.applied(load).variance_above(tiny)
    if missed <= TOLERANCE * found and outside.sum() <= UNSEEN * whole:
        return []
    return [
        f"The table for {label} covers {low:.3g} to {high:.3g} rad/s (periods of "
        f"{math.tau / high:.3g} to {math.tau / low if low else math.inf:.3g}), and leaves out "
        f"{100 * outside.sum() / whole:.2g}% of the load's variance. If it went on level, the "
        f"response's variance would be {100 * missed / max(found, 1e-300):.2g}% higher, and a "
        "small probability by some ten to twenty times as much. Extend the table."
    ]


def _rising(table: Floats, count: int, against: str) -> Floats:
    rows, width = table.shape
    if rows < 2 or width != 1 + 2 * count:
        raise InputError(
            f"the table is {rows} x {width}",
            f"Give two or more rows of {1 + 2 * count} columns: the period or frequency, then an "
            "amplitude and a phase for each output.",
        )
    table = table[::-1] if table[0, 0] > table[-1, 0] else table
    if (backwards := np.diff(table[:, 0]) <= 0).any():
        raise InputError(
            f"{table[1:, 0][backwards][0]:g} is repeated or out of order in the first column",
            "Sort the rows, and give one heading of the waves only.",
        )
    if table[0, 0] < 0 or (table[0, 0] == 0 and against == "period"):
        raise InputError(f"the first column holds {table[0, 0]:g}", "Remove that row.")
    if table[:, 1::2].min() < 0:
        raise InputError(
            "an amplitude is negative", "Give amplitudes, not decibels or real and imaginary parts."
        )
    return table


def _heading(given: spec.ResponseTable, scope: Scope) -> str:
    """The words just above a file's numbers, comments included."""
    above = table_of(given.data, scope).heading
    return " ".join(above.lower().replace("_", " ").split("\n")[-2:])
