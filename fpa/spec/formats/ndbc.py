"""The spectral wave density files of NOAA's National Data Buoy Center: one spectrum a row."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fpa.spec.errors import InputError
from fpa.spec.formats.text_numbers import (
    NO_NUMBER,
    NUMBER,
    Row,
    content_lines,
    line_error,
    to_array,
)

MISSING = 999.0
HIGHEST = 10.0  # Hz; far above any wave that a buoy can follow
_DATE = re.compile(r'[#\s",;|]*YY(?:YY)?(?:[\s",;|]+(?:MM|DD|hh)\b){3,4}', re.I)


@dataclass(frozen=True)
class BuoySpectra:
    """A row is read when it is asked for, as most files have gaps somewhere."""

    frequencies: NDArray[np.float64]  # Hz
    date_columns: int
    rows: list[Row]

    def row(self, number: int) -> tuple[str, NDArray[np.float64]]:
        """The date, and the one-sided density per Hz, of the row counted from 1."""
        if number > len(self.rows):
            raise InputError(
                f"the file has {len(self.rows):,} spectra", f"Count from 1 to {len(self.rows)}."
            )
        row, width = self.rows[number - 1], self.date_columns + len(self.frequencies)
        place, another = f"row {number} (line {row.line} of the file)", "Choose another row."
        if any(cell == "MM" or NO_NUMBER.fullmatch(cell) for cell in row.cells):
            raise InputError(f"{place} has missing values", another)
        try:
            date, density = np.split(to_array([row], width)[0], [self.date_columns])
        except InputError as error:
            raise InputError(f"{place}: {error.cause}", error.remedy) from None
        if (date % 1).any():
            raise InputError(f"{place} does not start with a date", "Write it in whole numbers.")
        if (density == MISSING).any():
            raise InputError(f"{place} has missing values, written {MISSING:g}", another)
        if density.min() < 0 or density.max() == 0:
            raise InputError(f"{place} has a negative density, or none but 0", another)
        year, month, day, hour, minute = (*date, 0)[:5]
        return f"{year:.0f}-{month:02.0f}-{day:02.0f} {hour:02.0f}:{minute:02.0f}", density


def is_ndbc(text: str) -> bool:
    try:
        parse_ndbc(text[:10_000])
    except InputError:
        return False
    return True


def parse_ndbc(text: str) -> BuoySpectra:
    lines = text.split("\n")
    headers = [(i, found) for i, line in enumerate(lines, 1) if (found := _DATE.match(line))]
    if not headers:
        raise InputError(
            "no line starts with the date columns YY MM DD hh",
            "Keep the header that lists the frequencies, or use `type: table`.",
        )
    (start, date), body = headers[0], content_lines(text)
    date_columns = len(re.findall("[A-Za-z]+", date[0]))
    listed = _cells(date.string.lstrip("# "))[date_columns:]
    if len(listed) < 2 or not all(map(NUMBER.fullmatch, listed)):
        raise line_error(
            start,
            "the header does not go on with a list of frequencies",
            "Use the historical spectral wave density file (swden).",
        )
    frequencies = to_array([Row(start, listed)], len(listed))[0]
    if not (np.diff(frequencies, prepend=0.0) > 0).all() or frequencies[-1] > HIGHEST:
        raise line_error(start, "these are not rising frequencies of waves", "Give them in Hz.")
    for line, other in headers[1:]:
        if _cells(other.string) != _cells(date.string):
            raise line_error(line, "a second header has other columns", "Split the file there.")
    rows = [Row(n, _cells(line)) for n, line in body if n > start and not _DATE.match(line)]
    if not rows:
        raise InputError("the file holds no spectrum", "Give one in each row below the header.")
    return BuoySpectra(frequencies, date_columns, rows)


def _cells(line: str) -> list[str]:
    """A comma separates only where nothing else does; otherwise it is a decimal comma."""
    if re.search(r'"\s*,|,\s*"', line):
        line = re.sub(r'("[^"]*")|,', lambda found: found[1] or ";", line)
    elif re.search(r",\s|\s,\D", line) or not re.search(r"[0-9][\s;|]+,?[-.0-9]", line):
        line = line.replace(",", ";")
    return re.findall(r'[^\s;|"]+', line)
