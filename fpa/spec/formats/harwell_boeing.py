"""Harwell-Boeing and Rutherford-Boeing files, as ANSYS writes them: compressed columns in text.

SciPy's reader takes only unsymmetric matrices without a right-hand side, which leaves out nearly
every stiffness matrix.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fpa.spec.encoding import plain_operators
from fpa.spec.errors import InputError
from fpa.spec.formats.arrays import check_shape
from fpa.spec.formats.entries import sparse_matrix
from fpa.spec.formats.text_numbers import Row, blocks, in_reading_order, plain_numbers

if TYPE_CHECKING:
    from fpa.spec.formats.arrays import Matrix

# The lines after the title: how many lines each part takes; the type and the size; the formats.
_HEADER = re.compile(
    r"^(?P<lines>(?:[ \t]*[0-9]{1,14}\b){4,5})[ \t]*\n"
    r"\s*(?P<type>[RCPIQ][SUHZR][AE])(?P<size>(?:[ \t]+[0-9]{1,14}){3,4})[ \t]*\n"
    r"\s*(?P<formats>\(.*)\n",
    re.I | re.M,
)
_FIELD = re.compile(
    r"\((?:(?P<scale>[+-]?[0-9]+)P,?)?[0-9]*\(?(?P<kind>[IEDFG])S?(?P<width>[0-9]+)"
)
_MIRROR_SIGN = {"S": 1, "H": 1, "Z": -1, "U": 0, "R": 0}
_NOT_READ = {"C": "complex values", "P": "no values", "Q": "no values", "E": "unassembled elements"}
_AGAIN = "Check that the file is complete, or export it again."


def is_harwell_boeing(text: str) -> bool:
    return _HEADER.search(text[:2000]) is not None


def parse(text: str) -> Matrix:
    text = plain_operators(text)
    header = _HEADER.search(text[:2000])
    assert header is not None
    kind = header["type"].upper()
    for letter in kind[::2]:
        if letter in _NOT_READ:
            raise InputError(
                f"this Harwell-Boeing matrix of type {kind} holds {_NOT_READ[letter]}",
                "Export a real, assembled matrix, of type RSA or RUA.",
            )
    rows, columns, count = map(int, header["size"].split()[:3])
    check_shape((rows, columns), sparse=True)
    _, *lengths = map(int, header["lines"].split())
    fields = list(_FIELD.finditer(header["formats"].upper().replace(" ", "")))
    if len(fields) < 3 or (fields[2]["kind"] == "F" and int(fields[2]["scale"] or 0)):
        raise InputError(f"the formats {header['formats'].strip()[:60]} are not read", _AGAIN)
    # A fifth line describes the right-hand sides, which follow the matrix and are not read.
    start = _after_lines(text, header.end(), int(sum(lengths[3:]) > 0))
    parts = []
    wanted = {"column pointers": columns + 1, "row indices": count, "values": count}
    for (name, size), length, field in zip(wanted.items(), lengths, fields, strict=False):
        end = _after_lines(text, start, length)
        parts.append(_numbers(text[:end], start, max(int(field["width"]), 1)))
        if len(parts[-1]) != size:
            cause = f"the header calls for {size:,} {name}, but {len(parts[-1]):,} follow"
            raise InputError(cause, _AGAIN)
        start = end
    pointers, indices, values = parts
    filled = np.diff(pointers)
    if pointers[0] != 1 or pointers[-1] != count + 1 or (filled < 0).any() or (filled % 1).any():
        raise InputError(f"the column pointers do not rise from 1 to {count + 1:,}", _AGAIN)
    if ((indices < 1) | (indices > rows) | (indices % 1 != 0)).any():
        raise InputError(f"a row index is not a whole number from 1 to {rows:,}", _AGAIN)
    column = np.repeat(np.arange(columns), filled.astype(np.int64))
    row = indices.astype(np.int64) - 1
    return sparse_matrix((rows, columns), row, column, values, _MIRROR_SIGN[kind[1]])


def _after_lines(text: str, start: int, count: int) -> int:
    """The offset after so many lines that are not blank."""
    lines = re.compile(r"\S.*\n?").finditer(text, start)
    for _, line in zip(range(count), lines, strict=False):
        start = line.end()
    return start


def _numbers(text: str, start: int, width: int) -> NDArray[np.float64]:
    parts = [np.zeros(0)]
    for first, block in blocks(text, start):
        lines = block.split("\n")
        cells = block.split()
        # Numbers that touch make a cell wider than its field.
        if (
            max(map(len, cells), default=0) <= width
            and (plain := plain_numbers("\n".join(cells), " ", 1)) is not None
        ):
            parts.append(plain[:, 0])
        else:
            rows = [Row(n, _fields(line.rstrip(), width)) for n, line in enumerate(lines, first)]
            parts.append(in_reading_order(rows))
    return np.concatenate(parts)


def _fields(line: str, width: int) -> list[str]:
    """Fields are filled from the right, which holds even if the line has lost its indent."""
    line = re.sub("(?<=[EeDd]) (?=[0-9])", "+", line)  # old compilers leave out the plus
    cells = line.split()
    if all(len(cell) <= width and cell.count(".") < 2 for cell in cells):
        return cells
    fields = [line[max(end - width, 0) : end].strip() for end in range(len(line), 0, -width)]
    return [field for field in reversed(fields) if field]
