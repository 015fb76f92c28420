"""Problem files as people type and save them."""

import pickle
import unicodedata

import numpy as np
import pytest

from fpa.spec.document import document_from_dict, document_from_text, read_document
from fpa.spec.errors import InputError
from fpa.spec.expression import names_in
from fpa.spec.yaml_text import load_yaml

TEXT = """\
name: Träger
parameters:
  dämpfung: 0.05
system:
  type: equations
  states:
    x: v
    v: w - 2*dämpfung*v - x
excitation:
  type: white_noise
  intensity: 1e-3
time: {duration: 50, dt: 0.05}
failure: {output: x, threshold: 2, side: upper}
"""
CLEAN = document_from_text(TEXT, file="p.yaml")


def edited(old, new):
    assert old in TEXT
    return document_from_text(TEXT.replace(old, new), file="p.yaml")


def located(document, *key):
    with pytest.raises(InputError) as caught, document.locating():
        raise InputError("bad", key=key)
    return str(caught.value)


@pytest.mark.parametrize(
    "raw",
    [
        *(TEXT.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace(" ", "\u00a0").encode(),
        unicodedata.normalize("NFD", TEXT).encode(),
    ],
    ids=range(9),
)
def test_any_way_of_saving_gives_the_same_text(tmp_path, raw):
    (tmp_path / "p.yaml").write_bytes(raw)
    document = read_document(tmp_path / "p.yaml")
    assert (document.text, document.files.folder) == (TEXT, tmp_path)


@pytest.mark.parametrize("name", ["on", "no", "y", "null", "true", "inf", "nan", "name"])
def test_yaml_words_are_names(name):
    text = TEXT.replace("dämpfung", name).replace("1e-3", name)
    spec = document_from_text(text).spec
    assert list(spec.parameters) == names_in(spec.excitation[0].intensity) == [name]


def test_scalars_are_not_read_by_the_rules_of_yaml_1_1():
    data = load_yaml("[010, 1:30, 2024-01-02, 0x10, 1_000, 4e4, null, '1']").data
    assert data == [10, "1:30", "2024-01-02", "0x10", "1_000", 40000.0, None, "1"]
    assert edited("Träger", "1.10").spec.name == "1.10"


def test_empty_keys_take_their_defaults_and_keywords_match_in_any_case():
    spec = edited("upper}", "Upper}\nsolver:\nanalysis: null").spec
    assert (spec.failure[0].side, spec.solver.method) == ("upper", "auto")


def test_merged_and_aliased_blocks_change_separately():
    document = edited(
        "failure: {output: x, threshold: 2, side: upper}",
        "failure:\n- &a {output: x, threshold: 2, side: upper}\n- {threshold: 3, <<: *a}\n- *a",
    ).with_overrides("failure.0.threshold=9")
    assert [item.threshold.value for item in document.spec.failure] == [9, 3, 2]


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(25))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("intensity", "intensty", "p.yaml:11: excitation.intensty: .* Did you mean 'intensity'"),
        ("type: white", "typ: white", ":10: excitation.typ: .* Did you mean 'type'"),
        ("white_noise", "white_nois", ":10: excitation.type: .* Did you mean 'white_noise'"),
        ("upper", "uper", ":13: failure.side: .* Did you mean 'upper'"),
        (", side: upper", "", ":13: failure.side: this key is missing"),
        ("g: 0.05", "g: {distribution: normal, maen: 1}", ":3: parameters.dämpfung.maen: .*'mean'"),
        ("    x: v\n", "    x: v\n    x: 1\n", ":8: system.states.x: .* twice, first on line 7"),
        ("threshold: 2", "threshold: max(1, 2)", ":13: failure.threshold: .* in quotes"),
        ("dt: 0.05", "dt: 0,05", ":12: time.dt: .* with a point"),
        ("g: 0.05", "g: 0,05", ":3: parameters.dämpfung: .* with a point"),
        ("upper}", "upper}\nanalysis: {window: [5,5, 14]}", ":14: analysis.window: '5,5'"),
        ("dt: 0.05", "dt:0.05", ":12: time: .* space after the colon"),
        ("dt: 0.05", "dt: 1e999", "time.dt: the number is not finite"),
        ("1e-3", "", ":11: excitation.intensity: the value is missing"),
        ("x: v", "x:v", ":7: .* space after the colon"),
        ("x: v", "x: - v", ":7: .* in quotes"),
        ("x: v", "x: *v", ":7: .* in quotes"),
        ("x: v", "x: != v", ":7: .* in quotes"),
        ("x: v", "t: v", ":7: system.states.t: 't' is reserved"),
        ("    x: v", "\tx: v", ":7: .* not tabs"),
        ("x: v", "x: \x07", ":7: .* control character"),
        ("dt: 0.05}", "dt: 0.05", "bracket opened on line 12"),
        ("1e-3", "!!float 1", ":11: .* tags"),
        ("1e-3", "&a [*a]", "cannot contain itself"),
        ("1e-3", "[" * 40 + "]" * 40, "nested deeper"),
        ("upper}", "upper}\n---\na: 1", ":14: a second document"),
        (TEXT, "# nothing\n", "p.yaml: the file is empty"),
        (TEXT, "1, 2, 3", "not a problem file"),
        (TEXT, BOMB, "aliases expanded"),
        (TEXT, "#" * 3 * 2**20, "larger than 2 MB"),
    ],
    ids=lambda text: ascii(text[:12]),
)
def test_bad_input_is_located_and_explained(old, new, message):
    with pytest.raises(InputError, match=message) as caught:
        edited(old, new)
    assert caught.value.remedy


