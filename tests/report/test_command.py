"""`fpa report` on saved files."""

import csv
import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import pytest
from click.testing import CliRunner
from results import examples

from fpa.cli.report import report
from fpa.results import store
from fpa.results.store import ResultFileError
from fpa.results.summary import summary


@pytest.fixture(autouse=True)
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    store.write(examples.run(), "run.h5", replace=False)
    store.write(examples.sweep(), "sweep.h5", replace=False)


def invoke(arguments):
    outcome = CliRunner().invoke(report, arguments, catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.output
    return outcome.stdout


def rows(path):
    with open(path, newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def test_json():
    assert json.loads(invoke("run.h5 --json --csv a.csv")) == summary(examples.run())
    assert json.loads(invoke("sweep.h5 --json")) == summary(examples.sweep())
    both = json.loads(invoke("run.h5 sweep.h5 --json"))
    assert [entry["file"] for entry in both] == ["run.h5"] + ["sweep.h5"] * 3


def test_several_files_of_one_problem_are_told_apart():
    text = invoke("run.h5 sweep.h5")
    assert re.search(r"run\.h5 +2\.000e-04", text)
    assert re.search(r"sweep\.h5\n +threshold", text)


def test_csv():
    invoke("run.h5 sweep.h5 --csv a.csv --curves b.csv")
    assert [float(row["estimate"]) for row in rows("a.csv")] == [2e-4, 1e-2, 2e-4, 0]
    assert [row["value"] for row in rows("a.csv")] == ["", "1.5", "2.0", "2.5"]
    last = rows("b.csv")[-1]
    assert (last["curve"], last["time"], last["estimate"]) == ("first_passage", "10.0", "0.0002")


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", " @SUM(A1)", '=a,"b"'])
def test_a_name_is_never_a_formula(name):
    store.write(examples.run_of(examples.answer(estimate=0.9), name), "run.h5", replace=True)
    invoke("run.h5 --csv a.csv")
    (row,) = rows("a.csv")
    assert row["name"] == f"'{name}"
    assert float(row["beta"]) < 0  # a negative number stays a number


@pytest.mark.parametrize(
    ("option", "name", "start"),
    [("", "sweep.png", b"\x89PNG"), ("--format pdf", "sweep.pdf", b"%PDF")],
)
def test_figures(option, name, start):
    store.write(examples.sweep(points=examples.sweep().points[::2]), "sweep.h5", replace=True)
    invoke(f"sweep.h5 --figures new/folder {option}")
    assert Path("new/folder", name).read_bytes().startswith(start)


def test_format_alone_is_refused():
    assert CliRunner().invoke(report, "run.h5 --format pdf").exit_code == 2


@pytest.mark.parametrize("target", ["run.h5", "sweep.h5", "link.csv", "./a.csv"])
def test_an_output_never_replaces_a_result_or_another_output(target):
    Path("link.csv").symlink_to("run.h5")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    with pytest.raises(ResultFileError, match=r"never replaces|two outputs"):
        invoke(f"run.h5 --csv a.csv --curves {target}")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_the_page_is_self_contained_and_in_order():
    invoke("sweep.h5 --html page.html")
    page = Path("page.html").read_text("utf-8")
    assert re.findall("<h2>(.*?)</h2>", page) == [
        "Answer",
        "The problem as understood",
        "Along time",
        "Estimates compared",
        "Convergence",
        "How it fails",
        "Shares of the criteria",
        "Provenance",
    ]
    assert page.index("Too rare.") < page.index("The problem as understood")
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}


# Run in a frame around the page, since the page itself allows no script.
PROBE = """<meta charset="utf-8"><iframe srcdoc="PAGE" width="900" onload="
    const page = this.contentDocument, root = page.documentElement;
    document.body.textContent = encodeURIComponent(JSON.stringify({
        title: page.querySelector('h1').textContent,
        scripts: page.scripts.length,
        drawn: [...page.images].map(image => image.naturalWidth > 0),
        overflows: root.scrollWidth > root.clientWidth,
    }))"></iframe>"""


def test_the_page_in_a_browser(tmp_path):
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if browser is None:
        assert os.environ.get("FPA_REQUIRE_ALL") != "1", "chromium is not on PATH"
        pytest.skip("chromium is not on PATH")
    name = "<script>alert(1)</script> & {{ 1 }} \u5c64 " + "x" * 200
    run = replace(examples.run((examples.AWKWARD, "b")), provenance=examples.provenance(name))
    store.write(run, "run.h5", replace=True)
    invoke("run.h5 --html page.html")
    framed = html.escape(Path("page.html").read_text("utf-8"))
    Path("probe.html").write_text(PROBE.replace("PAGE", framed), "utf-8")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --dump-dom"
    )
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}"]
    command += ["--no-sandbox"] if os.geteuid() == 0 else []
    command.append((tmp_path / "probe.html").as_uri())
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    seen = json.loads(unquote(re.search("<body>(.*)</body>", dom, re.DOTALL)[1]))
    assert seen == {"title": name, "scripts": 0, "drawn": [True] * 4, "overflows": False}
