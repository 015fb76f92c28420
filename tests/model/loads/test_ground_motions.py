"""Ground motions, against oscillators and models that are written out here."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, signal, stats
from support import SEED, STANDARD_ERRORS, assert_agrees, document, fpa, problem_of, solved

from fpa.model.loads.earthquakes.design_spectra import target_of
from fpa.model.loads.earthquakes.site_parameters import fitted_parameters, gamma_density
from fpa.model.loads.earthquakes.soil_filter import SoilFilter
from fpa.model.scope import Scope
from fpa.spec.errors import InputError
from fpa.study.plan import plan

pytestmark = pytest.mark.usefixtures("in_tmp")

JENNINGS = {"type": "jennings", "rise_end": 1, "decay_start": 6, "decay_rate": 0.8}
EUROCODE = {"type": "eurocode_8", "ag": 3, "ground": "b", "spectrum_type": 1}
ASCE = {"type": "asce_7", "SDS": 1.0, "SD1": 0.6, "TL": 8, "scale": 9.81}
TABLE = [[0, 3], [0.1, 6], [0.2, 9], [0.4, 8], [1, 3.5], [2, 1.4], [4, 0.5]]
SITE = {
    "type": "rezaeian_der_kiureghian",
    "arias_intensity": 1.5,
    "significant_duration": 8,
    "mid_time": 5,
    "omega_mid": 25,
    "omega_slope": -1,
    "zeta": 0.3,
}


def shaken(excitation, period=1.0, threshold=0.1, duration=10, dt=0.01):
    return {
        "system": {"type": "oscillator", "omega": math.tau / period, "zeta": 0.05, "base": "w"},
        "excitation": excitation,
        "time": {"duration": duration, "dt": dt},
        "failure": {"output": "displacement", "threshold": threshold, "side": "both"},
    }


def compatible(spectrum=EUROCODE, envelope=JENNINGS, **keys):
    return {"type": "response_spectrum", "spectrum": spectrum, "envelope": envelope, **keys}


def pseudo_acceleration(motions, dt, period, damping=0.05):
    """Exact for accelerations joined by straight lines; the last axis is time."""
    omega = math.tau / period
    system = ([omega**2], [1, 2 * damping * omega, omega**2])
    numerator, denominator, _ = signal.cont2discrete(system, dt, "foh")
    return signal.lfilter(numerator.ravel(), denominator, motions)


def shape_of(spectrum, periods, damping=0.05):
    given = document(shaken(compatible(spectrum))).spec.excitation[0].spectrum
    target = target_of(given, damping, Scope())
    return Scope().typical(target.size) * target.shape(np.array(periods))


def test_the_codes_spectra_have_their_stated_values():
    periods = [0.075, 0.3, 1.0, 4.0]
    assert shape_of(EUROCODE, periods) == pytest.approx([6.3, 9.0, 4.5, 0.5625])
    assert shape_of(EUROCODE, [0.3], 0.02) == pytest.approx(9 * math.sqrt(10 / 7))
    assert shape_of(EUROCODE, [0.3], 0.4) == pytest.approx(9 * 0.55)
    assert shape_of(EUROCODE | {"TD": 2.5, "S": 1}, [4.0]) == pytest.approx(7.5 * 0.5 * 2.5 / 16)
    assert shape_of(ASCE, [0.06, 0.3, 2.0, 16.0]) / 9.81 == pytest.approx([0.7, 1, 0.3, 0.01875])
    table = {"type": "table", "data": TABLE}
    assert shape_of(table, [0.05, math.sqrt(2)]) == pytest.approx([4.5, math.sqrt(3.5 * 1.4)])
    assert shape_of(table | {"interpolation": "linear"}, [1.5]) == pytest.approx(2.45)


@pytest.mark.parametrize(
    ("spectrum", "envelope", "damping"),
    [
        (EUROCODE, JENNINGS, 0.05),
        (ASCE, {"type": "saragoni_hart", "peak_time": 1.5, "power": 2}, 0.05),
        ({"type": "table", "data": TABLE}, "7*(t < 8)", 0.02),
    ],
)
def test_the_median_spectrum_is_the_target(spectrum, envelope, damping):
    problem = problem_of(shaken(compatible(spectrum, envelope, damping=damping)))
    assert not problem.warnings and problem.model.all_white
    u = np.random.default_rng(SEED).standard_normal((3000, problem.dimension))
    motions, periods = problem.histories(u).inputs["w"], np.geomspace(0.1, 3, 12)
    peaks = [abs(pseudo_acceleration(motions, 0.01, t, damping)).max(axis=1) for t in periods]
    assert np.median(peaks, axis=1) == pytest.approx(shape_of(spectrum, periods, damping), rel=0.05)


def test_the_reported_median_is_passed_by_half_the_paths():
    (match,) = problem_of(shaken(compatible())).model.matches
    for index in (np.searchsorted(match.periods, period) for period in (0.1, 2.0)):
        period = float(match.periods[index])
        threshold = float(match.simulated[1, index]) * (period / math.tau) ** 2
        answer = solved(shaken(compatible(), period, threshold), method="monte_carlo", samples=4000)
        assert_agrees(answer.answer, 0.5, 1 / math.sqrt(3000))


def test_a_quiet_end_of_the_run_leaves_the_motion_as_it_is():
    short, long = (problem_of(shaken(compatible(), duration=d, dt=0.05)) for d in (15, 300))
    assert short.model.matches[0].worst == long.model.matches[0].worst


def test_a_rare_failure_is_steered():
    problem = shaken(compatible(), threshold=0.36)
    exact, steered = solved(problem).answer, solved(problem, method="feedback_is")
    assert exact.estimate < 1e-6 and steered.evaluations < 200_000
    assert_agrees(steered.answer, exact.estimate, exact.cov)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(1, 80), st.floats(0.08, 1)), min_size=6, max_size=6))
def test_the_filters_states_and_slopes_agree_with_its_gain(factors):
    soil, omega = SoilFilter(np.log([2.0, 30.0, *np.ravel(factors)])), np.geomspace(0.5, 200, 9)
    a, b, c = soil.state_space
    found = [c @ np.linalg.solve(1j * w * np.eye(soil.order) - a, b) for w in omega]
    np.testing.assert_allclose(found, soil.gain(omega), atol=1e-8 * abs(soil.gain(omega)).max())
    moved = [SoilFilter(soil.logs + 1e-7 * step).gain(omega) for step in np.eye(len(soil.logs))]
    slopes = np.log(np.abs(moved / soil.gain(omega))) / 1e-7
    np.testing.assert_allclose(soil.slopes(omega), slopes, atol=1e-4)


SPIKED = [[0.1, 5], [0.45, 5], [0.5, 8], [0.55, 5], [3, 1]]
COARSE = {"dt": 0.05}


@pytest.mark.parametrize(
    ("excitation", "changes", "words"),
    [
        (compatible(), COARSE, "is not matched below 0.2 s"),
        (compatible({"type": "table", "data": SPIKED}), COARSE, "misses its target"),
        (compatible(ASCE | {"scale": None}), COARSE, "is in g"),
        (compatible(), COARSE | {"duration": 5}, "The run ends while"),
        (compatible(), COARSE | {"period": 9}, "longest period, 9 s, lies outside"),
        (SITE, {"duration": 6}, "cuts off 39% of the energy"),
        (SITE, {"duration": 20, "dt": 0.1}, "too coarse"),
        (SITE | {"omega_slope": -5}, {"duration": 20}, "falls to its floor"),
        (SITE | {"zeta": 0.1}, {"duration": 20}, "drifts fast"),
    ],
)
def test_what_cannot_be_had_is_warned_of(excitation, changes, words):
    warnings = plan(document(shaken(excitation, **changes))).problem.warnings
    assert any(words in warning for warning in warnings), warnings


@pytest.mark.parametrize(
    ("excitation", "override", "words"),
    [
        (compatible(), "time.dt=1", "cannot carry"),
        (compatible(), "time.duration=2", "shorter than the period"),
        (compatible(), "time.start=stationary", "starts and ends"),
        (compatible(), "excitation.damping=5", "Write 5% as 0.05"),
        (compatible(), "excitation.envelope=0*t", "zero throughout"),
        (compatible(), "excitation.envelope=t>9.995", "strong for only"),
        (compatible(), "excitation.periods=[3, 0.1]", "no band"),
        (compatible(), "excitation.spectrum.TC=3", "must rise"),
        (compatible(envelope="r"), "parameters.r={distribution: normal, mean: 1, std: 1}", "scale"),
        (compatible(ASCE), "excitation.damping=0.02", "for a damping of 0.05"),
        (compatible({"type": "table", "data": "f.csv"}), "name=a", "headed 'f (Hz)'"),
        (compatible({"type": "table", "data": [[100, 1], [3000, 1]]}), "name=a", "do not cover"),
        (compatible({"type": "table", "data": [[0.1, 0], [3, 1]]}), "name=a", "not positive"),
        (compatible({"type": "table", "data": [[0.1, 1e-3], [3, 9]]}), "time.dt=0.05", "no motion"),
        (SITE, "excitation.zeta=null", "missing: `zeta`"),
        (SITE, "excitation.zeta=20", "not below 1"),
        (SITE, "excitation.mid_time=1", "no gamma envelope"),
    ],
)
def test_bad_input_is_refused(excitation, override, words):
    Path("f.csv").write_text("f (Hz),Sa\n0.2,1.5\n20,3.5\n")
    with pytest.raises(InputError) as refusal:
        plan(document(shaken(excitation), override))
    assert words in str(refusal.value)


def test_the_match_is_printed_stored_and_plotted_and_follows_the_amplitude():
    Path("p.yaml").write_text(json.dumps(shaken(compatible())))
    assert "of its target from 0.1 to 3 s" in fpa("check", "p.yaml").stdout
    runs = [("-o", "a.h5"), ("--set", "excitation.spectrum.ag=6")]
    (weak,), (strong,) = (
        json.loads(fpa("run", "p.yaml", "--json", *words).stdout)["details"]["response_spectra"]
        for words in runs
    )
    assert strong["median"] == pytest.approx(2 * np.array(weak["median"]))
    assert 0 < abs(weak["largest_misfit"]) < 0.05
    assert "of its target" in fpa("report", "a.h5", "--figures", "figures").stdout
    assert Path("figures/response-spectrum.png").exists()


def test_a_derivative_that_needs_a_new_match_is_refused():
    Path("p.yaml").write_text(json.dumps(shaken(compatible(), dt=0.05)))
    assert fpa("run", "p.yaml", "--sensitivity", "excitation.spectrum.ag").exit_code == 0
    refused = fpa("run", "p.yaml", "--sensitivity", "excitation.envelope.rise_end")
    assert refused.exit_code == 2 and "matched anew" in refused.stderr


def published_model(times):
    """(pulses, times): each pulse keeps the frequency of its own time, as in the paper."""
    dt, zeta, middle = times[1], SITE["zeta"], SITE["mid_time"]

    def proportion(shape):
        start, mid, end = stats.gamma.ppf([0.05, 0.45, 0.95], shape)
        return (end - start) / mid - SITE["significant_duration"] / middle

    shape = optimize.brentq(proportion, 1, 100)
    density = stats.gamma.pdf(times, shape, scale=middle / stats.gamma.ppf(0.45, shape))
    omega = (SITE["omega_mid"] + SITE["omega_slope"] * (times - middle))[:, None]
    age = np.maximum(times - times[:, None], 0)
    pulses = omega * np.exp(-zeta * omega * age) * np.sin(omega * math.sqrt(1 - zeta**2) * age)
    pulses /= np.linalg.norm(pulses, axis=0) + 1e-300
    pulses *= np.sqrt(2 * 9.81 / math.pi * SITE["arias_intensity"] * density)
    corner = math.tau / 10
    high_pass = signal.bilinear([1, 0, 0], [1, 2 * corner, corner**2], 1 / dt)
    return signal.lfilter(*high_pass, pulses)


def test_the_site_based_motion_is_the_published_one():
    problem = problem_of(shaken(SITE, duration=16))
    ours = problem.histories(np.eye(problem.dimension)).inputs["w"]
    theirs = published_model(problem.grid.times)
    assert not problem.warnings
    assert np.linalg.norm(ours) == pytest.approx(np.linalg.norm(theirs), rel=0.005)
    for period in (0.1, 0.25, 0.4, 1.0, 3.0):
        found, wanted = (
            np.linalg.norm(pseudo_acceleration(each, 0.01, period), axis=0)
            for each in (ours, theirs)
        )
        assert abs(found - wanted).max() < 0.015 * wanted.max()


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(0.5, 100), st.floats(0.21, 20))
def test_the_gamma_envelope_has_its_duration_and_middle(duration, proportion):
    shape, rate = gamma_density(duration, proportion * duration)
    start, middle, end = stats.gamma.ppf([0.05, 0.45, 0.95], shape, scale=1 / rate)
    assert (end - start, middle) == pytest.approx((duration, proportion * duration))


@pytest.fixture(scope="module")
def records():
    pulses = published_model(np.arange(1801) * 0.01)
    return np.random.default_rng(SEED).standard_normal((40, len(pulses))) @ pulses


def test_fits_to_simulated_records_scatter_about_their_parameters(records):
    fits = [fitted_parameters(record, 0.01, 9.81, (0.63, 3.0)) for record in records]
    assert np.mean([fit["omega_high_pass"] > 0.64 for fit in fits]) < 0.1
    thinned = signal.lfilter(*signal.butter(4, 1.0, "high", fs=100), records[0])
    assert fitted_parameters(thinned, 0.01, 9.81, (0.63, 3.0))["omega_high_pass"] > 2
    for key in SITE.keys() - {"type"}:
        found = np.array([fit[key] for fit in fits])
        assert abs(found.mean() - SITE[key]) < STANDARD_ERRORS * stats.sem(found), key


def test_a_record_is_fitted_but_for_the_keys_that_are_given(records):
    np.savetxt("record.txt", records[0] / 9.81)
    record = {"type": "record", "data": "record.txt", "dt": 0.01, "scale": 9.81}
    excitation = {"type": SITE["type"], "record": record, "zeta": 0.3}
    model = problem_of(shaken(excitation, duration=18)).model
    (note,), (match,) = model.notes, model.matches
    arias = math.pi / 2 / 9.81 * (records[0] ** 2).sum() * 0.01
    assert f"arias_intensity {arias:.4g}" in note and "zeta" not in note
    own = [
        abs(pseudo_acceleration(records, 0.01, period)).max(axis=1) for period in match.periods[16:]
    ]
    assert match.target[16:] == pytest.approx(np.array(own)[:, 0], rel=0.02)
    assert abs(np.log(match.simulated[1, 16:] / np.median(own, axis=1)).mean()) < 0.25
    weak = problem_of(shaken(excitation | {"arias_intensity": 0.1}, duration=18))
    assert any("times that to its record" in warning for warning in weak.warnings)
