"""The summary says what is known, and no more."""

import io
import subprocess
import sys

import numpy as np
import pytest
from results.examples import AWKWARD, answer, run, run_of, sweep

from fpa.report.terminal import render
from fpa.results.types import Curve


def test_a_run():
    text = render(run())
    for expected in (
        "2.000e-04  (95% interval 1.800e-04 to 2.200e-04, c.o.v. 5.0%)",
        "beta = 3.540",
        "seed 7",
        "Warning: The weights of drift are uneven.",
        "base shear  33.3%",
        "effective samples 364",
    ):
        assert expected in text


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"estimate": 0.0, "cov": None, "ci95": (0, 3e-6)}, "no failure seen: below 3.00e-06"),
        ({"estimate": None, "cov": None, "ci95": (0, 3e-6)}, "no failure seen: below 3.00e-06"),
        ({"estimate": None, "cov": None, "ci95": None}, "no estimate"),
        ({"cov": None, "ci95": None}, "an approximation"),
        ({"estimate": 0.0, "cov": 0.0, "ci95": (0, 0)}, "0  (no sampling error)"),
        ({"estimate": 0.9999987, "ci95": (0.99999, 1.0)}, "0.9999987"),
        ({"converged": False}, "NOT CONVERGED"),
        ({"quantity": "rate"}, "Crossing rate"),
    ],
)
def test_each_kind_of_answer_is_named(changes, expected):
    assert expected in render(run_of(answer(**changes)))


def test_a_sweep():
    text = render(sweep())
    assert "is met at threshold = 1.79 (95% interval 1.77 to 1.81)" in text
    assert "Warning: (threshold 2.5) Too rare." in text


def test_a_diagnostic_does_not_show_its_rounding_error():
    text = render(run_of(answer(details={"importance": {"w": 1 - 1e-16, "k": 0.99999}})))
    assert "w 1, k 0.99999\n" in text + "\n"


def test_large_results_stay_short():
    time = np.linspace(0, 10, 10_001)
    found = answer(
        curves={"crossing_rate": Curve(time, time, time / 10)},
        shares={f"storey {k}": 0.01 for k in range(100)},
        details={"importance": {f"k{k}": 0.01 for k in range(100)}, "long": list(time)},
    )
    text = render(run_of(found))
    assert len(text) < 2000
    assert "21 of 10,001 times" in text and "93 others" in text and "and 92 more" in text


@pytest.mark.parametrize("encoding", ["ascii", "utf-8"])
def test_names_stay_text_on_any_terminal(encoding, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    text = render(run((AWKWARD, "two\nlines\u202e")))
    assert text.encode(encoding).decode(encoding).replace("\n", "").isprintable()
    assert "[bold]\\x1b[2J" in text and "two\\nlines\\u202e" in text
    assert ("\u03b6" in text) == (encoding == "utf-8")


def test_a_summary_loads_nothing_heavy():
    code = (
        "import sys, fpa.report.terminal, fpa.results.store;"
        "print(*{'matplotlib', 'jinja2', 'scipy', 'rich'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
