"""Work that is shared among cores is done once, and gives the same bits."""

import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SEED, document, problem_of

from fpa.engine import cores
from fpa.engine.cores import SMALLEST_PART, in_parts, using_cores
from fpa.study.execution.threads import local_pool
from fpa.study.plan import plan
from fpa.study.run import run


@given(st.integers(0, 200), st.integers(1, 5), st.integers(1, 40))
def test_the_parts_cover_every_item_once_in_whole_units(count, workers, unit):
    parts = []
    with using_cores(workers):
        in_parts(parts.append, count, SMALLEST_PART, unit)
    assert sorted(i for part in parts for i in range(part.start, part.stop)) == [*range(count)]
    assert len(parts) == max(1, min(workers, -(-count // unit)))
    assert all(part.start % unit == 0 for part in parts)


def test_a_helper_has_the_caller_s_settings_and_passes_its_error_on():
    def work(part):
        if threading.current_thread() is not threading.main_thread():
            np.ones(1) / 0

    with using_cores(2), np.errstate(divide="raise"), pytest.raises(FloatingPointError):
        in_parts(work, 2, SMALLEST_PART)


def test_peaks_and_gradients_do_not_depend_on_the_cores(monkeypatch):
    monkeypatch.setattr(cores, "SMALLEST_PART", 1)
    problem = problem_of("koo-two-storey-uncertain")
    u = problem.normals(np.random.default_rng(SEED), 25)
    limit, step = np.arange(25) % problem.limits, problem.steps[-25:]
    alone = problem.peaks(u).excess, *problem.gradient(u, limit, step)
    with using_cores(4):
        shared = problem.peaks(u).excess, *problem.gradient(u, limit, step)
    assert all(np.array_equal(*pair) for pair in zip(alone, shared, strict=True))


@pytest.mark.parametrize("method", ["feedback_is", "mixture_is"])
def test_a_whole_set_up_does_not_depend_on_the_cores(method, monkeypatch):
    monkeypatch.setattr(cores, "SMALLEST_PART", 1000)
    planned = plan(document("bucher-macke-hysteretic", f"solver.method={method}"))
    one, three = (run(planned, seed=SEED, pool=local_pool(n)) for n in (1, 3))
    assert (one.answer.estimate, one.evaluations) == (three.answer.estimate, three.evaluations)
