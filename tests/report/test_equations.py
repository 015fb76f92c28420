"""The equations on the page say what the problem file says."""

import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from results.examples import AWKWARD, run
from support import CONFIGS, document, solved

from fpa.model.symbolic import evaluate
from fpa.report import mathml, page
from fpa.results import store
from fpa.spec.expression import call, number, symbol, total
from fpa.spec.parser import parse
from fpa.study.plan import plan

POINT = {"x": 0.73, "v": -0.41, "w": 1.3, "a": 1.26}
FORMS = ["({}) + ({})", "({}) - ({})", "-({})", "({})*({})", "({})/(2 + ({})^2)", "sin({})"]
FORMS += ["abs({})", "where({} > 0.3, {}, x)", "-2.5*({})"]
FORMULAS = st.recursive(
    st.sampled_from([*POINT, "1", "2.5"]),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner),
    max_leaves=14,
)


def stated(rate, **blocks):
    problem = {
        "parameters": {"a": 1.26},
        "system": {"type": "equations", "states": {"x": "v + w", "v": rate}},
        "excitation": {"type": "white_noise", "intensity": 1},
        "time": {"duration": 1, "dt": 0.1},
        "failure": {"output": "x", "threshold": 3, "side": "both"},
    }
    return json.loads(plan(document(problem | blocks)).problem.model.statement)


def formula(tree, parts):
    if isinstance(tree, str):
        return formula(parts[tree], parts) if tree in parts else symbol(tree)
    if not isinstance(tree, list):
        return number(tree)
    operands = [formula(operand, parts) for operand in tree[1:]]
    return total(operands) if tree[0] == "+" else call(tree[0], *operands)


def reading(tree):
    """The typeset line as plain text, with the structure that layout shows put in brackets."""

    def read(element):
        inner = [read(child) for child in element]
        forms = {"mfrac": "[{}]/[{}]", "msup": "{}^[{}]", "msub": "{}_{}", "mspace": " "}
        return forms.get(element.tag, "".join(["{}"] * len(inner))).format(*inner) + (
            element.text or ""
        )

    text = read(ElementTree.fromstring(f"<p>{mathml.line(tree)}</p>"))
    return text.replace("\u2212", "-").replace("\u22c5", "*").replace("\u00a0", " ")


@given(FORMULAS)
def test_a_stored_equation_has_the_value_of_the_one_written(rate):
    groups = stated(rate)
    parts = {name: tree for _, name, tree in groups.get("where", [])}
    stored = formula(groups["system"][1][2], parts)
    found, expected = evaluate([stored, parse(rate)], POINT)
    assert found == pytest.approx(expected)
    reading(groups["system"][1])  # it is well formed


@pytest.mark.parametrize(
    ("rate", "typeset"),
    [
        ("w - 0.1*v - x^3", "w-0.1 v-x^[3]"),
        ("a - (x - v)", "a-x+v"),
        ("-2*(x + v)*-3", "6 (x+v)"),
        ("x*-(v - a)", "-x (v-a)"),
        ("(-x)^2 - x^2", "(-x)^[2]-x^[2]"),
        ("(x^2)^a + (x*v)^-1", "(x^[2])^[a]+(x v)^[-1]"),
        ("3*2^x", "3*2^[x]"),
        ("(x + 1)/(a*v) + 2.5e-7", "[x+1]/[a v]+2.5\u00d710^[-7]"),
        ("(x > 0)*abs(v)", "(x>0) |v|"),
        ("where(x < 1, v, -v)", "{vif x<1-votherwise}"),
    ],
)
def test_signs_and_brackets_keep_the_meaning(rate, typeset):
    assert reading(stated(rate)["system"][1]) == f"[d v]/[dt]={typeset}"


def test_parameters_and_criteria():
    scatter = {"omega0": {"distribution": "lognormal", "cov": 0.1, "mean": 2}, "k": "omega0^2"}
    groups = stated("-k*x", parameters=scatter)
    assert [reading(groups[key][0]) for key in ("failure", "where", "parameters")] == [
        "|x|>3",
        "k=\u03c9_0^[2]",
        "\u03c9_0\u223clognormal(mean=2,cov=0.1)",
    ]


def test_a_dense_system_is_cut_short():
    matrix = np.random.default_rng(0).uniform(0, 0.01, (40, 40)) - np.eye(40)
    system = {"type": "state_space", "A": matrix.tolist(), "B": [2] * 40}
    failure = {"output": "states", "threshold": 3, "side": "upper"}
    groups = stated("", system=system, failure=failure)
    assert reading(groups["system"][0]).endswith("(36 more)+2 w")
    assert [reading(groups[key][-1]) for key in ("system", "failure")] == [
        "and 28 more",
        "and 36 more",
    ]


def test_a_name_cannot_become_markup():
    result = run()
    trees = {"system": [["=", AWKWARD, [AWKWARD, f"{AWKWARD}:{AWKWARD}"]]]}
    hostile = replace(result, provenance=replace(result.provenance, equations=trees))
    html = page.render([("", hostile)])
    assert "<mi>=a/../$x^$ &lt;script&gt;" in html
    assert not re.search("<script|\x1b", html)


def test_a_saved_run_keeps_its_equations_and_an_ordinary_path(tmp_path):
    result = solved("au-beck-oscillator")
    store.write(result, tmp_path / "run.h5", replace=False)
    saved = store.read(tmp_path / "run.h5")
    assert saved.provenance.equations == result.provenance.equations
    path = saved.answer.realisations[0]
    # The load is white noise of intensity 1 in impulses, and the barrier is 5 deviations away.
    (load,) = path.ordinary.excitation.values()
    assert load[:-1].std() == pytest.approx(np.sqrt(2 * np.pi * 0.05), rel=4 / np.sqrt(600))
    assert 0 < np.abs(path.ordinary.response).max() < path.ordinary.barrier.min()
    html = page.render([("", saved)])
    assert "<mfrac>" in html and 'id="failing-and-ordinary"' in html


def test_a_file_of_the_first_release_reports_without_them():
    html = page.render([("", store.read(CONFIGS.parent / "tests/results/run-v1.h5"))])
    assert 'id="design-point"' in html and "<math" not in html
