"""Matrices as Abaqus, ANSYS and Nastran export them, and sheets of Excel workbooks."""

import datetime
import io

import numpy as np
import openpyxl
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from model.loads.rig import built, refusal
from scipy import sparse

from fpa.spec.datafiles import DataFileSpec, read_matrix, read_record, read_table
from fpa.spec.errors import InputError
from fpa.spec.files import FileStore

QUICK = settings(derandomize=True, max_examples=60, deadline=None, database=None)
MATRICES = arrays(
    float,
    st.tuples(st.integers(1, 7), st.integers(1, 7)),
    elements=st.integers(-99, 99),
    fill=st.just(0),
).map(lambda values: values / 8)
K = np.array([[200.0, -100, 0], [-100, 300, -0.0015], [0, -0.0015, 50]])

RSA = """\
Stiffness matrix of a small frame                                       FRAME
             4             1             1             2             0
RSA                        3             3             5             0
(16I5)          (16I5)          (1P,3D15.8)
    1    3    5    6
    1    2    2    3    3
 2.00000000D+02-1.00000000D+02 3.00000000D+02
-1.50000000D-03 5.00000000D+01
"""
WITH_LOADS = """\
Stiffness matrix with a load vector
            17             4             5             5             3
RSA                        3             3             5             0
(I14)           (I14)           (d25.15)            (d25.15)
F                          1             3
""" + "\n".join(["1", "3", "5", "6", *"12233", ".2D3", "-.1D3", ".3D3", "-.15D-2", ".5D2", *"789"])
TOUCHING = "\n3 1 1 1\nrsa 3 3 5 0\n(4I1) (5I1) (5E8.3)\n1356\n12233\n"
TOUCHING += ".200E 03-.10E+03.300E+03-.150-02.500E+02\n"
OP4 = """\
       3       3       6       2KAA     1P,3E16.9
       1       1       2
 2.000000000E+02-1.000000000E+02
       2       1       3
-1.000000000E+02 3.000000000E+02-1.500000000E-03
       3       2       2
-1.5-3 5.+1
       4       1       1
 1.000000000E+00
"""
COMPLEX = """\
       1       1       1       4ZAA     1P,3E16.9
       1       1       2
 2.000000000E+02-1.000000000E+02
       2       1       1
 1.000000000E+00
"""
THREE = "1 1  2.0e+02\n1 2 -1.0e+02\n2 1 -1.0e+02\n2 2  300\n2 3 -1.5e-03\n3 2 -1.5e-03\n3 3  50\n"
FIVE = "** Assembled\n4,1, 4,1,  2.0e+02\n4,2, 4,1, -1.0e+02\n4,2, 4,2,  3.0e+02\n"
FIVE += "17,6, 4,1, 0.\n17,6, 4,2, -1.5e-03\n17,6, 17,6,  5.0e+01\n"


def stored(name, content, **keys):
    raw = content if isinstance(content, bytes) else content.encode()
    return FileStore(contents={name: raw}), DataFileSpec(file=name, **keys)


def read(name, content, **keys):
    return sparse.csr_array(
        read_matrix(*stored(name, content, **keys), square=True).values
    ).toarray()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("k.rsa", RSA),
        ("k.txt", WITH_LOADS),
        ("k.rb", TOUCHING),
        ("k.op4", OP4),
        ("k.dat", OP4.replace("     1P,3E16.9", "")),
        ("k.mtx", THREE),
        ("k.mtx", "1 1 200\n1 2 -100\n2 2 300\n2 3 -1.5-3\n3 3 50"),
        ("k.csv", "row,column,value\n" + THREE.replace("  ", ",").replace(" ", ",")),
        ("k.mtx", FIVE),
        ("k.txt", FIVE.replace("17,", "-1,")),
    ],
    ids=lambda value: value[:6],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", " \n\n"])