def test_unreadable_files(tmp_path):
    (tmp_path / "run.h5").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(100))
    with pytest.raises(InputError, match=r"run\.h5: this is not a text file"):
        read_document(tmp_path / "run.h5")
    with pytest.raises(InputError, match=r"absent\.yaml: cannot read"):
        read_document(tmp_path / "absent.yaml")


@pytest.mark.parametrize("key", ["failure.threshold", "failure.0.threshold"])
@pytest.mark.parametrize("listed", [False, True])
def test_override_reaches_a_block_and_a_list_of_one(key, listed):
    document = edited("failure: ", "failure:\n- ") if listed else CLEAN
    changed = document.with_overrides(f"{key}=3")
    assert changed.spec.failure[0].threshold.value == 3
    assert f"(--set {key}=3)" in located(changed, "failure", 0, "threshold")
    assert "--set" not in located(changed, "failure", 0, "side")


def test_overrides_add_and_remove_keys():
    document = CLEAN.with_overrides("solver.seed=3", "solver.samples=1e4", "name=null")
    spec = document.with_overrides("solver.samples=null", "expect.beta=null").spec
    assert (spec.solver.seed, spec.solver.samples, spec.name, spec.expect) == (3, None, None, None)
    assert "b" in CLEAN.with_overrides("parameters.b=2", "failure.threshold=b").spec.parameters


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("solver.seed", "KEY=VALUE"),
        ("solvr.seed=1", "Did you mean 'solver'"),
        ("parameters.dampfung=1", "Did you mean 'dämpfung'"),
        ("failure.1.threshold=1", "no entry 1"),
        ("time.dt.x=1", "one value"),
        ("nme=null", "Did you mean 'name'"),
        ("solver.seed=-1", "at least 0"),
    ],
)
def test_wrong_override(setting, message):
    with pytest.raises(InputError, match=f"--set {setting}.*{message}"):
        CLEAN.with_overrides(setting)


def test_later_errors_get_the_line_of_the_nearest_key():
    assert located(CLEAN, "excitation", 0, "intensity") == "p.yaml:11: excitation.intensity: bad"
    assert located(CLEAN, "excitation", 0, "hold") == "p.yaml:9: excitation.hold: bad"
    assert located(CLEAN, "solver", "seed") == "p.yaml: solver.seed: bad"


def test_a_document_with_a_long_expression_can_be_pickled():
    document = CLEAN.with_overrides("failure.output=" + "+".join("x" * 1500))
    assert pickle.loads(pickle.dumps(document)).spec.model_dump() == document.spec.model_dump()


def test_a_dictionary_may_hold_numpy_values():
    data = load_yaml(TEXT).data | {"name": None, "solver": {"seed": np.int64(4)}}
    data["analysis"] = {"window": np.array([1e-5, 2])}
    spec = document_from_text(document_from_dict(data).text).spec
    assert (spec.name, spec.solver.seed) == (None, 4)
    assert [time.value for time in spec.analysis.window] == [1e-5, 2]
    with pytest.raises(InputError, match="name: a complex"):
        document_from_dict(data | {"name": 1j})
