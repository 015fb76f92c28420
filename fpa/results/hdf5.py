"""A tree of plain values as HDF5 bytes, and back. The tree's meaning is in `layout`."""

import io
import zlib
from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

Tree = dict[str, Any]  # leaves are numbers, arrays, texts and lists of texts

# A NUL would end an HDF5 string, so it is stored in two bytes, as in Java's modified UTF-8.
_NUL = b"\xc0\x80"
_INT64 = np.iinfo(np.int64)


def dump(tree: Tree, attributes: dict[str, int | str]) -> bytes:
    """Build the file in memory, where HDF5 meets neither locks nor a full disk."""
    datasets = dict(_flatten(tree))
    buffer = io.BytesIO()
    # The 1.8 format has checksums on its metadata, and old MATLAB releases still read it.
    with h5py.File(buffer, "w", libver=("v108", "v108")) as file:
        for key, value in {**attributes, "checksum": _checksum(datasets)}.items():
            file.attrs[key] = _encode(value)
        for path, array in datasets.items():
            file.create_dataset(path, data=array)
    return buffer.getvalue()


def load(file: h5py.File, size: int) -> Tree:
    """Read the tree from a file of `size` bytes. Raises ValueError if its content has changed."""
    datasets: dict[str, NDArray[Any]] = {}

    def collect(path: str, node: Any) -> None:
        if not isinstance(node, h5py.Dataset):
            return
        if node.dtype.kind not in "fiuS" or node.nbytes > size or node.external or node.is_virtual:
            raise ValueError(f"{path!r} is not a dataset that fpa writes")
        datasets[path] = node[...]

    file.visititems(collect)
    if _checksum(datasets) != file.attrs["checksum"]:
        raise ValueError("its content does not match its checksum")
    tree: Tree = {}
    for path, array in datasets.items():
        *groups, leaf = path.split("/")
        branch = tree
        for group in groups:
            branch = branch.setdefault(group, {})
        branch[leaf] = _decode(array)
    return tree


def _flatten(tree: Tree, prefix: str = "") -> Iterator[tuple[str, NDArray[Any]]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}/")
        elif value is not None:
            yield prefix + key, _encode(value)


def _encode(value: Any) -> NDArray[Any]:
    if isinstance(value, int) and not _INT64.min <= value <= _INT64.max:
        value = str(value)  # a seed may be any integer
    if isinstance(value, str):
        return _strings([value]).reshape(())
    if isinstance(value, list):
        return _strings(value)
    array = np.asarray(value)
    return array.astype(np.int8) if array.dtype == bool else array


def _strings(texts: list[str]) -> NDArray[Any]:
    """Strings of fixed length: those of variable length live in a heap that has no checksum."""
    raw = [text.encode("utf-8", "surrogatepass").replace(b"\0", _NUL) for text in texts]
    return np.array(raw, dtype=h5py.string_dtype("utf-8", max([1, *map(len, raw)])))


def _decode(array: NDArray[Any]) -> Any:
    if array.dtype.kind != "S":
        return array if array.ndim else array.item()
    texts = [raw.replace(_NUL, b"\0").decode("utf-8", "surrogatepass") for raw in array.flat]
    return texts if array.ndim else texts[0]


def _checksum(datasets: dict[str, NDArray[Any]]) -> int:
    total = 0
    for path in sorted(datasets):
        total = zlib.crc32(datasets[path].tobytes(), zlib.crc32(path.encode(), total))
    return total
