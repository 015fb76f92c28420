"""Records: PEER files in their spellings, bare values, and what a run says about them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from model.loads.rig import built, oscillator

import fpa
from fpa.model.loads.records import record_of
from fpa.model.scope import Scope
from fpa.spec.errors import InputError
from fpa.spec.files import FileStore
from fpa.spec.formats import text_numbers
from fpa.spec.loads.shaping import RecordSpec
from fpa.spec.validation import validate

VALUES = [0.0, 0.125, 0.25, 0.125, -0.125, -0.25, -0.5]
ROWS = "  .0000E+00  .1250E+00  .2500E+00  .1250E+00 -.1250E+00\n -.2500E+00 -.5000E+00\n"
TITLE = "STRONG MOTION RECORD\nVALLEY 10/15/79 2316, ARRAY #6, 230\n"
IN_G = "ACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.1 Hz LP=40.0 Hz\n"
COLUMN = "\n".join(map(str, VALUES))
TIMED = "\n".join(f"{i / 50},{value}" for i, value in enumerate(VALUES))


def record(text, **keys):
    spec = validate(RecordSpec, {"type": "record", "data": "r.AT2", **keys})
    return record_of(spec, Scope(FileStore(contents={"r.AT2": text.encode()})))


@pytest.mark.parametrize(
    "header",
    [
        "NPTS=      7, DT=   .0200 SEC,",
        "NPTS=   7, dt=  .02000",
        "NPTS= 7, DT= .02000 SEC, 4 POLE @ 0.20 HZ",
        "NPTS= 7, DT= .02 SEC, Ms 6.9",
        "Station DT 12\nNPTS= 7, DT= .02 SEC",
        "NPTS=7, DT=2.0-2",
        "npts=7,dt=2.0E-02",
        "     7    0.02000    NPTS, DT",
        "7,0.02 NPTS,DT",
        "0.02 7 DT, NPTS",
        "NPTS, DT: 7, 0.02",
        "7 NPTS, .02 SEC DT",
        "NPTS 7 DT 0.02",
        "DT (s): 0.02\nNPTS: 7",
        "NPTS= 7; DT= 0,02 SEC",
        "# NPTS=7 DT=20 ms",
        "NPTS= 7, DT= .02 SEC\nCorrected in 1997\n*** Begin data ***",
    ],
)
@pytest.mark.parametrize("above", ["", TITLE + IN_G, "7 points at a spacing of 0.02 sec\n"])
def test_the_count_and_the_step_in_any_spelling(header, above):
    found = record(f"{above}{header}\n{ROWS}*** End Data ***\n".replace("\n", "\r\r\n"))
    assert (found.values.tolist(), found.dt) == (VALUES, 0.02)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("NPTS=7, DT=.02\n0.000 0.125 0.250 0.125-0.125\n-0.250-0.500", {}),
        ("NPTS=7, DT=.02\n.000E+00.125E+00.250E+00.125E+00-.125E+00\n-.250E+00-.500E+00", {}),
        ("NPTS=7, DT=.02\n0.0000.1250.2500.125\n-.125-.250-.500", {}),
        ("NPTS=7, DT=.02\n" + ROWS.rstrip() + " 0.0 0.0 0.0", {}),
        ("NPTS=7, DT=.02\n" + ROWS.replace(".", "0,"), {}),
        ("NPTS=7, DT=.02\n" + TIMED, {}),
        ("NPTS=7, DT=.02\n" + ROWS, {"dt": "1/50"}),
        ("NPTS=7, DT=.02\n0.0 0.125 0.25 0.125-0.125-0.25-0.5", {}),
        ("NPTS=7\n" + ROWS, {"dt": 0.02}),
        ("dt = 0.02\n" + COLUMN, {}),
        (COLUMN, {"dt": 0.02}),
        (ROWS, {"dt": 0.02}),
        (" ".join(map(str, VALUES)), {"dt": 0.02}),
        ("time,ground\n" + TIMED, {}),
        ("".join(f"{i + 1} {v}\n" for i, v in enumerate(VALUES)), {"dt": 0.02}),
        (TIMED.partition("\n")[2], {}),
        ("t,NS,EW\n" + TIMED.replace(",", ",9.5,"), {"column": "EW"}),
        ("\n".join(f"{v} {i % 2} 3" for i, v in enumerate(VALUES)), {"column": 1, "dt": 0.02}),
    ],
)
def test_layouts(text, keys):
    found = record(text, **keys)
    assert found.values.tolist() == VALUES
    assert found.dt == pytest.approx(0.02, rel=1e-12)


@pytest.mark.parametrize("width", [2, 3, 5, 8])
def test_a_wrapped_record_is_told_from_channels_side_by_side(width):
    waves = np.sin(np.outer(np.arange(240) / 7, 1 + np.arange(width) / 3) + np.arange(width))

    def text(rows):
        return "\n".join(" ".join(map(repr, row)) for row in rows.tolist())

    wrapped = record(text(waves[:, 0].reshape(-1, width)), dt=1)
    assert wrapped.values.tolist() == waves[:, 0].tolist()
    with pytest.raises(InputError, match=f"has {width} columns"):
        record(text(waves), dt=1)
    assert record(text(waves), dt=1, column="all").values.tolist() == waves.ravel().tolist()


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("NPTS=8, DT=.02\n" + ROWS, {}, "NPTS is 8, but 7 values"),
        ("NPTS=6, DT=.02\n" + ROWS, {}, "NPTS is 6, but 7 values"),
        ("NPTS=7, DT=.02\n" + ROWS.replace(".1250E+00", "*********", 1), {}, r"line 2: '\*\*\*"),
        ("NPTS=7, DT=.02\n" + ROWS.replace("-.5000E+00", "NaN"), {}, "line 3: 'NaN'"),
        (2 * ("NPTS=7, DT=.02\n" + ROWS), {}, "line 4: NPTS is stated a second time"),
        ("NPTS=7, DT=0\n" + ROWS, {}, "line 1: DT cannot be 0"),
        ("NPTS=7, DT=.02\n" + ROWS, {"dt": 0.01}, "step of 0.02, but `dt` gives 0.01"),
        (TIMED, {"dt": 0.01}, "first column of 'r.AT2' gives a step of 0.02"),
        (TIMED.replace("0.06", "0.07"), {}, "not in even steps"),
        (TIMED, {"column": 1}, "holds the times"),
        (COLUMN, {}, "does not state its time step"),
        ("".join(f"{i} {v}\n" for i, v in enumerate(VALUES)), {}, "does not state its time step"),
        ("# dt = 1/50\n" + COLUMN, {}, "does not state its time step"),
        ("7\n" + COLUMN, {"dt": 0.02}, "looks like the number of its values"),
        ("0.02\n7\n" + COLUMN, {"dt": 0.02}, "looks like the number of its values"),
        (2 * (" ".join(map(str, range(30))) + "\n"), {"dt": 0.02}, "has 30 columns"),
        ("0.5", {"dt": 0.02}, "holds one value"),
    ],
)
def test_doubtful_records_are_refused(text, keys, message):
    with pytest.raises(InputError, match=message):
        record(text, **keys)


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(
    values=st.lists(st.floats(-9, 9).map(lambda x: round(x, 5)), min_size=2, max_size=30),
    field=st.sampled_from(["15.7E", "12.5E", "8.5f", "10.5f"]),
    width=st.integers(1, 8),
)
def test_values_survive_any_fixed_field(values, field, width):
    cells = [format(value, field) for value in values]
    rows = ("".join(cells[i : i + width]) for i in range(0, len(cells), width))
    assert record(f"NPTS={len(values)}, DT=.01\n" + "\n".join(rows)).values.tolist() == values


@pytest.mark.parametrize(
    ("heading", "keys", "words"),
    [
        (IN_G, {}, "are in g, and have no `scale`"),
        ("The units are (g)\n", {}, "are in g"),
        ("VELOCITY TIME SERIES IN UNITS OF CM/S\n", {}, "are in cm/s"),
        ("acceleration [cm/s^2]\n", {"scale": 9.81}, "that for a record in g"),
        (IN_G, {"scale": 1}, None),
        (IN_G, {"scale": 9.81}, None),
        ("acceleration (m/s2)\n", {}, None),
        ("Recorded in Gilroy\n", {}, None),
    ],
)
def test_units_without_their_scale_are_reported(heading, keys, words):
    warnings = record(f"{heading}NPTS=7, DT=.02\n{ROWS}", **keys).warnings
    assert [words in warning for warning in warnings] == ([True] if words else [])


def under_record(values, dt, **keys):
    mean = {"type": "record", "data": list(map(float, values)), "dt": dt, "scale": 3}
    return oscillator({"type": "white_noise", "intensity": 1, "mean": mean}, **keys)


def test_values_are_joined_by_straight_lines_from_time_zero():
    t = np.arange(101) / 10
    problem = built(under_record([0, 2.5, 5, 7.5, 10], 2.5, zeta=0))
    assert problem.linear.mean[0] == pytest.approx(0.75 * (t - np.sin(2 * t) / 2), abs=1e-9)
    assert not problem.warnings


@pytest.mark.parametrize(
    ("late", "words"), [(0.0, None), (0.001, None), (0.1, "peak response"), (1.0, "its energy")]
)
def test_a_cut_is_reported_if_it_matters(late, words):
    t = np.arange(601) / 10
    shock = np.random.default_rng(0).standard_normal(601) * np.exp(-(((t - 10) / 5) ** 2)) * 3
    values = np.gradient(np.gradient(shock)) + late * np.sin(t * 1.3) * (t > 30)
    warnings = built(under_record(values, 0.1, duration=28)).warnings
    assert [words in warning for warning in warnings] == ([True] if words else [])


def test_a_suite_is_swept_by_a_pattern(tmp_path):
    (tmp_path / "suite").mkdir()
    for name, size in (("b", 2), ("a", 1)):
        (tmp_path / "suite" / f"{name}.AT2").write_text(f"NPTS=2, DT=10\n{size} {size}")
    (tmp_path / "p.yaml").write_text(
        """
        parameters: {r: {distribution: normal, mean: 4, std: 1}}
        system: {type: equations, states: {x: w}}
        excitation: {type: deterministic, value: {type: record, data: suite/a.AT2}}
        time: {duration: 1, dt: 1}
        failure: {output: x - r - 100*(1 - t), threshold: 0, side: upper}
        solver: {method: form}
        """
    )
    sweep = fpa.sweep_parameter(tmp_path / "p.yaml", "excitation.value.data", ["suite/*.AT2"])
    assert [point.value for point in sweep.points] == ["suite/a.AT2", "suite/b.AT2"]
    found = [point.answer.estimate for point in sweep.points]
    assert found == pytest.approx([1.3499e-3, 2.2750e-2], rel=1e-3)


@pytest.mark.parametrize("header", ["", "NPTS=403, DT=1\n"])
def test_a_long_record_is_read_in_blocks(header, monkeypatch):
    monkeypatch.setattr(text_numbers, "BLOCK", 100)
    values = np.sin(np.arange(403) / 9).tolist()
    rows = (" ".join(map(repr, values[i : i + 5])) for i in range(0, 403, 5))
    assert record(header + "\n".join(rows), dt=1).values.tolist() == values
