"""Evenly spaced values in text: PEER's AT2 files in their many spellings, and bare values."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fpa.spec.encoding import plain_operators
from fpa.spec.errors import InputError
from fpa.spec.formats.ambiguities import check_decimal_marks
from fpa.spec.formats.arrays import Table
from fpa.spec.formats.text_numbers import (
    BLOCK,
    NUMBER,
    Row,
    content_lines,
    in_reading_order,
    line_error,
    to_array,
)
from fpa.spec.formats.text_rows import is_data, split_rows
from fpa.spec.formats.text_table import Purpose, parse_table

MOST_WRAPPED = 20  # values a row; longer rows are more likely to be channels

_LABELLED_LINE = re.compile(r"^.*(?<![a-z])(?:npts|dt)(?![a-z]).*$", re.I | re.M)
_HEADER_TOKEN = re.compile(
    r"(?P<L>(?<!/)(?:npts|dt)(?![a-z]))"
    r"|(?P<fraction>[0-9.]+ */ *[0-9.]+)"  # not read, so that `dt` is asked for
    r"|(?P<N>[+-]?(?:(?<![0-9])0?,0[0-9]+|0,[0-9]+|[0-9]*\.[0-9]+(?:-[0-9]\b)?|[0-9]+\.?)"
    r"(?:[ed][+-]?[0-9]+)?)"
    r"|(?P<unit>(?!ms\s*[=:]?\s*[0-9])m?s(?:ec(?:ond)?s?)?(?![a-z]))"  # Ms 6.9 is a magnitude
    r"|(?P<w>[a-z]+)"
)
# The orders in which Labels and their Numbers are written, the least doubtful first.
_ORDERS = ("LNLN(?!L)", "NNLL", "LLNN", "NLNL", "LN", "NL")
_TOUCHING = re.compile(r"[-+.0-9eEdD]*\.[-+0-9eEdD]+\.[-+.0-9eEdD]*")
_FIRST_VALUES = re.compile(r'^[\s"]*[-+.,]*[0-9][-+.,;0-9eEdD \t"]*$', re.M)
_UNITS = re.compile(
    r"(?:units?\s*(?:of|are|in|[:=])?\s*|\bin\s+|[(\[_])"
    r"(g|gal|(?:[cm]?m|in|ft)(?:/s(?:ec)?(?:/s(?:ec)?|\^?2|\*\*2|²)?)?)(?![\w/]|\.\w)",
    re.I,
)


@dataclass(frozen=True, eq=False)
class RecordFile:
    """The numbers of a record, with what its file says about them."""

    table: Table
    dt: float | None = None
    unit: str | None = None
    may_be_wrapped: bool = False  # only text is broken into rows to fit a page


@dataclass(frozen=True)
class _Header:
    count: int | None
    dt: float | None
    end: int  # the offset in the text at which it ends


def counts_its_values(text: str) -> int | None:
    """The NPTS of a file that starts like a PEER record."""
    with suppress(InputError):
        header = _header(text[:BLOCK].rpartition("\n")[0])
        return header.count if header.dt else None
    return None


def parse_record(text: str, wanted: Sequence[int | str] = ()) -> RecordFile:
    text = plain_operators(text)
    header = _header(text)
    unit = _stated_unit(re.split(_FIRST_VALUES, text, maxsplit=1)[0])
    if header.count is not None:
        values = _counted_values(text, header)
        return RecordFile(Table(values.reshape(header.count, -1)), header.dt, unit)
    if header.dt is not None:  # its line may look like a damaged row
        start = text.rfind("\n", 0, header.end) + 1
        text = text[:start] + text[header.end :]
    table = parse_table(_parted(text), Purpose(wanted, record=True))
    may_be_wrapped = table.names is None and table.values.shape[1] <= MOST_WRAPPED
    return RecordFile(table, header.dt, unit, may_be_wrapped)


def _header(text: str) -> _Header:
    """NPTS and DT, before or after their numbers, on one line or two."""
    stated: dict[str, float] = {}
    end = 0
    lines = [
        (found, _labelled_numbers(found[0].lower())) for found in _LABELLED_LINE.finditer(text)
    ]
    # A title may hold the letters DT by chance, so a line with both labels comes first.
    for found, numbers in [line for line in lines if len(line[1]) == 2] or lines:
        line = text.count("\n", 0, found.start()) + 1
        for label, value in numbers.items():
            if label in stated and (
                stated[label] != value or _has_numbers(text[end : found.start()])
            ):
                raise line_error(
                    line, f"{label.upper()} is stated a second time", "Keep one record in a file."
                )
            if not 0 < value < 1e15 or (label == "npts" and value % 1):
                raise line_error(
                    line, f"{label.upper()} cannot be {value:g}", "Correct the header."
                )
            stated[label], end = value, found.end()
    return _Header(int(stated["npts"]) if "npts" in stated else None, stated.get("dt"), end)


def _has_numbers(text: str) -> bool:
    return any(map(is_data, split_rows(content_lines(text))[0]))


def _labelled_numbers(line: str) -> dict[str, float]:
    every = list(_HEADER_TOKEN.finditer(line))
    tokens = [token for token in every if token.lastgroup != "unit"]
    kinds = "".join((token.lastgroup or "w")[0] for token in tokens)
    for order in _ORDERS:
        if found := re.search(order, kinds):
            used = tokens[found.start() : found.end()]
            labels = [token[0] for token in used if token.lastgroup == "L"]
            numbers = to_array([Row(0, [token[0] for token in used if token["N"]])], len(labels))
            stated = dict(zip(labels, numbers[0].tolist(), strict=True))
            if "dt" in stated and any((token["unit"] or "").startswith("m") for token in every):
                stated["dt"] /= 1000
            return stated
    return {}


def _stated_unit(heading: str) -> str | None:
    """The unit that the words above the numbers name, in lower case."""
    units = [found[1].lower() for found in _UNITS.finditer(heading)]
    return "g" if "g" in units else next(iter(units), None)


def _parted(text: str) -> str:
    """With a space between numbers that fill their fixed fields, as in -.125E-01-.250E-01."""
    if not re.search(r"\.[-+0-9eEdD]+\.", text):
        return text
    return _TOUCHING.sub(_fields, re.sub(r"(?<=[0-9])(?=-[0-9]*\.)", " ", text))


def _fields(run: re.Match[str]) -> str:
    """Fixed fields all end alike, so the last number shows where each of the others ends."""
    ending = re.fullmatch(r"([0-9]+)(?:[eEdD][+-]([0-9]+))?", run[0].rpartition(".")[2])
    if ending is None:
        return run[0]
    exponent = f"[eEdD][+-][0-9]{{{len(ending[2])}}}" if ending[2] else ""
    numbers = re.findall(rf"[+-]?[0-9]*\.[0-9]{{{len(ending[1])}}}{exponent}", run[0])
    # 1.234.567 is not 1.234 and .567: only a sign or an exponent ends a number without doubt.
    grouped = not exponent and any(number.startswith(".") for number in numbers[1:])
    return " ".join(numbers) if "".join(numbers) == run[0] and not grouped else run[0]


def _counted_values(text: str, header: _Header) -> NDArray[np.float64]:
    """Rows may have any length, and remarks may stand around them: the count vouches for all."""
    assert header.count is not None
    below = "\n" * text.count("\n", 0, header.end) + text[header.end :]
    rows, delimiter = split_rows(content_lines(_parted(below)))
    data = [index for index, row in enumerate(rows) if is_data(row)]
    body = rows[data[0] : data[-1] + 1] if data else []
    check_decimal_marks(body, delimiter)
    values = in_reading_order(body)
    padding = values[header.count :]
    if len(padding) and not padding.any() and len(padding) < len(body[-1].cells):
        return values[: header.count]
    if len(values) == header.count:
        return values
    if len(body) == header.count and len({len(row.cells) for row in body}) == 1:
        times = values.reshape(header.count, -1)[:, 0]
        if header.count > 2 and (np.diff(times) > 0).all():
            return values
    if len(values) < header.count:  # a damaged first or last row is the better thing to report
        in_reading_order([row for row in rows if any(map(NUMBER.match, row.cells[:1]))])
    raise InputError(
        f"NPTS is {header.count:,}, but {len(values):,} values follow",
        "Check that the file is complete and holds one record; if it does, correct NPTS.",
    )
