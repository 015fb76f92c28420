import os
import shutil
from importlib.util import find_spec
from itertools import pairwise

import numpy as np
import pytest
import yaml
from scipy.special import ndtr
from structures import DT, NOISE, assert_close, one_path, planned, problem, refusal
from support import CONFIGS, assert_agrees, fpa, problem_of, solved

from fpa.engine.external.callers import LocalCaller
from fpa.engine.external.supervision import Supervision, supervised
from fpa.results.store import write
from fpa.solvers import registry
from fpa.solvers.context import SerialPool
from fpa.spec.errors import InputError
from fpa.study.execution import pickling
from fpa.study.execution.threads import ThreadPool
from fpa.study.run import run

SYSTEM = {"type": "python", "file": "model.py", "outputs": "y"}
SAMPLES = 128


def model(folder, *lines, system=SYSTEM, **blocks):
    """A problem whose output is the random parameter r, unless the lines say otherwise."""
    body = ["y = np.full(len(t), r := parameters['r'])", *lines, "return {'y': y}"]
    head = "import os, time\nimport numpy as np\ndef response(t, loads, parameters):\n    "
    (folder / "model.py").write_text(head + "\n    ".join(body))
    return problem(system, "y") | {
        "parameters": {"r": {"distribution": "normal", "mean": 0, "std": 1}},
        "failure": {"output": "y", "threshold": 1, "side": "upper"},
        "solver": {"method": "monte_carlo", "samples": SAMPLES, "max_evaluations": SAMPLES},
        **blocks,
    }


def result_of(source, folder, pool=None):
    return run(planned(source, folder), seed=1, pool=pool or SerialPool())


class Elsewhere:
    """Like a cluster: tasks get a copy of the problem, and send back only their outcome."""

    def map(self, function, shared, tasks):
        for task in tasks:
            outcome = function(pickling.loads(pickling.dumps(shared)), task)
            yield pickling.loads(pickling.dumps(outcome))


def test_the_example_gives_the_published_probability():
    assert_agrees(solved("python-model", target_cov=0.15).answer, 5.422e-2, 0.002)


def test_only_methods_without_gradients_apply():
    methods = set(registry.applicable(problem_of("python-model")))
    assert {"monte_carlo", "subset"} <= methods
    assert not methods & {"form", "au_beck", "feedback_is", "equivalent_linearization"}


def test_an_impulse_arrives_as_a_force_held_over_its_step(tmp_path):
    excitation = NOISE | {"hold": "impulse"}
    u, found = one_path(model(tmp_path, "y = loads['w']", excitation=excitation), tmp_path)
    assert_close(found["y"], np.r_[u[1:], 0] * np.sqrt(2 * np.pi / DT))


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("raise ValueError('singular')", "raised ValueError: singular (model.py, line 5)"),
        ("y[4] = np.nan", "returned nan for 'y' at t = 0.2"),
        ("os._exit(7)", "ended its process with status 7"),
    ],
)
def test_a_fault_is_reported_with_its_sample_and_counted_as_a_failure(fault, cause, tmp_path):
    sound = result_of(model(tmp_path, "y[:] = 2*(r > 1 or r < -1.8)"), tmp_path).answer
    answer = result_of(model(tmp_path, f"if r < -1.8: {fault}"), tmp_path).answer
    assert answer.estimate == sound.estimate
    assert not answer.converged
    assert cause in answer.warnings[0]
    drawn = [entry["parameters"]["r"] for entry in answer.details["faults"]["first"]]
    assert max(drawn) < -1.8
    np.testing.assert_array_equal(answer.arrays["faulty_samples"][:, 0], drawn)


def test_a_call_that_hangs_is_ended_and_the_next_one_runs(tmp_path):
    source = model(tmp_path, "if r < 0: time.sleep(600)", system=SYSTEM | {"timeout": 1})
    built = planned(source, tmp_path).problem
    u = np.zeros((2, built.dimension))
    u[0, 0] = -1
    peaks = built.peaks(u)
    assert peaks.diverged.tolist() == peaks.failed.tolist() == [True, False]


def test_nan_after_the_barrier_is_an_ordinary_failure(tmp_path):
    answer = result_of(model(tmp_path, "if r > 1: y[3:] = np.nan"), tmp_path).answer
    assert_agrees(answer, ndtr(-1))
    assert "after passing a barrier" in answer.notes[-1]


