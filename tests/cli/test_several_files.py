import os
import shutil
from pathlib import Path

import pytest
from running import LINEAR, run_json, solver
from support import fpa

from fpa import open_result
from fpa.study.job import Job

pytestmark = pytest.mark.usefixtures("problems")


@pytest.fixture
def problems(in_tmp):
    shutil.copy(LINEAR, "good.yaml")
    Path("short.yaml").write_text(LINEAR.read_text() + "solver: {max_evaluations: 50}\n")
    Path("bad.yaml").write_text(LINEAR.read_text().replace("both", "sideways"))


def test_a_bad_problem_does_not_lose_the_others():
    files = ["bad.yaml", "good.yaml", "missing.yaml", "short.yaml"]
    entries = run_json(*files, "-o", "out", *solver(seed=1), status=2)
    assert [entry["config"] for entry in entries] == files
    assert ["error" in entry for entry in entries] == [True, False, True, False]
    assert sorted(os.listdir("out")) == ["good.h5", "short.h5"]
    alone = run_json("good.yaml", *solver(seed=1))
    assert open_result(entries[1]["file"]).answer.estimate == alone["estimate"]


def test_nor_does_a_crash(monkeypatch):
    run = Job.run

    def crashing(job, *arguments):
        if job.plan.document.file == "short.yaml":
            raise ZeroDivisionError
        return run(job, *arguments)

    monkeypatch.setattr(Job, "run", crashing)
    crashed, good = run_json("short.yaml", "good.yaml", status=1)
    assert "ZeroDivisionError" in crashed["error"]
    assert good["converged"]


def test_the_status_is_the_worst_and_default_outputs_stay_apart():
    assert fpa("run", "good.yaml", "good.yaml").exit_code == 0
    assert fpa("run", "short.yaml", "good.yaml").exit_code == 3
    assert len(os.listdir("runs")) == 4


def test_resuming_skips_what_is_finished():
    first = run_json("good.yaml", "-o", "out/")
    again, _ = run_json("good.yaml", "short.yaml", "-o", "out", "--resume", status=3)
    assert (again["seed"], again["seconds"]) == (first["seed"], first["seconds"])


@pytest.mark.parametrize(
    ("second", "output", "named"), [("short.yaml", "a.h5", "folder"), ("b/good.yml", "out", "good")]
)
def test_outputs_that_would_collide_are_refused(second, output, named):
    outcome = fpa("run", "good.yaml", second, "-o", output)
    assert outcome.exit_code == 2
    assert named in outcome.stderr
    assert not os.path.exists(output)
