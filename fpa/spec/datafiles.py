"""Matrices and tables: how a problem refers to them, and reading them in any known format."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from fpa.spec.errors import InputError
from fpa.spec.expression import Expr
from fpa.spec.fields import Block, Formula, Invalid, OneOrMore
from fpa.spec.files import FileStore
from fpa.spec.formats import entries, matrix_market, ndbc, record
from fpa.spec.formats.arrays import StoredMatrix, Table, check_shape
from fpa.spec.formats.ndbc import BuoySpectra
from fpa.spec.formats.recognition import content_of, is_mtx, text_of
from fpa.spec.formats.record import RecordFile
from fpa.spec.formats.text_table import Purpose, parse_table

if TYPE_CHECKING:
    from fpa.spec.formats.arrays import Matrix

__all__ = [
    "DataFile",
    "DataFileSpec",
    "MatrixSpec",
    "RecordFile",
    "Table",
    "read_buoy_spectra",
    "read_matrix",
    "read_record",
    "read_table",
]


class DataFileSpec(Block):
    """A file beside the problem. `variable` or `sheet` picks one of the several that it holds."""

    file: Annotated[str, Field(min_length=1)]
    variable: str | None = None
    sheet: Annotated[str, Field(coerce_numbers_to_str=True)] | None = None


def _file_block(value: Any) -> Any:
    return {"file": value} if isinstance(value, str) else value


def _matrix_kind(value: Any) -> str:
    if isinstance(value, str | dict | DataFileSpec):
        return "(file)"
    nested = isinstance(value, list | tuple) and any(isinstance(row, list | tuple) for row in value)
    return "(rows)" if nested else "(flat)"


def _rectangular(rows: list[list[Expr]]) -> list[list[Expr]]:
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise Invalid(
                f"this row has {len(row)} entries, but the first has {len(rows[0])}",
                "Give every row the same length, and write decimals with a point.",
                (index,),
            )
    return rows


_Row = Annotated[list[Formula], Field(min_length=1)]

# A DataFileSpec that may also be written as the bare file name.
DataFile = Annotated[
    DataFileSpec, BeforeValidator(_file_block, json_schema_input_type=str | DataFileSpec)
]

# Text is always a file name; a lone number is a flat list of one.
MatrixSpec = Annotated[
    Annotated[DataFile, Tag("(file)")]
    | Annotated[list[_Row], AfterValidator(_rectangular), Tag("(rows)")]
    | Annotated[_Row, OneOrMore, Tag("(flat)")],
    Discriminator(_matrix_kind),
]


def read_matrix(files: FileStore, ref: DataFileSpec | str, square: bool = False) -> StoredMatrix:
    """Finite float64 values, sparse if they are stored sparse. A stored vector is one column.

    If it must be `square`, a table of three or five columns can only be a list of entries.
    """
    with _reading(files, ref) as (raw, source):
        content = content_of(raw, source)
        if not isinstance(content, str):
            return StoredMatrix(content)
        table = _text_table(content, Purpose(matrix=True))
        values, warnings = table.values, _about(source, table.warnings)
        if matrix_market.lists_entries(values):
            return StoredMatrix(matrix_market.from_entries(values), warnings=warnings)
        is_oblong = values.shape[0] not in (1, values.shape[1])
        if (is_mtx(source) or (square and is_oblong)) and entries.is_entry_list(values):
            return replace(entries.from_entry_list(values), warnings=warnings)
        if is_mtx(source):
            raise InputError(
                "this is neither Matrix Market nor a list of entries in three or five columns",
                "If it is a plain table, give the file another ending, such as .txt.",
            )
        return StoredMatrix(values, warnings=warnings)


def read_table(
    files: FileStore, ref: DataFileSpec | str, wanted: Sequence[int | str] = ()
) -> Table:
    """Dense columns of finite numbers, with their names if the file has a header.

    With `wanted` columns, by name or by number from 1, the others may hold anything, as NaN.
    """
    with _reading(files, ref) as (raw, source):
        content = content_of(raw, source)
        if not isinstance(content, str):
            return _as_table(content)
        table = _text_table(content, Purpose(wanted))
        return replace(table, warnings=_about(source, table.warnings))


def read_record(
    files: FileStore, ref: DataFileSpec | str, wanted: Sequence[int | str] = ()
) -> RecordFile:
    with _reading(files, ref) as (raw, source):
        content = content_of(raw, source)
        if not isinstance(content, str):
            return RecordFile(_as_table(content))
        found = record.parse_record(content, wanted)
        warnings = _about(source, found.table.warnings)
        return replace(found, table=replace(found.table, warnings=warnings))


def read_buoy_spectra(files: FileStore, name: str) -> BuoySpectra:
    with _reading(files, name) as (raw, source):
        return ndbc.parse_ndbc(text_of(raw, source))


@contextmanager
def _reading(files: FileStore, ref: DataFileSpec | str) -> Iterator[tuple[bytes, DataFileSpec]]:
    """Name the data file in the cause; an error's own file and line are the problem's."""
    source = DataFileSpec(file=ref) if isinstance(ref, str) else ref
    raw = files.read(source.file)
    try:
        yield raw, source
    except InputError as error:
        place = f"'{source.file}', line {error.line}" if error.line else f"'{source.file}'"
        raise InputError(f"{place}: {error.cause}", error.remedy) from None


def _about(source: DataFileSpec, warnings: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"In '{source.file}', {warning}." for warning in warnings)


def _text_table(text: str, purpose: Purpose) -> Table:
    """Records and buoy files look like tables, and a hint at their columns would mislead."""
    count = record.counts_its_values(text)
    if count is not None and text.count("\n") < count:
        raise InputError(
            "this is a PEER record", "Read it with `type: record`, as a mean or value."
        )
    if not purpose.wanted and ndbc.is_ndbc(text):
        raise InputError("this is a buoy's file of spectra", "Read one `row` with `type: ndbc`.")
    return parse_table(text, purpose)


def _as_table(matrix: Matrix) -> Table:
    check_shape(matrix.shape)
    return Table(matrix if isinstance(matrix, np.ndarray) else matrix.toarray())
