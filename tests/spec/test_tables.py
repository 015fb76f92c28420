"""Tables in text, as programs and spreadsheets write them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fpa.spec.datafiles import read_table
from fpa.spec.errors import InputError
from fpa.spec.files import FileStore

QUICK = settings(derandomize=True, max_examples=100, deadline=None, database=None)


def table(text, encoding="utf-8"):
    return read_table(FileStore(contents={"t.csv": text.encode(encoding)}), "t.csv")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("0.5,-2\n20,0.04", None),
        ("  5.0D-01 -2.0d+000\r\n  2.0E+001  4.0D-02\r\n", None),
        ("Site 4, north, run B\n\nf,S\n[Hz],[g]\n0.5,-2\n,\n20,0.04\n\n", ("f", "S")),
        ("sep=;\nf;S\n0,5;\u22122;\n20;0,04;\n", ("f", "S")),
        ("f in Hz\tS\n0,5\t-2\n20\t0,04", ("f in Hz", "S")),
        ('"f, Hz","S"\n"0,5","-2"\n"20","0,04"', ("f, Hz", "S")),
        (",f,,S\n,0.5,,-2\n,20,,0.04", ("f", "S")),
        ("# f S\n0.5 -2 # first\n% remark\n20 0.04", ("f", "S")),
        ("f,S\nHz,-\n0.5,-2\n20,0.04", ("f", "S")),
        ("0.5 -2;\n20 0.04;", None),
    ],
)
def test_dialects(text, names):
    result = table(text)
    assert (result.values.tolist(), result.names) == ([[0.5, -2], [20, 0.04]], names)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.5,1.O\n2.5,3", "line 1: '1.O' is not a finite number"),
        ("O.5\n2.5", "line 1: 'O.5'"),
        ("0.5,\n2.5,3", "line 2: expected 1 values"),
        ("0.5,1\n,3", "line 2: column 1 is empty"),
        ("nan nan\n1 2", "line 1: 'nan' is not a finite number"),
        ("1.5,2\n#N/A,3", "line 2: '#N/A'"),
        ("1.5 2\n1e999 3", "line 2: 1e999 is too large"),
        ("1.5,2\ntotal,2", "line 2: 'total' is not a number"),
        ("1,5\n2,5", "two columns or one number"),
        ("1,5,0,05\n2,5,0,04", "looks like a decimal comma"),
        ("f,S\n1,5,2,5", "header names 2 columns"),
        ("f,S,phase\n1.5,,2", "header names 3 columns, but 2"),
        ("1 2 the first point\n3 4", "line 1: 'the'"),
        ("1.250;3\n2;4", "decimals or thousands"),
        ("1.250;0,5", "both points and commas"),
        ("f,S\n", "no row of numbers"),
        ("", "no row of numbers"),
    ],
)
def test_doubtful_tables_are_refused(text, message):
    with pytest.raises(InputError, match=f"^'t.csv'.*{message}"):
        table(text)


@QUICK
@given(
    values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=6, max_size=6),
    width=st.sampled_from([2, 3, 6]),
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", " .", " ,"]),
    exponent=st.sampled_from("eED"),
    title=st.sampled_from(["", "Prüfung\n\n", "# remark, 1; 2\n"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
)
def test_numbers_survive_any_dialect(values, width, marks, exponent, title, newline, encoding):
    delimiter, point = marks
    cells = [f"{value:.17e}".replace(".", point).replace("e", exponent) for value in values]
    text = title + newline.join(map(delimiter.join, np.reshape(cells, (-1, width))))
    assert table(text, encoding).values.tolist() == np.reshape(values, (-1, width)).tolist()


@QUICK
@given(st.text(alphabet='0123.,;|\t \n\n"#-eDx', max_size=30))
def test_any_text_is_read_or_refused_with_a_remedy(text):
    try:
        values = table(text).values
    except InputError as error:
        assert error.remedy
    else:
        assert values.ndim == 2 and values.size and np.isfinite(values).all()
