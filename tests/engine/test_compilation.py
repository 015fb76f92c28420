"""What is compiled, and when."""

import subprocess
import sys

import numpy as np
import pytest
from oscillators import DUFFING, oscillator
from support import CONFIGS, problem_of, solved

from fpa.engine.compiled import forward
from fpa.spec.errors import InputError


def sources(monkeypatch, source, *settings):
    """All that a run and a gradient ask the cache for."""
    asked, look_up = set(), forward.load_program
    with monkeypatch.context() as patch:
        patch.setattr(forward, "load_program", lambda text: asked.add(text) or look_up(text))
        solved(source, *settings, method="monte_carlo", samples=128)
        problem = problem_of(source, *settings)
        problem.gradient(np.zeros((1, problem.dimension)), np.array([0]), np.array([5]))
    assert asked
    return asked


def test_values_do_not_change_the_generated_source(monkeypatch):
    source = oscillator(DUFFING)
    changes = ("parameters.c=0", "parameters.eps=2.5", "failure.threshold=1", "solver.seed=7")
    changes += ("excitation.intensity=1", "time.dt=0.05", "time.substeps=3", "system.initial.x=1")
    assert sources(monkeypatch, source, *changes) == sources(monkeypatch, source)


def test_names_do_not_reach_the_generated_source(monkeypatch):
    renamed = oscillator(DUFFING) | {
        "parameters": {"__import__": 0.1, "exec": 1, "größe": 1},
        "system": {
            "type": "equations",
            "states": {
                "lambda": "work",
                "work": "w - __import__*work - exec*lambda - größe*lambda^3",
            },
        },
        "failure": {"output": "lambda", "threshold": 2, "side": "upper", "name": "'); quit() #"},
    }
    assert sources(monkeypatch, renamed) == sources(monkeypatch, oscillator(DUFFING))


def heavy_imports(config, output, *options):
    script = (
        "import sys; from fpa.cli import main\n"
        "try: main(sys.argv[1:])\n"
        "finally: print(*{'numba', 'llvmlite', 'matplotlib'} & set(sys.modules), sep=',')"
    )
    command = [sys.executable, "-c", script, "run", CONFIGS / config, "-o", output, "--workers=1"]
    done = subprocess.run([*command, *options], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split(",")) - {""}


def test_a_linear_run_loads_no_compiler(tmp_path):
    assert heavy_imports("au-beck-oscillator.yaml", tmp_path / "a.h5") == set()


def test_a_second_process_finds_the_kernel_on_disk(tmp_path):
    solved("bucher-macke-duffing", "failure.threshold=1.5", method="monte_carlo", samples=1000)
    settings = ("failure.threshold=1.2", "parameters.eps=3", "solver.method=monte_carlo")
    options = [f"--set={setting}" for setting in settings]
    assert "numba" not in heavy_imports("bucher-macke-duffing.yaml", tmp_path / "a.h5", *options)


def test_equations_too_large_to_compile_are_refused_before_any_code_is_written():
    size = 200
    springs = [{"between": [i, i + 1], "stiffness": 1, "duffing": 1} for i in range(1, size)]
    system = {"type": "matrices", "mass": [1] * size, "springs": springs, "base": "w"}
    system |= {"stiffness": (np.eye(size) + 1e-4).tolist(), "influence": 1}
    system |= {"damping": {"type": "modal", "zeta": 0.05}}
    with pytest.raises(InputError, match="operations are more than the limit of 150,000"):
        problem_of(oscillator(output="displacement_1") | {"system": system})
