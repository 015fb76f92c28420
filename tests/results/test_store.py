"""Results survive the trip through a file, and a bad file gets a clear message."""

import math
import random
from dataclasses import asdict, replace
from pathlib import Path

import h5py
import numpy as np
import pytest
from results import examples
from results.examples import AWKWARD

from fpa.results import store
from fpa.results.store import ResultFileError
from fpa.results.types import Curve, Design

HERE = Path(__file__).parent


def assert_same(found, expected):
    assert type(found) is type(expected)
    np.testing.assert_equal(asdict(found), asdict(expected))


def saved(result, folder):
    store.write(result, folder / "result.h5", replace=True)
    return folder / "result.h5"


@pytest.mark.parametrize(
    "result",
    [
        examples.run(),
        examples.sweep(),
        replace(
            examples.run((AWKWARD, "", ".", "names", "0")),
            provenance=examples.provenance(AWKWARD),
            seed=2**100,
        ),
        examples.run_of(examples.answer(estimate=None, cov=None, ci95=None, converged=False)),
        examples.run_of(
            examples.answer(
                cov=math.inf,
                details={"a": [math.nan, -math.inf], AWKWARD: None},
                curves={key: Curve(np.zeros(0), np.zeros(0)) for key in ("names", "a/b", "0")},
            )
        ),
        examples.sweep(
            kind="method",
            points=(replace(examples.sweep().points[0], value="form"),),
            design=Design(target_probability=0.1, value=None, ci95=None, warnings=("None.",)),
        ),
        examples.sweep(points=(), design=None),
    ],
    ids=["run", "sweep", "names", "no estimate", "odd values", "methods", "no points"],
)
def test_round_trip(result, tmp_path):
    assert_same(store.read(saved(result, tmp_path)), result)


def test_numpy_details_come_back_as_plain_values(tmp_path):
    details = {"n": np.int64(3), "ok": np.True_, "x": np.ones(2)}
    path = saved(examples.run_of(examples.answer(details=details)), tmp_path)
    assert store.read(path).answer.details == {"n": 3, "ok": True, "x": [1.0, 1.0]}


def test_order_is_kept_past_ten_members(tmp_path):
    names = tuple(f"storey {k}" for k in range(12, 0, -1))
    point = examples.sweep().points[0]
    sweep = examples.sweep(points=tuple(replace(point, value=float(k)) for k in range(12)))
    assert [p.value for p in store.read(saved(sweep, tmp_path)).points] == list(range(12))
    answer = store.read(saved(examples.run(names), tmp_path)).answer
    assert tuple(answer.shares) == tuple(answer.realisations[0].response) == names


def test_version_1_files_open_whole():
    # Histories are compared loosely: the last bit of a cosine depends on the machine.
    def rounded(value):
        if isinstance(value, dict):
            return {key: rounded(item) for key, item in value.items()}
        if isinstance(value, tuple):
            return [rounded(item) for item in value]
        return value.round(11) if isinstance(value, np.ndarray) else value

    for name, expected in ("run", examples.run()), ("sweep", examples.sweep()):
        found = store.read(HERE / f"{name}-v1.h5")
        np.testing.assert_equal(rounded(asdict(found)), rounded(asdict(expected)))


def test_plain_h5py_finds_the_answer(tmp_path):
    with h5py.File(saved(examples.run(), tmp_path)) as file:
        assert file.attrs["format_version"] == 1
        assert (file["estimate"][()], file["cov"][()], file["seed"][()]) == (2e-4, 0.05, 7)
        assert file["beta"][()] == pytest.approx(3.540084)
        assert file["method"].asstr()[()] == "monte_carlo"
        assert file["curves/first_passage/value"][-1] == 2e-4
        assert list(file["shares/names"].asstr()) == ["drift", "base shear"]
        assert set(file["realisations/0/response"]) == {"names", "0", "1"}
    with h5py.File(saved(examples.sweep(), tmp_path)) as file:
        assert list(file["values"]) == [1.5, 2, 2.5]
        assert list(file["estimate"]) == [1e-2, 2e-4, 0]
        assert file["ci95"].shape == (3, 2)


@pytest.mark.parametrize("kept", [0, 5, 40, 600, 9000, -1])
def test_truncated(kept, tmp_path):
    path = saved(examples.run(), tmp_path)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(ResultFileError, match="is truncated"):
        store.read(path)


def test_foreign_missing_and_folder(tmp_path):
    (tmp_path / "a.yaml").write_text("name: a problem")
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["estimate"] = np.ones(100)
        file.attrs["format"] = [1, 2]
    for name, message in {
        "a.yaml": "not an HDF5 file",
        "other.h5": "not an fpa result",
        "absent.h5": "no such file",
        ".": "is a folder",
    }.items():
        with pytest.raises(ResultFileError, match=message):
            store.read(tmp_path / name)


def test_newer_version(tmp_path):
    path = saved(examples.run(), tmp_path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 2
        del file["estimate"]
    with pytest.raises(ResultFileError, match=r"format version 2.*Upgrade fpa"):
        store.read(path)


def test_own_attributes_are_allowed_but_edits_are_noticed(tmp_path):
    path = saved(examples.run(), tmp_path)
    with h5py.File(path, "r+") as file:
        file.attrs["checked_by"] = "me"
    assert_same(store.read(path), examples.run())
    with h5py.File(path, "r+") as file:
        file["estimate"][()] = 1e-9
    with pytest.raises(ResultFileError, match="damaged, or was edited"):
        store.read(path)


def test_a_flipped_bit_never_changes_a_result_silently(tmp_path):
    path = saved(examples.run(), tmp_path)
    whole, messages = path.read_bytes(), []
    for position in random.Random(1).sample(range(8, len(whole)), 60):
        path.write_bytes(whole[:position] + bytes([whole[position] ^ 16]) + whole[position + 1 :])
        try:
            assert_same(store.read(path), examples.run())  # the bit was padding
        except ResultFileError as error:
            messages.append(str(error))
    assert len(messages) > 30
    assert all("damaged" in message for message in messages)


@pytest.mark.parametrize(
    ("name", "start"), [("../Br\u00fccke A", "brucke-a-"), ("\u5c64", "run-"), ("x" * 999, "xxx")]
)
def test_default_paths_are_tame_and_distinct(name, start):
    paths = {store.default_path(name) for _ in range(50)}
    assert len(paths) == 50
    for path in paths:
        assert path.parent == Path("runs")
        assert path.name.startswith(start) and path.suffix == ".h5" and len(path.name) < 100