def test_threads_and_other_machines_give_the_same_answer_and_faults(tmp_path):
    (tmp_path / "limits.py").write_text("LOW = -1.5")
    lines = "import limits", "assert r > limits.LOW"
    plan = planned(model(tmp_path, *lines, system=SYSTEM | {"files": "limits.py"}), tmp_path)
    for file in tmp_path.iterdir():
        file.unlink()
    results = [run(plan, seed=1, pool=pool) for pool in (SerialPool(), ThreadPool(2), Elsewhere())]
    assert set(results[0].provenance.files) == {"model.py", "limits.py"}
    assert results[0].answer.details["faults"]["count"] > 0
    assert len({(r.answer.estimate, r.answer.warnings, r.evaluations) for r in results}) == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("y = y[1:]", r"shape \(30,\), not \(31,\)"),
        ("return y", "not a dict"),
        ("parameters['missing']", "first 10 samples; the last raised KeyError"),
        ("return\nimport absent\ndef other():", "loading 'model.py' raised ModuleNotFoundError"),
    ],
)
def test_a_model_that_cannot_work_stops_the_run(line, message, tmp_path):
    with pytest.raises(InputError, match=message):
        result_of(model(tmp_path, line), tmp_path)


def test_mistakes_are_named_before_any_code_runs(tmp_path):
    assert "needs a budget" in refusal(model(tmp_path, solver={}), tmp_path)
    assert "'model.py', line 5" in refusal(model(tmp_path, "y = = 1"), tmp_path)
    outside = SYSTEM | {"files": "../other.py"}
    assert "outside the problem's folder" in refusal(model(tmp_path, system=outside), tmp_path)


def test_planning_and_reporting_never_run_the_code(tmp_path):
    mark = tmp_path / "ran"
    source = model(tmp_path)
    with (tmp_path / "model.py").open("a") as file:
        file.write(f"\nopen({str(mark)!r}, 'w').close()")
    plan = planned(source, tmp_path)
    assert not mark.exists()
    write(run(plan, seed=1, pool=SerialPool()), tmp_path / "run.h5", replace=False)
    mark.unlink()
    assert fpa("report", tmp_path / "run.h5").exit_code == 0
    assert not mark.exists()


@pytest.mark.skipif(
    not find_spec("openseespy") and os.environ.get("FPA_REQUIRE_ALL") != "1",
    reason="needs the opensees extra",
)
def test_the_opensees_building_yields_as_an_explicit_integration_does():
    built = problem_of("opensees-building")
    u = np.random.default_rng(0).standard_normal((3, built.dimension))
    found = built.histories(u)
    strength, k, mass, h = built.model.parameter_values(u)["strength"], 8e6, 2e4, 0.02 / 50
    drift = np.array([[1.0, 0], [-1, 1]])
    omegas = np.sqrt(np.linalg.eigvalsh(k / mass * drift.T @ drift))
    damping = 0.1 / omegas.sum() * (omegas.prod() * mass * np.eye(2) + k * drift.T @ drift)
    x, v, z = np.zeros((3, 2, len(u)))
    drifts, ground = [drift @ x], found.inputs["ground"].T
    for before, after in pairwise(ground):
        for phase in np.arange(50) / 50:
            forces = drift.T @ (k * (0.05 * drift @ x + 0.95 * z)) + damping @ v
            v = v - h * (forces / mass + before + phase * (after - before))
            x, z = x + h * v, np.clip(z + h * drift @ v, -strength / k, strength / k)
        drifts.append(drift @ x)
    expected = np.array(drifts).transpose(1, 2, 0)
    assert (np.abs(expected[0]).max(axis=1) > 2 * strength / k).all()
    assert_close([found.responses[f"drift_{i}"] for i in (1, 2)], expected, 0.02)


def test_a_program_that_reads_and_writes_files_gives_the_oscillators_response():
    program, function = problem_of("python-program"), problem_of("python-model")
    u = np.random.default_rng(0).standard_normal((6, program.dimension))
    with supervised(Supervision(LocalCaller(3))):
        found = program.histories(u).responses["x"]
    assert_close(found, function.histories(u).responses["x"])


def test_a_program_that_fails_is_reported_and_its_last_output_is_not_read(tmp_path):
    shutil.copytree(CONFIGS / "data", tmp_path / "data")
    program = tmp_path / "data" / "program.py"
    crash = "if forces[0] > 0:\n    sys.exit('singular matrix')\npole ="
    program.write_text(program.read_text().replace("pole =", crash))
    built = planned(yaml.safe_load((CONFIGS / "python-program.yaml").read_text()), tmp_path).problem
    with supervised(Supervision()) as supervision:
        peaks = built.peaks(np.outer([-0.1, 0.1], np.ones(built.dimension)))
    assert peaks.diverged.tolist() == [False, True]
    assert "singular matrix" in supervision.early.first[0].cause
