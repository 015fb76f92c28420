"""Curves at a few times, with a feedback law for each."""

import numpy as np
import pytest
from diffusions import DT, diffusion
from scipy.stats import norm
from support import STANDARD_ERRORS, assert_agrees, document, solved

from fpa.solvers.feedback.control_law import Law
from fpa.solvers.sampling.gaussian import Gaussian
from fpa.spec.errors import InputError
from fpa.study.plan import plan

VARIANCE, BARRIER, TIMES = 0.1, 0.8, [0.6, 1, 2, 5]


def relaxing(kind, times):
    return diffusion("-x", VARIANCE, BARRIER, 6) | {"analysis": {"type": kind, "at": times}}


def exact(kind, time):
    """x is an autoregression, with normal values."""
    decay = np.exp(-DT)
    kick = decay * np.sqrt(VARIANCE * DT)
    before = kick * np.sqrt((1 - decay ** (2 * round(time / DT) - 2)) / (1 - decay**2))
    if kind == "exceedance":
        return norm.sf(BARRIER / np.hypot(decay * before, kick))
    x = np.linspace(-BARRIER, BARRIER, 20_001)
    return np.trapezoid(norm.pdf(x, 0, before) * norm.sf((BARRIER - decay * x) / kick), x) / DT


@pytest.mark.parametrize("kind", ["exceedance", "crossing_rate"])
def test_every_time_is_right_and_precise_however_rare(kind):
    answer = solved(relaxing(kind, TIMES), method="feedback_is").answer
    curve, truth = answer.curves[kind], np.array([exact(kind, time) for time in TIMES])
    assert truth[0] < truth[-1] / 10
    assert (np.abs(curve.value - truth) < STANDARD_ERRORS * curve.error).all()
    assert (curve.error < 0.15 * curve.value).all()
    assert_agrees(answer, exact(kind, answer.details["at"]))


def test_a_fixed_number_of_samples_is_shared_between_the_curve_and_its_peak():
    answer = solved(relaxing("exceedance", TIMES), method="feedback_is", samples=6000).answer
    assert answer.samples == 6000


def test_a_dense_curve_is_left_to_other_methods():
    problem = relaxing("exceedance", TIMES) | {"analysis": {"type": "exceedance"}}
    with pytest.raises(InputError, match="at most 50 times"):
        plan(document(problem, "solver.method=feedback_is"))


def test_an_advanced_law_keeps_all_its_onsets():
    law = Law(np.arange(5.0)[:, None, None], np.full(5, 0.2), Gaussian.at(np.zeros(0)))
    earlier = law.advanced(2)
    assert earlier.gains.ravel().tolist() == [2, 3, 4, 0, 0]
    assert earlier.onsets == pytest.approx([0.6, 0.2, 0.2, 0, 0])
