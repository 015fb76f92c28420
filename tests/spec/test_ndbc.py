"""Buoy files with one spectrum a row."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from model.loads.rig import built, refusal
from model.loads.sea import watching

from fpa.spec.errors import InputError
from fpa.spec.formats.ndbc import parse_ndbc

BUOY = """\
#YY  MM DD hh mm  .0500  .1000  .1500  .2500
2020 03 01 00 40   0.00   4.00   2.00   0.00
2020 03 01 01 40   0.00  16.00   8.00   0.00
2020 03 01 02 40 999.00 999.00 999.00 999.00
2020 03 01 03 40   0.00     MM   8.00   0.00
2020 03 01 04 40   0.00   1.00
2020 03 01 05 40   0.00   0.00   0.00   0.00
"""


def measured(folder, row, text=BUOY):
    (folder / "buoy.txt").write_text(text)
    load = {"type": "spectrum", "spectrum": {"type": "ndbc", "data": "buoy.txt", "row": "hour + 1"}}
    return watching(load, "w", parameters={"hour": row - 1}), folder


@pytest.mark.parametrize(("row", "area"), [(1, 0.35), (2, 1.4)])
def test_a_parameter_chooses_the_row(row, area, tmp_path):
    problem = built(*measured(tmp_path, row))
    assert problem.linear.std**2 == pytest.approx(area, rel=1e-5)
    assert (
        f"2020-03-01 0{row - 1}:40, of significant height {4 * area**0.5:.3g}"
        in problem.model.notes[0]
    )


@pytest.mark.parametrize(
    ("row", "text", "message"),
    [
        (3, BUOY, "row 3 (line 4 of the file) has missing values, written 999"),
        (4, BUOY, "has missing values"),
        (5, BUOY, "expected 9 values, found 7"),
        (6, BUOY, "none but 0"),
        (7, BUOY, "the file has 6 spectra"),
        (0, BUOY, "not positive"),
        (1, BUOY.partition("\n")[2], "no line starts with the date columns"),
        (1, "#YY MM DD hh mm WDIR WSPD\n2020 03 01 00 40 180 5.0", "list of frequencies"),
        (1, BUOY.replace("2020", "2.020"), "does not start with a date"),
        (1, BUOY.replace(".1500", ".0750"), "line 1: these are not rising frequencies"),
        (1, BUOY + BUOY.replace(".2500", ".3000"), "line 8: a second header"),
    ],
)
def test_bad_rows_and_files_are_refused(row, text, message, tmp_path):
    assert message in refusal(*measured(tmp_path, row, text))


@settings(max_examples=60)
@given(
    st.sampled_from(["#YY MM DD hh mm", "YYYY MM DD hh mm", "YYYY MM DD hh", "YY MM DD hh"]),
    st.sampled_from([(" ", "."), ("\t", ","), (",", "."), (", ", "."), (";", ","), (" ", ",")]),
    st.lists(st.lists(st.integers(1, 9999), min_size=3, max_size=3), min_size=1, max_size=4),
)
def test_what_is_written_is_read(header, marks, hundredths):
    (separator, decimal), densities = marks, np.array(hundredths) / 100
    date = ["98", "1", "2", "3", "4"][: len(header.split())]
    rows = [[*header.split(), ".03", ".04", ".05"], *([*date, *map(str, d)] for d in densities)]
    text = "\n".join(separator.join(cell.replace(".", decimal) for cell in row) for row in rows)
    found = parse_ndbc(text)
    assert found.frequencies.tolist() == [0.03, 0.04, 0.05]
    assert [found.row(i + 1)[1].tolist() for i in range(len(densities))] == densities.tolist()


@settings(max_examples=150)
@given(st.integers(0, 135), st.integers(0, 6), st.text('0.,;-e#"M \n', max_size=4))
def test_a_damaged_file_is_read_or_refused(start, length, insert):
    try:
        found = parse_ndbc(BUOY[:start] + insert + BUOY[start + length :])
        assert len(found.row(1)[1]) == len(found.frequencies)
    except InputError as error:
        assert error.cause and error.remedy


@pytest.mark.parametrize("cell", ['"{}"', " {} "])
def test_cells_may_be_quoted_or_padded(cell):
    lines = (line.split() for line in BUOY.lstrip("#").splitlines())
    found = parse_ndbc("\n".join(",".join(map(cell.format, cells)) for cells in lines))
    assert found.frequencies[0] == 0.05
    assert found.row(2)[1].tolist() == [0, 16, 8, 0]
