"""Matrices in Matrix Market, NumPy and MATLAB files."""

import io

import numpy as np
import pytest
import scipy.io
from scipy import sparse

from fpa.spec.datafiles import DataFileSpec, read_matrix
from fpa.spec.errors import InputError
from fpa.spec.files import FileStore

K = np.array([[2, -1], [-1, 3]])
A = np.array([[1, 2, 0], [0, 5, 6]])
SKEW = np.array([[0, 1, 2], [-1, 0, 3], [-2, -3, 0]])
TRIANGLE = b"2 2 3\r\n1 1 2.0D0\r\n2 1 -1\r\n2 2 3\r\n"
BANNER = b"%%MatrixMarket matrix coordinate real symmetric\n"


def saved(writer, *args, **kwargs):
    stream = io.BytesIO()
    writer(stream, *args, **kwargs)
    return stream.getvalue()


def read(name, raw):
    file, _, variable = name.partition(":")
    ref = DataFileSpec(file=file, variable=variable or None)
    return read_matrix(FileStore(contents={file: raw}), ref).values


def short(value):
    return value if isinstance(value, str) else ""


MAT = saved(scipy.io.savemat, {"K": sparse.csc_array(K), "A": A.astype("uint8"), "note": "text"})
HUGE = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}


@pytest.mark.parametrize(
    ("name", "raw", "expected"),
    [
        ("k.mtx", TRIANGLE, K),
        ("k.txt", TRIANGLE, K),
        ("k.dat", BANNER + TRIANGLE, K),
        ("k.mtx", b"2 2 2\n1 2 4\n2 1 5", [[0, 4], [5, 0]]),
        ("a.mtx", saved(scipy.io.mmwrite, sparse.coo_array(A)), A),
        ("s.mtx", saved(scipy.io.mmwrite, sparse.coo_array(SKEW)), SKEW),
        ("k.mtx", BANNER + b"2 2 3\n1 1 0.2D+01\n2 1 -1\n2 2 3", K),
        ("k.mtx", BANNER + b"2 2 3\n1 1 .2+1\n% remark\n2 1 -1\n2 2 3", K),
        ("k.mtx", BANNER + b"%\n \n2 2 3\n 1\t1  +2.\n\n1 2 -1e0 \n2 2 .3E+1", K),
        ("k.mtx", BANNER.replace(b"real", b"integer") + b"1 1 1\n1 1 2.5\n", [[2.5]]),
        ("k.mtx", BANNER + b"1 1 1\n1 1 2,5\n", [[2.5]]),
        ("k.mtx", b"1 1 1\n1 1 2.5\n", [[2.5]]),
        ("a.npz", saved(sparse.save_npz, sparse.csc_array(A)), A),
        ("m.mat:K", MAT, K),
    ],
    ids=short,
)
def test_sparse_stays_sparse(name, raw, expected):
    matrix = read(name, raw)
    assert isinstance(matrix, sparse.csr_array) and matrix.dtype == np.float64
    np.testing.assert_array_equal(matrix.toarray(), expected)


@pytest.mark.parametrize(
    ("name", "raw", "expected"),
    [
        ("m.csv", b"1,0\n0,1", np.eye(2)),
        *(("a.mtx", saved(scipy.io.mmwrite, matrix), matrix) for matrix in (A, K, SKEW)),
        ("a.npy", saved(np.save, A), A),
        ("v.npy", saved(np.save, [1, 2]), [[1], [2]]),
        ("m.npz:A", saved(np.savez_compressed, K=K, A=A), A),
        ("m.mat:A", MAT, A),
        ("v4.mat", saved(scipy.io.savemat, {"A": A}, format="4"), A),
        ("ascii.mat", saved(np.savetxt, A), A),
    ],
    ids=short,
)
def test_dense(name, raw, expected):
    np.testing.assert_array_equal(read(name, raw), np.array(expected, float), strict=True)


@pytest.mark.parametrize(
    ("name", "raw", "message"),
    [
        ("k.mtx", b"2 2 3\n1 1 2", "calls for 3 entries, but 1"),
        ("k.mtx", b"2 2 1\n0 0 2", "line 2: .* count from 1"),
        ("k.mtx", b"2 2 1\n1 1 NaN", "line 2: 'NaN' is not a finite"),
        ("k.mtx", b"9999999999 9999999999 1\n1 1 1", "beyond the limit"),
        ("k.mtx", BANNER + b"2 2 2\n1 2 4\n2 1 4", "both sides"),
        ("k.mtx", BANNER.replace(b"real", b"pattern"), "pattern symmetric' are not read"),
        ("k.mtx", BANNER.replace(b"sym", b"skew-sym") + b"2 2 1\n2 2 4", "entry 2 of its diagonal"),
        ("k.mtx", BANNER + b"2 2 2\n1 1 4\n3 1 4", "line 4: .* count from 1"),
        ("k.mtx", BANNER + b"2 2 1\n1 1 4 7", "line 3: expected 3 values"),
        ("k.mtx", BANNER + b"2 2 1\n1 1 4.5.6", "line 3: '4.5.6'"),
        ("k.mtx", BANNER + b"2 2 1\n1 1 1e999", "line 3: 1e999 is too large"),
        ("k.mtx", BANNER + b"2 2 1\n1 1 4\n2 2 4", "calls for 1 entries, but 2"),
        ("k.mtx", BANNER + b"2 2 999999999999\n1 1 4", "but 1 follow"),
        ("k.mtx", b"1.5 2.5\n2.5 3", "neither Matrix Market nor"),
        ("k.xls", b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as plain .xlsx"),
        ("k.op4", b"\x18\0\0\0" + b"\2\0\0\0" * 4 + b"KAA     ", "binary OP4"),
        ("k.pch", b"$ stiffness\nDMIG    KAAX           0       6       2", "DMIG"),
        ("k.mtx", b"**\n*USER ELEMENT, NODES=2, LINEAR\n1, 2\n*MATRIX\n1.5,", "MATRIX GENERATE"),
        ("k.txt", b"[[2, -1],\n[-1, 3]]", "JSON"),
        ("k.mtx", b"\x1f\x8b\x08\0", "Unpack it"),
        ("k.bin", bytes(range(256)), "nor a binary format that is read"),
        ("a.npy", saved(np.save, np.array([{}])), "pickled objects"),
        ("a.npy", saved(np.save, [1j]), "complex"),
        ("a.npy", saved(np.save, [[1, np.inf]]), "row 1, column 2"),
        ("a.npy", saved(np.save, A)[:-8], "not a readable NumPy file"),
        ("a.npy", saved(np.lib.format.write_array_header_1_0, HUGE), "beyond the limit"),
        ("a.csv:A", b"1", "Remove 'variable'"),
        ("m.mat", MAT, "Choose from: A, K, note"),
        ("m.mat:k", MAT, "Did you mean 'K'"),
        ("m.mat:note", MAT, "MATLAB char"),
        ("m.mat", b"MATLAB 7.3 MAT-file", "-v7"),
    ],
    ids=short,
)
def test_refusal_names_the_file_and_the_cause(name, raw, message):
    with pytest.raises(InputError, match=f"^'{name[:5]}'.*{message}"):
        read(name, raw)
