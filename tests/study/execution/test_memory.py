"""Running out of memory is a message with status 2, wherever it happens."""

import threading

import numpy as np
import pytest
from support import CONFIGS
from support import fpa as command

import fpa
from fpa.solvers.sampling.tally import Tally

pytestmark = pytest.mark.usefixtures("in_tmp")
LINEAR = CONFIGS / "au-beck-oscillator.yaml"


def too_much(*_):
    return np.empty(2**58)  # beyond any address space


@pytest.fixture
def greedy_batches(monkeypatch):
    monkeypatch.setattr(Tally, "of", too_much)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_run_names_the_sizes_to_reduce(greedy_batches, in_tmp, workers):
    outcome = command("run", LINEAR, "-o", "run.h5", "--workers", workers)
    assert outcome.exit_code == 2
    assert "out of memory (unable to allocate 2.00 EiB). Reduce the 300 steps" in outcome.stderr
    assert ("--workers" in outcome.stderr) == (workers > 1)
    assert list(in_tmp.iterdir()) == []


def test_no_room_for_a_thread_is_the_same_error(monkeypatch):
    def refuse(self):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    with pytest.raises(MemoryError, match="--workers"):
        fpa.run(fpa.load(LINEAR, {"solver.samples": 20_000}), workers=2)  # many batches


def test_the_library_raises_a_memory_error_with_a_remedy(greedy_batches):
    with pytest.raises(MemoryError) as caught:
        fpa.run(LINEAR, workers=1)
    assert "`time.dt`" in caught.value.remedy


def test_a_point_of_a_sweep_says_what_to_reduce(greedy_batches):
    (point,) = fpa.sweep_methods(LINEAR, ["monte_carlo"], workers=1).points
    assert "Reduce the 300 steps" in point.answer.warnings[0]


@pytest.mark.parametrize("words", ["check", "simulate", "verify", "run", f"run {LINEAR}"])
def test_every_command_explains_it_while_planning(monkeypatch, words):
    monkeypatch.setattr("fpa.study.plan.build_model", too_much)
    outcome = command(*words.split(maxsplit=1), LINEAR)
    assert outcome.exit_code == 2
    assert "out of memory" in outcome.output
    assert "Traceback" not in outcome.output
