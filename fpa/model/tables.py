"""Tables of numbers, written inline or read from a file."""

from collections.abc import Sequence

import numpy as np

from fpa.model.arrays import Floats
from fpa.model.scope import Scope
from fpa.spec.datafiles import DataFileSpec, MatrixSpec, Table, read_table
from fpa.spec.errors import InputError, suggestion, under
from fpa.spec.loads.shaping import TableSpec


def table_of(given: MatrixSpec, scope: Scope, wanted: Sequence[int | str] = ()) -> Table:
    """With `wanted` columns, a file's others may hold anything, and then come as NaN."""
    if isinstance(given, DataFileSpec):
        table = read_table(scope.files, given, wanted)
        scope.file_warnings += table.warnings
        return table
    rows = [row if isinstance(row, list) else [row] for row in given]
    values = [[scope.number(entry, i, j) for j, entry in enumerate(r)] for i, r in enumerate(rows)]
    return Table(np.array(values))


def curve_of(given: TableSpec, scope: Scope, argument: str) -> tuple[Floats, Floats, str]:
    """The rising first column, the second, and the header of the first, which may be empty."""
    curve = curve_table(given, scope, argument)
    return curve.values[:, 0], curve.values[:, 1], curve.names[0] if curve.names else ""


def curve_table(given: TableSpec, scope: Scope, argument: str) -> Table:
    """The two columns, of which the first rises."""
    with under("data"):
        table = table_of(given.data, scope, given.columns or ())
        rows, width = table.values.shape
        if rows < 2 or width < 2:
            remedy = f"Give two or more rows of {argument} and value."
            if argument == "time" and min(rows, width) == 1:
                remedy += " A load's values alone need `type: record` and `dt`."
            raise InputError(f"the table is {rows} x {width}", remedy)
        if width > 2 and given.columns is None:
            raise InputError(
                f"the table has {width} columns",
                f"Say which hold the {argument} and the value, as in `columns: [1, 2]`.",
            )
        named = [name.lower().startswith(argument[:4]) for name in table.names or ()]
        if given.columns is None and named == [False, True]:
            raise InputError(
                f"the second column is headed as the {argument}",
                "Write `columns: [2, 1]`, or `columns: [1, 2]` if the order is right.",
            )
    with under("columns"):
        first, second = (column_of(table, column) for column in given.columns or (1, 2))
        if first == second:
            raise InputError("the two columns are the same", "Name two different ones.")
    x, y = table.values[:, first], table.values[:, second]
    if x[0] > x[-1]:
        x, y = x[::-1], y[::-1]
    if (backwards := np.diff(x) <= 0).any():
        raise InputError(
            f"the {argument} {x[1:][backwards][0]:g} is repeated or out of order",
            f"Sort the rows, with the {argument} in the first column.",
            ("data",),
        )
    names = table.names and (table.names[first], table.names[second])
    return Table(np.column_stack([x, y]), names, table.heading)


def column_of(table: Table, column: int | str) -> int:
    if isinstance(column, str):
        names = table.names or ()
        if column not in names:
            raise InputError(f"no column is named '{column}'", suggestion(column, names))
        return names.index(column)
    width = table.values.shape[1]
    if not 1 <= column <= width:
        raise InputError(f"there is no column {column}", f"Count from 1 to {width}.")
    return column - 1
