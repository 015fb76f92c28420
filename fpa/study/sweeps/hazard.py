"""A hazard curve: the annual rate of events that exceed each amplitude."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fpa.model.arrays import Floats
from fpa.spec.datafiles import Table, read_table
from fpa.spec.errors import InputError
from fpa.spec.files import FileStore

HazardSource = str | os.PathLike[str] | Sequence[Sequence[float]] | Floats

_RETURN_PERIOD = re.compile(r"return|recurrence|^(t_?r|rp|mri)(?![a-z])", re.IGNORECASE)
_PROBABILITY = re.compile(r"prob|poe|%", re.IGNORECASE)
_ANNUAL = re.compile(r"annual|per year|/ ?y", re.IGNORECASE)
_LAYOUT = "Give two columns: the amplitude, and the annual rate at which it is exceeded."


@dataclass(frozen=True, eq=False)
class Hazard:
    """Straight on logarithmic axes between its rows, and on beyond its ends."""

    amplitudes: Floats
    rates: Floats

    def rate_above(self, logs: Floats) -> Floats:
        """At these logarithms of the amplitude."""
        x, y = np.log(self.amplitudes), np.log(self.rates)
        slopes = np.diff(y) / np.diff(x)
        below, above = np.minimum(logs - x[0], 0.0), np.maximum(logs - x[-1], 0.0)
        last = slopes[slopes < 0][-1]  # rounded rates may end level
        return np.asarray(np.exp(np.interp(logs, x, y) + slopes[0] * below + last * above))


def read_hazard(source: HazardSource, files: FileStore) -> Hazard:
    """A file is found from the current folder, and is added to `files` for the result to keep."""
    if not isinstance(source, str | os.PathLike):
        try:
            rows = np.array(source, dtype=float, ndmin=2)
        except (TypeError, ValueError):
            raise InputError("the hazard curve is not a table of numbers", _LAYOUT) from None
        return _checked(Table(rows), "the hazard curve")
    name, own = os.fspath(source), FileStore(Path())
    if not Path(name).is_file():
        raise InputError(f"no hazard file '{name}'", "The path starts at the current folder.")
    hazard = _checked(read_table(own, name), f"'{name}'")
    files.contents[f"{name} (hazard)"] = own.read(name)
    return hazard


def _checked(table: Table, label: str) -> Hazard:
    if table.values.shape[1:] != (2,) or not np.isfinite(table.values).all():
        raise InputError(f"{label} is not two columns of finite numbers", _LAYOUT)
    first, second = table.names or ("", "")
    if any(pattern.search(first) for pattern in (_RETURN_PERIOD, _PROBABILITY, _ANNUAL)):
        raise InputError(f"the first column of {label} is headed '{first}'", _LAYOUT)
    amplitudes, rates = table.values[np.argsort(table.values[:, 0])].T
    if amplitudes[0] < 0 or rates.min() < 0:
        raise InputError(f"{label} holds a negative number", _LAYOUT)
    kept = (amplitudes > 0) & (rates > 0)
    amplitudes, rates = amplitudes[kept], _as_rates(rates[kept], second, label)
    if len(rates) < 2 or rates[0] == rates[-1]:
        raise InputError(f"{label} has no two different rates above zero", _LAYOUT)
    if (wrong := (np.diff(amplitudes) == 0) | (np.diff(rates) > 0)).any():
        raise InputError(
            f"at {amplitudes[1:][wrong][0]:g} in {label}, the rate rises or the row is repeated",
            f"{_LAYOUT} For return periods, head the second column 'return period'.",
        )
    return Hazard(amplitudes, rates)


def _as_rates(values: Floats, header: str, label: str) -> Floats:
    if _RETURN_PERIOD.search(header):
        return 1 / values
    if not _PROBABILITY.search(header):
        return values
    if "%" in header or not _ANNUAL.search(header) or (values >= 1).any():
        raise InputError(
            f"the second column of {label} is headed '{header}'",
            "Give annual rates: a probability P in T years is a rate of -ln(1 - P)/T.",
        )
    return -np.log1p(-values)
