"""init, check, simulate, methods and schema."""

import json
import math
import re

import h5py
import numpy as np
import pytest
import yaml
from jsonschema import Draft202012Validator
from oscillators import DUFFING, oscillator
from support import CONFIGS, fpa

from fpa.solvers import registry
from fpa.spec import examples
from fpa.spec.yaml_text import load_yaml


@pytest.fixture
def written(in_tmp):
    def write(source):
        (in_tmp / "p.yaml").write_text(yaml.safe_dump(source))
        return "p.yaml"

    return write


def checked(*arguments):
    done = fpa("check", *arguments, "--json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def test_the_starter_runs_and_its_comments_are_valid(in_tmp):
    assert fpa("init").exit_code == 0
    assert fpa("run", "problem.yaml", "--workers", 1).exit_code == 0
    text = (in_tmp / "problem.yaml").read_text()
    uncommented = re.sub(r"(?m)^  # (\w+: )", r"  \1", re.sub(r"(?m)^  zeta: .*\n", "", text))
    (in_tmp / "problem.yaml").write_text(uncommented)
    assert checked("problem.yaml")["variables"] == 1001


def test_init_replaces_nothing_without_force(in_tmp):
    (in_tmp / "problem.yaml").write_text("mine")
    assert fpa("init").exit_code == 2
    assert (in_tmp / "problem.yaml").read_text() == "mine"
    assert fpa("init", "duffing-rare", "--force").exit_code == 0
    assert (in_tmp / "problem.yaml").read_text() == (CONFIGS / "duffing-rare.yaml").read_text()


def test_init_lists_and_suggests_examples(in_tmp):
    assert "Duffing oscillator, one in a million" in fpa("init", "--list").stdout
    assert "Did you mean 'duffing-rare'" in fpa("init", "dufing-rare").stderr
    assert not list(in_tmp.iterdir())


def test_an_installed_example_brings_its_data_files(in_tmp, monkeypatch):
    packaged = in_tmp / "package" / "examples"
    (packaged / "data").mkdir(parents=True)
    (packaged / "one.yaml").write_text("system: {mass: {file: data/m.csv}}")
    (packaged / "data" / "m.csv").write_text("1")
    (packaged / "data" / "other.csv").write_text("2")
    monkeypatch.setattr(examples, "_PACKAGE", packaged.parent)
    assert fpa("init", "one", "-o", "new/a.yaml").exit_code == 0
    assert fpa("init", "one", "-o", "new/b.yaml").exit_code == 0
    assert [path.name for path in (in_tmp / "new" / "data").iterdir()] == ["m.csv"]
    (in_tmp / "new" / "data" / "m.csv").write_text("edited")
    assert fpa("init", "one", "-o", "new/c.yaml").exit_code == 2
    assert not (in_tmp / "new" / "c.yaml").exists()


def test_check_shows_the_closed_forms_of_a_linear_oscillator(in_tmp):
    config = CONFIGS / "au-beck-oscillator.yaml"
    found = checked(config)
    assert found["modes"] == [pytest.approx({"omega": math.tau, "frequency": 1, "damping": 0.02})]
    assert found["margins"] == [
        pytest.approx(
            {"criterion": "x", "time": 15, "rms": 0.5561784, "barrier": 2.780892, "sigmas": 5}
        )
    ]
    assert (found["variables"], found["paths"], found["warnings"]) == (300, 0, [])
    assert re.search(r"x +15 +0.5562 +2.781 +5\n", fpa("check", config).stdout)
    assert not list(in_tmp.iterdir())


def test_check_samples_a_nonlinear_system(written):
    found = checked(
        written(oscillator(DUFFING, eps=1e-6, c=1, threshold=-1.2, side="lower", duration=30))
    )
    (margin,) = found["margins"]
    assert margin["rms"] == pytest.approx(math.sqrt(0.1), rel=0.1)
    assert (margin["barrier"], margin["sigmas"]) == pytest.approx((-1.2, 3.79), rel=0.1)
    assert found["load_rms"]["w"] == pytest.approx(math.sqrt(0.2 / 0.1), rel=0.02)
    assert "subset" in found["methods"]
    assert "au_beck" not in found["methods"]


def test_a_load_filter_is_no_mode_of_the_system(written):
    load = {"filter": {"type": "kanai_tajimi", "omega": 8, "zeta": 0.6}}
    (mode,) = checked(written(oscillator(load=load, k=4)))["modes"]
    assert mode["omega"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("source", "warning"),
    [
        (oscillator(c=-0.1), "unstable"),
        (oscillator(k=-1e4), "overflows"),
        (oscillator(k=400, threshold=0.1), "smaller `time.dt`"),
        (oscillator(side="lower"), "past its barrier"),
        (oscillator("-k*x"), "Nothing random"),
        (oscillator(threshold=2000), "Check the units"),
        (oscillator(DUFFING, eps=-0.2, threshold=3), "run away"),
        (oscillator(DUFFING, eps=-50, threshold=3), "run away"),
    ],
)
def test_check_points_out_likely_slips(written, source, warning):
    assert warning in " ".join(checked(written(source))["warnings"])


def test_simulate_saves_paths_that_obey_the_equations(written, in_tmp):
    source = oscillator("w", output="v", threshold=1, side="both") | {"solver": {"seed": 3}}
    done = fpa("simulate", written(source), "--paths", 8, "-o", "p.h5")
    assert (in_tmp / "p.png").read_bytes().startswith(b"\x89PNG")
    with h5py.File("p.h5") as file:
        (load,), (velocity,) = file["inputs/values"], file["responses/values"]
        time, failure_time = file["time"][:], file["failure_time"][:]
    np.testing.assert_allclose(velocity[:, 1:], 0.1 * load[:, :-1].cumsum(axis=1), atol=1e-12)
    beyond = np.abs(velocity) > 1
    expected = np.where(beyond.any(axis=1), time[beyond.argmax(axis=1)], np.nan)
    np.testing.assert_array_equal(failure_time, expected)
    assert f"8, of which {beyond.any(axis=1).sum()} failed" in done.stdout
    assert fpa("simulate", "p.yaml", "-o", "p.h5").exit_code == 2


def test_simulate_draws_and_reports_paths_that_blow_up(written, in_tmp):
    source = oscillator(DUFFING, eps=-50, threshold=3) | {"solver": {"seed": 1}}
    source["failure"]["name"] = "$a/b"
    done = fpa("simulate", written(source), "--paths", 20, "--plot", "p.svg")
    assert "blew up" in done.stdout
    assert "$a/b" in (in_tmp / "p.svg").read_text()
    assert len(list((in_tmp / "runs").iterdir())) == 1


@pytest.mark.parametrize("options", [("--paths", 10**9), ("--plot", "p.yaml"), ("-o", "p.csv")])
def test_simulate_refuses_before_it_writes(written, in_tmp, options):
    assert fpa("simulate", written(oscillator()), *options).exit_code == 2
    assert [path.name for path in in_tmp.iterdir()] == ["p.yaml"]


def test_methods_lists_the_registry():
    listed = {entry["name"]: entry for entry in json.loads(fpa("methods", "--json").stdout)}
    assert list(listed) == registry.names()
    assert "pilot_samples" in listed["subset"]["options"]
    assert re.search(r"au_beck: .*\n.*\n +needs +a linear system", fpa("methods").stdout)


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(fpa("schema").stdout)
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


def test_the_schema_accepts_every_example(validator):
    for path in (examples.STARTER, *examples.examples().values()):
        errors = validator.iter_errors(load_yaml(path.read_text(encoding="utf-8")).data)
        assert not [error.message for error in errors], path.name


@pytest.mark.parametrize(
    ("change", "is_valid"),
    [
        ({"failure": 2 * [{"output": "x", "threshold": "2*pi", "side": "Both"}]}, True),
        ({"solver": {"method": "subset", "pilot_samples": 500}}, True),
        ({"analysis": {"type": "exceedance", "at": [1, 2]}}, True),
        ({"failure": {"output": "x", "threshold": 2}}, False),
        ({"solver": {"pilot_samples": 500}}, False),
        ({"solver": {"method": "subset", "pilot_samples": 5}}, False),
        ({"solver": {"method": "guess"}}, False),
        ({"excitation": {"type": "white_noise", "intensty": 1}}, False),
    ],
)
def test_the_schema_tells_right_from_wrong(validator, change, is_valid):
    assert validator.is_valid(yaml.safe_load(examples.STARTER.read_text()) | change) == is_valid
