"""Matrices and tables: how a problem refers to them, and reading them in any known format."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from fpa.spec.encoding import decode
from fpa.spec.errors import InputError
from fpa.spec.expression import Expr
from fpa.spec.fields import Block, Formula, Invalid, OneOrMore
from fpa.spec.files import FileStore
from fpa.spec.formats import binary_arrays, matrix_market
from fpa.spec.formats.arrays import Table, check_shape
from fpa.spec.formats.ndbc import BuoySpectra, parse_ndbc
from fpa.spec.formats.record import RecordFile, parse_record
from fpa.spec.formats.text_table import parse_table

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
    """A file beside the problem. `variable` picks one array of a .npz or .mat file."""

    file: Annotated[str, Field(min_length=1)]
    variable: str | None = None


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


def read_matrix(files: FileStore, ref: DataFileSpec | str) -> Matrix:
    """A finite float64 matrix, sparse if it is stored sparse. A stored vector is one column."""
    with _reading(files, ref) as (raw, source):
        stored = _stored_matrix(raw, source)
        if stored is not None:
            return stored
        table = parse_table(decode(raw), square=True)
        if matrix_market.lists_entries(table.values):
            return matrix_market.from_entries(table.values)
        return table.values


def read_table(files: FileStore, ref: DataFileSpec | str) -> Table:
    """Dense columns of finite numbers, with their names if the file has a header."""
    with _reading(files, ref) as (raw, source):
        stored = _stored_matrix(raw, source)
        if stored is None:
            return parse_table(decode(raw))
        check_shape(stored.shape)
        return Table(stored if isinstance(stored, np.ndarray) else stored.toarray())


def read_record(files: FileStore, ref: DataFileSpec | str) -> RecordFile:
    with _reading(files, ref) as (raw, source):
        if _stored_matrix(raw, source) is None:
            return parse_record(decode(raw))
    return RecordFile(read_table(files, ref))


def read_buoy_spectra(files: FileStore, name: str) -> BuoySpectra:
    with _reading(files, name) as (raw, _):
        return parse_ndbc(decode(raw))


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


def _stored_matrix(raw: bytes, source: DataFileSpec) -> Matrix | None:
    """The matrix of a format that declares its shape, or None for a table in plain text."""
    name = source.file.lower()
    if raw.startswith(b"PK\x03\x04"):
        return binary_arrays.read_npz(raw, source.variable)
    if name.endswith(".mat") and binary_arrays.is_mat(raw):
        return binary_arrays.read_mat(raw, source.variable)
    if source.variable is not None:
        raise InputError("only .npz and binary .mat files hold variables", "Remove 'variable'.")
    if raw.startswith(b"\x93NUMPY"):
        return binary_arrays.read_npy(raw)
    text = decode(raw)
    if text.startswith("# Created by Octave"):
        raise InputError("Octave's own text format is not read", "Save it with save -v7.")
    if name.endswith((".mtx", ".mm")) or matrix_market.has_banner(text):
        return matrix_market.parse_matrix_market(text)
    return None
