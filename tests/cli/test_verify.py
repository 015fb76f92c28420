"""`fpa verify`: its tolerance, its statuses and its JUnit file."""

import math
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from oscillators import oscillator
from support import fpa

from fpa.results.types import Answer
from fpa.study.reference import Reference, standard_errors

# The noise itself passes 4 sigma in one of ten steps.
EXACT = 3.16667e-4
PROBLEM = oscillator(output="w", threshold="4*sqrt(2)", duration=1)
FILES = {
    "right": {"expect": {"estimate": EXACT, "cov": 0}},
    "wrong": {"expect": {"estimate": 1.2 * EXACT, "cov": 0.01}},
    "beta": {"expect": {"beta": 3.417, "tolerance": 0.002}},
    "starved": {"expect": {"estimate": EXACT}, "solver": {"max_evaluations": 3}},
    "plain": {},
    "broken": {"expect": {"estimate": EXACT}, "time": {"duration": 1}},
    "ambiguous": {"expect": {"estimate": EXACT, "beta": 3.4}},
}


def verify(folder, names, *options):
    for name in names:
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(PROBLEM | FILES[name]))
    return fpa("verify", ".", "--workers", 1, *options)


@pytest.mark.parametrize(
    ("names", "status"),
    [
        (["right", "beta", "plain"], 0),
        (["right", "wrong", "starved"], 1),
        (["right", "starved"], 3),
        (["right", "wrong", "broken"], 2),
        (["ambiguous"], 2),
        (["plain"], 2),
        ([], 2),
    ],
)
def test_exit_status(in_tmp, names, status):
    assert verify(in_tmp, names).exit_code == status
    assert len(list(in_tmp.iterdir())) == len(names)


def test_junit_holds_every_file_whatever_its_name(in_tmp):
    (in_tmp / "deep").mkdir()
    (in_tmp / "deep" / "<&\"'\x01é.yml").write_text("\x02]]>")
    verify(in_tmp, FILES, "--junit", "out/junit.xml")
    suite = ElementTree.parse(in_tmp / "out/junit.xml").find("testsuite")
    counts = [suite.get(key) for key in ("tests", "failures", "errors", "skipped")]
    assert counts == ["8", "2", "3", "1"]
    kinds = {case.get("name"): case[0].tag for case in suite}
    assert (kinds["right.yaml"], kinds["wrong.yaml"]) == ("system-out", "failure")
    assert kinds["deep/<&\"'\\x01é.yml"] == "error"


def test_the_seed_is_fixed_and_can_be_set(in_tmp):
    first, second = (verify(in_tmp, ["right"]).stdout for _ in range(2))
    assert first == second
    assert "seed 5" in verify(in_tmp, ["right"], "--set", "solver.seed=5").stdout


def test_a_forgotten_junit_name_spares_the_problem_file(in_tmp):
    assert verify(in_tmp, ["right"], "--junit", "right.yaml").exit_code == 2
    assert "expect" in (in_tmp / "right.yaml").read_text()


def outcome(reference, estimate, cov, files=1):
    answer = Answer(method="any", estimate=estimate, cov=cov, converged=True)
    return reference.judge(answer, standard_errors(files))[0]


def test_a_large_suite_of_correct_files_seldom_raises_an_alarm():
    suites, files, rng = 200, 100, np.random.default_rng(1)
    estimates = 1e-4 * np.exp(rng.normal(0, math.hypot(0.05, 0.08), (suites, files)))
    reference = Reference(1e-4, cov=0.08)
    alarms = sum(any(outcome(reference, e, 0.05, files) != "passed" for e in s) for s in estimates)
    assert alarms <= 2  # 0.2 are expected


@pytest.mark.parametrize(
    ("reference", "estimate", "cov", "expected"),
    [
        (Reference(1e-4), 1.3e-4, 0.05, "mismatch"),
        (Reference(1e-4, cov=0.1), 1.3e-4, 0.05, "passed"),
        (Reference(1e-4), 1e-4, 0.3, "inconclusive"),
        (Reference(1e-4), 1e-2, 0.3, "mismatch"),
        (Reference(1e-4), 1.01e-4, None, "mismatch"),
        (Reference(1e-4, tolerance=0.02), 1.01e-4, None, "passed"),
        (Reference(3.719, is_beta=True, tolerance=0.005), 1.1e-4, None, "mismatch"),
        (Reference(3.719, is_beta=True, tolerance=0.005), 1.1e-4, 0.05, "passed"),
        (Reference(3.719, is_beta=True, tolerance=0.005), 1.25e-4, 0.05, "mismatch"),
    ],
)
def test_tolerance(reference, estimate, cov, expected):
    assert outcome(reference, estimate, cov) == expected