def test_every_export_gives_the_same_matrix(name, text, newline):
    np.testing.assert_array_equal(read(name, text.replace("\n", newline)), K)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("k.rsa", RSA[:-16], "calls for 5 values, but 4"),
        ("k.rsa", RSA.replace("RSA", "CSA"), "complex"),
        ("k.rsa", RSA.replace("RSA", "RSE"), "unassembled"),
        ("k.rsa", RSA.replace("RSA", "RZA"), "skew-symmetric, but entry 1"),
        ("k.rsa", RSA.replace("    3    3\n", "    3    4\n"), "row index"),
        ("k.rsa", RSA.replace("    5    6", "    2    6"), "pointers do not rise"),
        ("k.rsa", RSA.replace(" 5.00000000D+01", "*" * 15), r"line 8: '\*\*\*"),
        ("k.op4", OP4[:-42], "no closing line"),
        ("k.op4", OP4.replace("-1.5-3 ", ""), "line 6: expected 2 values, found 1"),
        ("k.op4", OP4.replace("3       2       2", "3       3       2"), "line 6: .*pass row 3"),
        ("k.op4", OP4.replace("5.+1", "NaN"), "line 7: 'NaN'"),
        ("k.op4", OP4 + COMPLEX, "Choose from: KAA, ZAA"),
        ("k.op4", OP4 + OP4, "2 matrices named KAA"),
        ("k.op4", COMPLEX, "complex"),
        ("k.mtx", THREE + THREE, r"entry \(1, 1\) is listed twice"),
        ("k.mtx", "0 0 1.5\n1 1 2.5", "count from 1"),
        ("k.mtx", THREE.replace("300", ""), "line 4: expected 3 values"),
    ],
    ids=lambda value: value[:12],
)
def test_a_damaged_or_unusable_export_is_refused(name, text, message):
    with pytest.raises(InputError, match=message):
        read(name, text)


@QUICK
@given(MATRICES)
def test_what_scipy_writes_is_read_back(values):
    matrix = sparse.csc_array(values)
    for name, write in (("a.rua", scipy.io.hb_write), ("a.mtx", scipy.io.mmwrite)):
        stream = io.StringIO() if write is scipy.io.hb_write else io.BytesIO()
        if matrix.nnz:
            write(stream, matrix)
            np.testing.assert_array_equal(read(name, stream.getvalue()), values)


def op4_text(values, layout, words):
    def numbers(run):
        cells = [f"{value:23.16E}" for value in run]
        return ["".join(cells[i : i + 3]) for i in range(0, len(cells), 3)]

    rows, columns = values.shape
    lines = [
        f"{columns:8}{-rows if layout == 'bigmat' else rows:8}{2:8}{words:8}A       1P,3E23.16"
    ]
    for j, column in enumerate(values.T, 1):
        if not len(filled := np.flatnonzero(column)):
            continue
        if layout == "dense":
            run = column[filled[0] : filled[-1] + 1]
            lines += [f"{j:8}{filled[0] + 1:8}{len(run):8}", *numbers(run)]
            continue
        runs = np.split(filled, np.flatnonzero(np.diff(filled) > 1) + 1)
        lines.append(f"{j:8}{0:8}{words * len(filled) + len(runs) * (1 + (layout == 'bigmat')):8}")
        for run in runs:
            length, row = words * len(run) + 1, run[0] + 1
            lines.append(
                f"{length:8}{row:8}" if layout == "bigmat" else f"{65536 * length + row:8}"
            )
            lines += numbers(column[run])
    return "\n".join([*lines, f"{columns + 1:8}{1:8}{1:8}", *numbers([1.0]), ""])


@QUICK
@given(MATRICES, st.sampled_from(["dense", "sparse", "bigmat"]), st.sampled_from([1, 2]))
def test_op4_in_every_layout(values, layout, words):
    text = COMPLEX + op4_text(values, layout, words) + OP4
    np.testing.assert_array_equal(read("a.op4", text, variable="A"), values)


def structure(tmp_path, **texts):
    for key, text in texts.items():
        (tmp_path / f"{key}.mtx").write_text(text)
    return with_matrices(**{key: f"{key}.mtx" for key in texts})


