"""NumPy and MATLAB files. Shapes are checked before arrays are made, and nothing is unpickled."""

from __future__ import annotations

import io
import zipfile
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from fpa.spec.errors import InputError
from fpa.spec.files import MAX_FILE_BYTES
from fpa.spec.formats.arrays import check_shape, chosen_name, decoding

if TYPE_CHECKING:
    from fpa.spec.formats.arrays import Matrix

_SPARSE_MEMBERS = {"format", "shape", "data"}  # as scipy.sparse.save_npz writes them
_MATLAB_NUMBERS = ("double", "single", "sparse", "logical", "int", "uint")


def read_npy(raw: bytes) -> Matrix:
    with decoding("NumPy"):
        return _as_matrix(_npy_array(io.BytesIO(raw)))


def read_npz(raw: bytes, variable: str | None) -> Matrix:
    with decoding("NumPy"), zipfile.ZipFile(io.BytesIO(raw)) as archive:
        names = [name[:-4] for name in archive.namelist() if name.endswith(".npy")]
        if not names:
            raise InputError(
                "this is an archive without NumPy arrays, or a binary workbook",
                "Unpack it, or save the sheet as .xlsx or CSV.",
            )
        is_sparse = variable is None and _SPARSE_MEMBERS.issubset(names)
        members = [
            f"{name}.npy" for name in (names if is_sparse else [chosen_name(names, variable)])
        ]
        if sum(archive.getinfo(member).file_size for member in members) > 2 * MAX_FILE_BYTES:
            raise InputError(
                f"it unpacks to more than {2 * MAX_FILE_BYTES // 2**20} MB", "Store it sparse."
            )
        if is_sparse:
            from scipy.sparse import load_npz

            return _as_matrix(load_npz(io.BytesIO(raw)))
        with archive.open(members[0]) as stream:
            return _as_matrix(_npy_array(stream))


def is_mat(raw: bytes) -> bool:
    """Version 4 has no title but starts with a small integer; `save -ascii` writes text."""
    return raw.startswith(b"MATLAB ") or b"\0\0" in raw[:4]


def read_mat(raw: bytes, variable: str | None) -> Matrix:
    if raw.startswith(b"MATLAB 7.3"):
        raise InputError(
            "MATLAB's format 7.3 is not read", "Save it again with save('model.mat', '-v7')."
        )
    from scipy.io import loadmat, whosmat

    with decoding("MATLAB"):
        listed = {name: (shape, kind) for name, shape, kind in whosmat(io.BytesIO(raw))}
        name = chosen_name(list(listed), variable)
        shape, kind = listed[name]
        if not kind.startswith(_MATLAB_NUMBERS):
            raise InputError(
                f"'{name}' is a MATLAB {kind}, not a matrix", "Save the matrix as its own variable."
            )
        check_shape(shape, sparse=kind == "sparse")
        return _as_matrix(loadmat(io.BytesIO(raw), variable_names=[name])[name])


def _npy_array(stream: IO[bytes]) -> Any:
    npy: Any = np.lib.format
    first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    _check_type(dtype)
    check_shape(shape)
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _check_type(dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "biuf":
        held = {"c": "complex numbers", "O": "pickled objects"}.get(dtype.kind, "text or records")
        raise InputError(f"the array holds {held}", "Store a plain array of real numbers.")


def _as_matrix(array: Any) -> Matrix:
    matrix: Any
    _check_type(array.dtype)
    if isinstance(array, np.ndarray):
        matrix = np.array(array if array.ndim == 2 else array.reshape(-1, 1), np.float64, order="C")
        bad = np.argwhere(~np.isfinite(matrix))
    else:
        matrix = _as_csr(array)
        entries = matrix.tocoo()
        bad = np.column_stack(entries.coords)[~np.isfinite(entries.data)]
    if len(bad):
        row, column = bad[0] + 1
        raise InputError(
            f"row {row}, column {column} is not a finite number", "Correct it and export again."
        )
    return matrix


def _as_csr(array: Any) -> Any:
    from scipy.sparse import csr_array

    check_shape(array.shape, sparse=True)
    if hasattr(array, "check_format"):
        array.check_format(full_check=True)  # SciPy's compiled code trusts the indices
    return csr_array(array if array.ndim == 2 else array.reshape(-1, 1), dtype=np.float64)
