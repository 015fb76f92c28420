"""A linear system known by its impulse responses, as any finite-element program exports them."""

import numpy as np
from scipy.interpolate import CubicSpline

from fpa.model.arrays import Floats
from fpa.model.equations import Equations
from fpa.model.external import ImpulseResponses, response
from fpa.model.grid import ROUNDING, Grid
from fpa.model.systems.outputs import DECLARED, declared_names
from fpa.model.systems.setting import Setting
from fpa.model.tables import table_of
from fpa.spec.datafiles import Table
from fpa.spec.errors import InputError, suggestion, under
from fpa.spec.expression import RESERVED
from fpa.spec.parser import NAME
from fpa.spec.systems import ImpulseResponseSpec

FEWEST_ROWS = 8
DECAYED = 1e-3  # of the peak, over the last tenth of a table that is shorter than the run
COARSE = 0.05  # the error of a spline through every other sample; the whole table's is far less


def build(given: ImpulseResponseSpec, setting: Setting) -> Equations:
    tables: dict[str, Table] = {}
    for name, file in given.responses.items():
        with under("responses", name):
            if name not in setting.inputs:
                raise InputError(f"'{name}' is not an input", suggestion(name, setting.inputs))
            tables[name] = table_of(file, setting.scope)
            _check_times(tables[name].values)
            _refuse_cut_short(tables[name].values, setting.grid)
            _refuse_other_columns(tables[name], next(iter(tables.values())))
    first = next(iter(tables.values()))
    count = first.values.shape[1] - 1
    names = declared_names(given.outputs or _headings(first, setting), count, setting)
    coarse = [given.responses[name].file for name in tables if _is_coarse(tables[name].values)]
    return Equations(
        {},
        outputs={name: response(name) for name in names},
        groups={DECLARED: names},
        external=ImpulseResponses(tuple(names), {k: table.values for k, table in tables.items()}),
        warnings=tuple(
            f"The impulse response in '{file}' is sampled too coarsely to interpolate well. "
            "Export it with ten or more samples in its shortest period."
            for file in coarse
        ),
    )


def _check_times(table: Floats) -> None:
    rows, columns = table.shape
    if columns < 2 or rows < FEWEST_ROWS:
        raise InputError(
            f"the table is {rows} x {columns}",
            f"Give a column of times, then one for each output, in {FEWEST_ROWS} rows or more.",
        )
    times = table[:, 0]
    if len(backwards := np.flatnonzero(np.diff(times) <= 0)):
        raise InputError(
            f"the first column does not rise after {times[backwards[0]]:g}",
            "It must hold the times, printed with enough digits to tell them apart.",
        )
    if times[0] != 0:
        raise InputError(
            f"the times start at {times[0]:g}",
            "Start at 0, with the response just after the impulse.",
        )


def _refuse_cut_short(table: Floats, grid: Grid) -> None:
    times, size = table[:, 0], np.abs(table[:, 1:])
    if times[-1] >= grid.duration * (1 - ROUNDING):
        return
    left = size[times >= 0.9 * times[-1]].max(axis=0) / np.maximum(size.max(axis=0), 1e-300)
    if left.max() > DECAYED:
        raise InputError(
            f"the table ends at t = {times[-1]:g}, with column {left.argmax() + 2} still at "
            f"{100 * left.max():.2g}% of its peak",
            f"Export it up to t = {grid.duration:g}, or until it is below {100 * DECAYED:g}%.",
        )


def _refuse_other_columns(table: Table, first: Table) -> None:
    headed = table.names and first.names
    reordered = (
        headed and table.names != first.names and set(table.names or ()) == set(first.names or ())
    )
    if reordered or table.values.shape[1] != first.values.shape[1]:
        raise InputError(
            "its columns are not those of the first table",
            "Give every table the same outputs in the same order.",
        )


def _headings(table: Table, setting: Setting) -> list[str] | None:
    """The header's names, if all can be used in expressions."""
    names = list((table.names or ())[1:])
    taken = {DECLARED, *RESERVED, *setting.inputs}
    usable = {n for n in names if NAME.fullmatch(n) and n not in taken and n not in setting.scope}
    return names if names and len(usable) == len(names) else None


def _is_coarse(table: Floats) -> bool:
    times, values = table[:, 0], table[:, 1:]
    error = CubicSpline(times[::2], values[::2])(times[1:-1:2]) - values[1:-1:2]
    return bool(
        (np.linalg.norm(error, axis=0) > COARSE * np.linalg.norm(values[::2], axis=0)).any()
    )
