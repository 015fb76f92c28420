"""Measured histories, such as ground motions: evenly spaced values from t = 0."""

import math
import re
from dataclasses import dataclass

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.scope import Scope
from fpa.model.tables import column_of, table_of
from fpa.spec.datafiles import DataFileSpec, RecordFile, Table, read_record
from fpa.spec.errors import InputError, under
from fpa.spec.loads.shaping import RecordSpec

SAME_STEP = 1e-3  # a header gives the step to three or four digits
UNEVEN = 0.2  # of a step: more than printing the times can cause, and less than a missing row
CUT_ENERGY = 0.05  # the significant duration of a ground motion ends at 95% of its energy
CUT_RESPONSE = 0.02  # a peak lower by this much roughly halves a probability near 1e-8
PROBE_DAMPING = 0.02  # the low end for structures, which late cycles affect most
PROBE_PERIODS = 40
GRAVITIES = (9.81, 981.0, 9810.0, 32.2, 386.1)  # in m, cm, mm, ft and in per s^2
_TIME = re.compile(r"t\b|t_|time", re.I)


@dataclass(frozen=True, eq=False)
class Record:
    """`values` are those of the file: `scale` is not applied, as it may be random."""

    name: str
    values: Floats
    dt: float
    warnings: tuple[str, ...] = ()

    @property
    def times(self) -> Floats:
        return np.arange(len(self.values), dtype=np.float64) * self.dt


def record_of(given: RecordSpec, scope: Scope) -> Record:
    with under("data"):
        if isinstance(given.data, DataFileSpec):
            wanted = [] if given.column is None or given.column == "all" else [given.column]
            name, file = f"'{given.data.file}'", read_record(scope.files, given.data, wanted)
            scope.file_warnings += file.table.warnings
        else:
            name, file = "the record", RecordFile(table_of(given.data, scope))
        clock = _step_of_times(file.table) if given.column != "all" else None
    values = _chosen_values(file, given.column, has_times=clock is not None)
    if clock == 1 and not _TIME.match((file.table.names or ("",))[0]):
        clock = None  # these are the numbers of the rows
    if clock is not None and file.table.values[0, 0] > clock / 2:
        values = np.append(0.0, values)
    with under("data"):
        _check_values(name, values)
    stated = None if given.dt is None else scope.positive(given.dt, "dt")
    dt = _agreed_step(name, stated, file.dt, clock)
    return Record(name, values, dt, _unit_warnings(name, file.unit, given, scope))


def _step_of_times(table: Table) -> float | None:
    """The step of the first column, if that is a column of times."""
    (rows, width), times = table.values.shape, table.values[:, 0]
    steps = np.diff(times)
    if width < 2 or rows < 3 or (steps > 0).mean() < 0.9:
        return None
    step = float((times[-1] - times[0]) / (rows - 1))
    even = np.abs(times - times[0] - step * np.arange(rows)).max() <= UNEVEN * step
    if not even or min(abs(times[0]), abs(times[0] - step)) > UNEVEN * step:
        raise InputError(
            "the first column rises like a time, but not in even steps from 0",
            "Use `type: table` for times and values, or `column: all` if all are values.",
        )
    return step


def _chosen_values(file: RecordFile, column: int | str | None, has_times: bool) -> Floats:
    table = file.table
    rows, width = table.values.shape
    if column not in (None, "all"):
        with under("column"):
            index = column_of(table, column)
            if has_times and index == 0:
                raise InputError("this column holds the times", "Name a column of values.")
        return table.values[:, index]
    if width == 1 + has_times:
        return table.values[:, -1]
    if column == "all" or rows == 1:
        return table.values.ravel()
    if file.may_be_wrapped and not has_times and not _side_by_side(table.values):
        return table.values.ravel()
    raise InputError(
        f"the file has {width} columns",
        "Pick one, as in `column: 2`, or write `column: all` to read row after row.",
        ("data",),
    )


