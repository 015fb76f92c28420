"""Tables in text, as programs and spreadsheets write them."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fpa.spec.datafiles import read_matrix, read_table
from fpa.spec.errors import InputError
from fpa.spec.files import FileStore
from fpa.spec.formats import text_numbers

QUICK = settings(derandomize=True, max_examples=100, deadline=None, database=None)


def table(text, encoding="utf-8", wanted=()):
    return read_table(FileStore(contents={"t.csv": text.encode(encoding)}), "t.csv", wanted)


def matrix(text):
    return read_matrix(FileStore(contents={"t.csv": text.encode()}), "t.csv")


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
        ("########\n#Title\n########\n#dt 0.02\n0.5 -2\n#remark\n##########\n20 0.04\n#END", None),
        ("f,S,remark\n0.5,-2,first\n20,0.04", ("f", "S")),
        ("f,remark,S\n0.5,,-2\n20,storm 2,0.04", ("f", "S")),
        ("site;f;S\nNorth, 1;0,5;-2\nSouth;20;0,04", ("f", "S")),
        ("Title\nA 1,0.5,-2\nB 2,20,0.04", None),
        ("site f S\nA 0.5 -2\nB 20 0.04", ("f", "S")),
        ("```\n\uff10\uff0e5,-2\n20,0.04\n```", None),
        ("5.-1 -2.+0\n2.0+1 4.0-2", None),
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
        ("0.5,\n2.5,3", "line 1: expected 2 values, found 1"),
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
        ("t,f\n0,\n1,2.5\n2,3", "line 2: expected 2 values"),
        ("t,f,g\n0,,1\n1,2.5,1\n2,3,1", "line 2: column 2 is empty"),
        ("t;f\n;1\n1;2\n2;3", "line 2: column 1 is empty"),
        ("a,0.5,1\nb,,2\nc,1,2", "line 2: column 2 is empty"),
        ("x,0\n1,2.5,remark\n2,3,remark", "line 1: 'x'"),
        ("t,f,g\n0,1.5 kN,1\n1,2 kN,2", "line 2: '1.5 kN' is not a number"),
        ("t,f,g\n0,#N/A,1\n1,#N/A,2", "line 2: '#N/A'"),
        ("1 kN\n2 MN", "line 1: .*'kN'"),
        ("-;-\n1;2", "line 1: '-'"),
        ("a,0.5,1\nb,1,2\nTotal,1.5,3", "line 3: the row 'Total'"),
        ("a,about 0,1\nb,1,2.5\nc,2,3", "line 1: 'about 0'"),
        ("0 1 000\n1 2 500", "line 1: the space in '1 000'"),
        ("Hs,weight\n1.5-3,0.2", "may be a range"),
        ("NPTS= 10, DT= .01\n.1 .2 .3 .4 .5\n.1 .2 .3 .4 .5\n", "PEER record.*type: record"),
        ("#YY MM DD hh .05 .10\n2020 03 01 00 0.5 4.0\n", "type: ndbc"),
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


ERROR_VALUES = [
    *("#N/D", "#¡VALOR!", "#DEEL/0!", "#¿NOMBRE?", "#NV", "#I/T", "#YOK", "#ЗНАЧ!", "#\u041d/Д"),
    *("#HIÁNYZIK", "#ΔΙΑΙΡ./0!", "#Num!", "########", "###", "Err:502", "1.#INF"),
]


@pytest.mark.parametrize("error", ERROR_VALUES)
@pytest.mark.parametrize("rest", [";4", ",4.5", "\t4", " 4", ""])
@pytest.mark.parametrize("place", [0, 1, 3])
def test_an_error_value_in_any_language_is_never_a_comment(error, rest, place):
    rows = [f"{i}{rest}" for i in range(3)]
    rows.insert(place, error + rest)
    with pytest.raises(InputError, match=f"line {place + 2}: '"):
        table("\n".join(["t" + rest[:1] + "f", *rows]))


@pytest.mark.parametrize("row", ["#UNHEARD;4", "#unheard;4", '"#UNHEARD";4', "####;####", "#X;#Y"])
def test_an_unknown_error_value_is_known_by_the_shape_of_its_row(row):
    with pytest.raises(InputError, match="line 3: '#"):
        table(f"t;f\n0;0,5\n{row}\n3;0,5")


@pytest.mark.parametrize("marker", ["#", "# ", "%", "// "])
def test_a_row_that_is_commented_out_is_skipped_with_a_warning(marker):
    result = table(f"t;f\n0;0,5\n{marker}2;4\n3;0,5")
    assert result.values.tolist() == [[0, 0.5], [3, 0.5]]
    assert result.warnings == (
        "In 't.csv', line 3 holds a row of numbers, and is skipped as a comment.",
    )


@pytest.mark.parametrize(
    "first",
    ["(1200)", "1200 kg", "1200*", "~1200", "$1200", "12OO", "l200", "50%", "ca. 1200", "n.a."],
)
@pytest.mark.parametrize("header", ["", "mass\n"])
def test_a_damaged_first_value_of_one_column_is_not_a_header(header, first):
    with pytest.raises(InputError, match=f"line {1 + bool(header)}: '"):
        matrix(f"{header}{first}\n1100\n1000")


@pytest.mark.parametrize(
    "header",
    [
        "m1",
        "mass (kg)",
        "m\n[1/s]",
        "m/s2",
        "1st floor masses",
        "#FORCE",
        "####\nm",
        "####\n# m\n####",
    ],
)
def test_headers_of_one_column(header):
    assert matrix(f"{header}\n1100\n1000").values.tolist() == [[1100], [1000]]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("Masse\n20 000\n18 500\n900", [20000, 18500, 900]),
        ("20\u202f000,5\n1\u00a0200\u00a0000", [20000.5, 1200000]),
        ("20'000\n18'500", [20000, 18500]),
        ("0,05\n1,5\n2", [0.05, 1.5, 2]),
        ("Masse\n20.000\n0.500", [20, 0.5]),
        ("t;f\n1;20 500", [1, 20500]),
        ("t\tf\n1\t20 500", [1, 20500]),
        ("200 100\n100 200", [200, 100, 100, 200]),
        ("floor,mass\nroof,1.5\nfirst,2", [1.5, 2]),
        ("1.5-3", [0.0015]),
    ],
)
def test_groups_and_marks_that_leave_no_doubt(text, values):
    found = matrix(text)
    assert (found.values.ravel().tolist(), found.warnings) == (values, ())


@pytest.mark.parametrize(
    "text",
    [
        "Masse [kg]\n20.000\n18.500\n900",
        "Zeit\tKraft\n1\t20.000",
        "20,000\n18,500",
        "20 500\n18 500\n17 500",
        "m\n20 500\n18 500",
        "20 500\n900",
    ],
)
def test_groups_and_marks_in_doubt_are_refused(text):
    with pytest.raises(InputError, match=r"may separate \w+ or thousands"):
        matrix(text)


@pytest.mark.parametrize("header", ["", "mass\n", "m [kg]\n"])
def test_three_decimals_without_a_clue_are_read_with_a_warning(header):
    found = matrix(f"{header}1.250\n20.000")
    assert found.values.tolist() == [[1.25], [20]]
    assert "could separate thousands" in found.warnings[0]


@pytest.mark.parametrize("wanted", [("t", "f"), (2, 4)])
@pytest.mark.parametrize(
    "others", [("2024-01-05", "NaN", "a, b"), ("12:00", "", ""), ("#N/D", "1.250", "5 kN")]
)
def test_columns_that_are_not_asked_for_may_hold_anything(wanted, others):
    when, spare, remark = others
    text = f"when;t;spare;f;remark\n{when};0;{spare};0,5;{remark}\n{when};1;{spare};2;{remark}"
    result = table(text, wanted=wanted)
    assert result.values[:, [1, 3]].tolist() == [[0, 0.5], [1, 2]]
    assert result.names == ("when", "t", "spare", "f", "remark")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,f,x\n0,,a\n1,2.5,b\n2,3,c", "line 2: column 2 is empty"),
        ("t,f,x\n0,0.5,a\n1,2,5,b", "line 3: expected 3 values"),
        ("t f x\n0 0.5 1\n1 2\n2 3 4", "line 3: expected 3 values"),
        ("t,f,x\n0,a,1.5\n1,b,2", "line 2: 'a' is not a number"),
    ],
)
def test_columns_that_are_asked_for_are_still_checked(text, message):
    with pytest.raises(InputError, match=message):
        table(text, wanted=(1, 2))


@QUICK
@given(
    junk=st.text(alphabet="#!?/()%-AZxé¡.", min_size=1, max_size=6),
    place=st.integers(0, 3),
    column=st.integers(0, 1),
    delimiter=st.sampled_from([";", ",", "\t", " "]),
)
def test_a_row_with_one_damaged_cell_is_never_lost_in_silence(junk, place, column, delimiter):
    rows = [[f"{i}.5", "4.5"] for i in range(4)]
    rows[place][column] = junk
    is_comment = column == 0 and junk.startswith(("#", "!", "%", "//"))
    assume(not is_comment or (junk[0] == "#" and len(junk) > 1 and junk[1:].isupper()))
    with pytest.raises(InputError, match=f"line {place + 2}"):
        table("\n".join(map(delimiter.join, [["t", "f"], *rows])))


@pytest.mark.parametrize("row", ["{},0.5", "{} 5.0D-1", "{};0,5", "{},note,0.5", "{}\t0.5 # note"])
def test_a_long_table_is_read_in_blocks_with_the_same_checks(row, monkeypatch):
    monkeypatch.setattr(text_numbers, "BLOCK", 100)
    rows = [row.format(i) for i in range(200)]
    assert table("\n".join(rows)).values.tolist() == [[i, 0.5] for i in range(200)]
    for damage in ("#UNHEARD", "nan", "1e999", "x"):
        with pytest.raises(InputError, match="line 151"):
            table("\n".join([*rows[:150], row.format(damage), *rows[150:]]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("t;f\n-;-\n1;2", "line 2 is skipped as a row of units"),
        ('a\n1\n2\n""\n4\n5', "line 4 is blank"),
        ("a\n\n1\n\n2\n\n3\n", None),
    ],
)
def test_what_may_be_a_lost_row_is_reported(text, words):
    assert [words in warning for warning in table(text).warnings] == ([True] if words else [])


def test_a_title_may_be_in_any_code_page():
    assert table("地震、加速度\n0.5,2", "cp932").values.tolist() == [[0.5, 2]]
