"""Figures are drawn for whatever a result holds."""

from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
from results.examples import AWKWARD, answer, realisation, run, run_of, sweep

from fpa.report import drawing, estimate_plots, failure_plots
from fpa.report.figures import pictures
from fpa.results.types import Curve, Trace


def texts(*results):
    """The text of each figure, by the figure's name."""
    drawn = pictures(results, "svg")
    return {p.name: " ".join(ElementTree.fromstring(p.content).itertext()) for p in drawn}


def test_a_large_run_with_awkward_names():
    large = run((AWKWARD, *(f"storey {k}" for k in range(99))), steps=10_000)
    with matplotlib.rc_context({"text.usetex": True}):
        found = texts(("", large))
    assert list(found) == ["probability-time", "convergence", "design-point", "shares"]
    assert "$x^$ <script>" in found["design-point"]
    assert "91 others" in found["shares"]
    even = answer(shares={f"storey {k}": 0.01 for k in range(100)})
    assert "86 others" in texts(("", run_of(even)))["shares"]


def test_shares_too_faint_to_see_make_one_bar():
    shares = {"roof": 0.7, "base": 0.2999, "stair": 0.0001, "lift": 0.0, "mast": 0.0}
    drawn = texts(("", run_of(answer(shares=shares))))["shares"]
    assert "base" in drawn and "3 others" in drawn and "stair" not in drawn


def test_close_estimates_are_compared_on_a_linear_axis():
    def scale(*estimates):
        named = [(str(p), answer(estimate=p, ci95=(0.9 * p, 1.1 * p))) for p in estimates]
        return estimate_plots.side_by_side(named).axes[0].get_xscale()

    assert (scale(2e-5, 3e-5), scale(2e-5, 3e-3)) == ("linear", "log")


def test_overlays_name_each_result():
    time = np.array([1.0, 2.0])
    curves = {key: Curve(time, time / 10) for key in ("crossing_rate", "poisson", "upper_bound")}
    bound = answer(estimate=0.0, cov=None, ci95=(0, 1e-3), converged=False)
    found = texts(("_$a^$", run_of(answer(curves=curves))), ("b", run_of(bound)))
    assert list(found) == ["probability-time", "rate-time", "comparison"]
    assert "_$a^$, Poisson approximation" in found["probability-time"]
    assert "upper bound" in found["comparison"]


def test_nothing_positive_does_not_break_logarithmic_axes():
    zeros = np.zeros(3)
    empty = answer(
        estimate=None,
        cov=None,
        ci95=None,
        curves={"first_passage": Curve(np.arange(3.0), zeros, zeros)},
        trace=Trace(np.arange(3), zeros, zeros + np.inf),
    )
    points = tuple(replace(point, answer=empty) for point in sweep().points)
    nothing = sweep(kind="parameter", variable="$k_$", points=points, design=None)
    found = texts(("a", nothing), ("b", run_of(empty)), ("c", run_of(empty)))
    assert list(found) == ["sweep", "comparison"]
    assert "$k_$" in found["sweep"] and "no estimate" in found["comparison"]


def test_a_runaway_response_does_not_hide_the_barrier():
    path = replace(realisation(("x",)), failure_time=9.0)
    path.response["x"][-3:] = [1e9, 1e308, np.inf]
    with drawing.house_style():
        low, high = failure_plots.histories(path).axes[-1].get_ylim()
    assert -7 < low < -2 and 2 < high < 7