def _side_by_side(values: Floats) -> bool:
    """Whether the columns may be channels. In a wrapped record, neighbours in a row are closer."""
    along, down = (np.abs(np.diff(each, axis=0)).mean() for each in (values.ravel(), values))
    # Records are wrapped at four or more values a row, and channels come in twos and threes.
    return bool(along > (1.25 if values.shape[1] > 3 else 0.75) * down)


def _check_values(name: str, values: Floats) -> None:
    if len(values) < 2:
        raise InputError(f"{name} holds one value", "Give two or more.")
    # Some programs write the count, and perhaps the step, above the values without a label.
    count, peak = values[:2].max(), np.abs(values[2:]).max(initial=0.0)
    if count in (len(values) - 1, len(values) - 2) and count > max(2 * peak, 4):
        raise InputError(
            f"{name} starts with {count:.0f}, which looks like the number of its values",
            f"Write NPTS={count:.0f} there, and DT= before any step.",
        )


def _agreed_step(name: str, key: float | None, header: float | None, clock: float | None) -> float:
    sources = {"the header": header, "the first column": clock, "`dt`": key}
    steps = [(source, step) for source, step in sources.items() if step is not None]
    if not steps:
        raise InputError(
            f"{name} does not state its time step",
            "Add `dt`, the time between two values.",
            ("dt",),
        )
    first, dt = steps[0]
    for source, step in steps[1:]:
        if not math.isclose(step, dt, rel_tol=SAME_STEP):
            raise InputError(
                f"{first} of {name} gives a step of {dt:g}, but {source} gives {step:g}",
                "Correct one of them. `dt` is needed only if the file states no step.",
                ("data" if key is None else "dt",),
            )
    return dt


def _unit_warnings(name: str, unit: str | None, given: RecordSpec, scope: Scope) -> tuple[str, ...]:
    if unit is None:
        return ()
    if "scale" in given.model_fields_set:
        scale = abs(scope.typical(given.scale, "scale"))
        if unit == "g" or not any(math.isclose(scale, g, rel_tol=2e-3) for g in GRAVITIES):
            return ()
        return (f"The `scale` of {scale:g} is that for a record in g, but {name} is in {unit}.",)
    if unit.startswith("m/") or unit == "m":
        return ()
    example = "`scale: 9.81` for m/s^2" if unit == "g" else "the factor to the model's units"
    return (
        f"The values of {name} are in {unit}, and have no `scale`. Give {example}, or `scale: 1` "
        f"if the model works in {unit}.",
    )


def cut_warnings(record: Record, duration: float) -> tuple[str, ...]:
    """Late surface waves carry little of the energy, and still decide a long period's peak."""
    kept = math.floor(duration / record.dt + 1e-6) + 1
    if not record.values[kept:].any():
        return ()
    values = record.values / np.abs(record.values).max()
    energy = float(values[kept:] @ values[kept:] / (values @ values))
    period, loss = _worst_lost_peak(values, kept)
    if energy > CUT_ENERGY:
        lost = f"{energy:.0%} of its energy"
    elif loss > CUT_RESPONSE:
        lost = f"{loss:.0%} of the peak response at a period of {period * record.dt:.2g}"
    else:
        return ()
    return (
        f"The duration of {duration:g} cuts off {record.name}, which lasts {record.times[-1]:g}, "
        f"and loses {lost}. The probability may be far too low: lengthen the duration.",
    )


def _worst_lost_peak(values: Floats, kept: int) -> tuple[float, float]:
    """The period, in steps, of the oscillator whose peak the cut lowers most, and by what share."""
    count = len(values)
    size = 1 << (2 * count).bit_length()
    spectrum, age = np.fft.rfft(values, size), np.arange(count)

    def loss(period: float) -> float:
        phase = math.tau / period * age
        kernel = np.exp(-PROBE_DAMPING * phase) * np.sin(phase)
        response = np.abs(np.fft.irfft(spectrum * np.fft.rfft(kernel, size))[:count])
        return float(1 - response[:kept].max() / max(response.max(), 1e-300))

    # A structure's period is short against the record; longer ones see only its baseline.
    periods = np.geomspace(4, max(4, count / 8), PROBE_PERIODS).tolist()
    return max(((period, loss(period)) for period in periods), key=lambda pair: pair[1])