def with_matrices(**matrices):
    system = {"type": "matrices", "damping": {"type": "modal", "zeta": 0.05}, "forces": {1: "w"}}
    return {
        "system": system | matrices,
        "excitation": {"type": "white_noise", "intensity": 1},
        "time": {"duration": 2, "dt": 0.02},
        "failure": {"output": "displacement_1", "threshold": 1, "side": "upper"},
    }


@pytest.mark.parametrize(
    ("texts", "mass", "damping"),
    [
        ((FIVE, "17,6, 17,6, 2.\n4,1, 4,1, 3.", "17,6, 17,6, 0.5"), [3, 0, 2], [0, 0, 0.5]),
        ((THREE, "1 1 3.\n2 2 2.", "1 1 0.5"), [3, 2, 0], [0.5, 0, 0]),
    ],
    ids=["five", "three"],
)
def test_lists_that_leave_out_zeros_line_up_with_the_stiffness(texts, mass, damping, tmp_path):
    listed = structure(tmp_path, **dict(zip(("stiffness", "mass", "damping"), texts, strict=True)))
    inline = with_matrices(stiffness=K.tolist(), mass=mass, damping=damping)
    assert built(listed, tmp_path).linear.std == pytest.approx(built(inline).linear.std, rel=1e-9)


def test_abaqus_supports_are_fixed(tmp_path):
    stiffness, mass = THREE.replace("300", "1.0e+36"), "1 1 3.\n2 2 1.\n3 3 2."
    found = built(structure(tmp_path, stiffness=stiffness, mass=mass), tmp_path).linear.std
    assert found == pytest.approx(built(with_matrices(stiffness=200, mass=3)).linear.std, rel=1e-9)


@pytest.mark.parametrize(
    ("stiffness", "mass", "words"),
    [
        (FIVE, "4,1, 4,1, 3.\n5,2, 5,2, 1.", "node 5, freedom 2 is not in the stiffness"),
        ("".join(f"{i} {i} 1.\n" for i in range(1, 9)), "1 1 3.\n2 2 3.", "entries end at row 2"),
    ],
)
def test_a_mass_of_another_model_is_refused(stiffness, mass, words, tmp_path):
    assert words in refusal(structure(tmp_path, stiffness=stiffness, mass=mass), tmp_path)


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


CURVE = [
    ["Site 4; north, run B"],
    [],
    [None, "f, Hz", "S", "note"],
    [None, 1.125, 20000],
    [None, 2, 1e-20, "top"],
]


def test_a_sheet_is_read_like_a_table():
    found = read_table(*stored("t.xlsx", workbook(about=[["Read me"]], data=CURVE)))
    assert (found.values.tolist(), found.names) == ([[1.125, 20000], [2, 1e-20]], ("f, Hz", "S"))
    assert not found.warnings


def test_sheets_serve_for_matrices_and_records():
    day = datetime.datetime(2020, 1, 1)
    raw = workbook(K=K.tolist(), m=[["Masse"], [1.125], [2.125]], a=[[day, 0.5], [day, "0.25"]])
    np.testing.assert_array_equal(read("m.xlsx", raw, sheet="K"), K)
    assert read("m.xlsx", raw, sheet="m").tolist() == [[1.125], [2.125]]
    record = read_record(*stored("m.xlsx", raw, sheet="a"), wanted=[2])
    assert record.table.values[:, 1].tolist() == [0.5, 0.25]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"a": CURVE, "b": CURVE}, "2 sheets.*sheet: .*Choose from: a, b"),
        ({"a": [[0, 1], ["#N/A", 2], [2, 3]]}, "line 2: '#N/A'"),
        ({"a": [[0, 1], [None, 2], [2, 3]]}, "line 2: column 1 is empty"),
        ({"a": [[0, 1], ["=A1+1", "=B1"], [2, 3]]}, "cell A2 has no stored result"),
        ({"a": [[0, 1], [1, True], [2, 3]]}, "line 2: 'True'"),
        ({}, "no sheet holds a number"),
    ],
)
def test_a_doubtful_sheet_is_refused(sheets, message):
    with pytest.raises(InputError, match=message):
        read_table(*stored("t.xlsx", workbook(**sheets)))
