"""Feedback sampling: unbiased for any law, and right on systems of many kinds."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm
from support import SEED, STANDARD_ERRORS, assert_agrees, document, problem_of, solved

from benchmarks.calibration.trials import Case
from fpa.engine.compiled.forward import run_forward
from fpa.engine.steering import Trace, Wanted
from fpa.solvers.feedback.control_law import Law, LawMixture
from fpa.solvers.feedback.families import families_of
from fpa.solvers.feedback.fitting import Elite, Moments, even_onsets
from fpa.solvers.feedback.training import unsteered
from fpa.solvers.sampling.gaussian import Gaussian
from fpa.solvers.sampling.streamed import failure_watch
from fpa.study.plan import plan

WHITE = np.array([True])


def arbitrary_mixture(problem, rng):
    model, steps = problem.model, problem.grid.steps
    shape = (steps, len(model.channels), len(problem.streaming.feature_names) + 1)
    laws = tuple(
        Law(
            0.01 * rng.normal(size=shape) + 0.004 * rng.normal(size=shape[1:]),
            even_onsets(steps, steps),
            Gaussian.at(0.5 * rng.normal(size=len(model.parameters))),
        )
        for _ in range(2)
    )
    return LawMixture(laws, np.array([0.5, 0.3]), {1.0: 0.6, 0.5: 0.4})


def recorded(problem, starts, mixture):
    """The passages, and the noise and features of each step in double precision."""
    program, setup = problem.engine.program, problem.engine._streaming_setup(starts)
    rows = [program.drive_row, *(program.state_row + np.arange(len(program.feature_names)))]
    passages, record = run_forward(
        setup, failure_watch(problem), starts=starts, steering=mixture.steering, recorded=rows
    )
    return passages, record[:, :1, 1:], record[:, 1:, :-1]


@pytest.mark.parametrize("unit", [1.0, 1e-25])
def test_a_trace_holds_each_failing_path_up_to_its_passage_in_any_unit(unit):
    equations = {"x": "v", "v": f"{unit}*w - 0.1*v - x - x*(x/{unit})^2"}
    given = document(
        {
            "system": {"type": "equations", "states": equations},
            "excitation": {"type": "white_noise", "intensity": 0.03},
            "time": {"duration": 20, "dt": 0.05},
            "failure": {"output": "x", "threshold": unit, "side": "upper"},
        }
    )
    problem, rng = plan(given).problem.with_substeps(1), np.random.default_rng(SEED)
    mixture = unsteered(problem)
    starts = mixture.starts(problem.streaming, rng, 40)
    passages, noise, features = recorded(problem, starts, mixture)
    wanted = Wanted(WHITE, np.ones(features.shape[1], bool))
    trace = problem.trace(starts, failure_watch(problem), mixture.steering, wanted)
    assert np.array_equal(trace.end, passages.step[:, 0].clip(0))
    assert 0 < trace.end.astype(bool).mean() < 1
    for path, end in enumerate(trace.end):
        scaled = np.vstack([features[path, :, :end], np.ones(end)]).T / trace.sizes
        assert trace.features[:end, :, path] == pytest.approx(scaled, abs=1e-6, rel=1e-6)
        assert trace.noise[:end, 0, path] == pytest.approx(noise[path, 0, :end], rel=1e-6)
        assert not trace.features[end:, :, path].any()


def test_the_kernels_weight_is_the_density_ratio_summed_over_every_onset():
    problem, rng = problem_of("duffing-rare", "failure.threshold=1"), np.random.default_rng(SEED)
    engine, mixture = problem.streaming, arbitrary_mixture(problem, rng)
    starts = mixture.starts(engine, rng, 40)
    passages, noise, features = recorded(problem, starts, mixture)
    weights = mixture.weights(starts.static, passages)[:, 0]
    failed = np.flatnonzero(weights)
    assert len(failed) > 10
    for path in failed:
        end, density = passages.step[path, 0], mixture.plain_share
        z, phi = noise[path, 0, :end], np.vstack([features[path, :, :end], np.ones(end)])
        for law, share in zip(mixture.laws, mixture.shares, strict=True):
            for strength, part in mixture.strengths.items():
                shift = strength * np.einsum("kf,fk->k", law.gains[:end, 0], phi)
                gain = norm.logpdf(z - shift) - norm.logpdf(z)
                by_onset = np.exp([gain[onset:].sum() for onset in range(len(law.onsets))])
                density += share * part * (law.onsets @ by_onset)
        assert weights[path] == pytest.approx(1 / density, rel=1e-9)


def test_any_law_is_unbiased_with_random_parameters_too():
    case = Case("uncertain-capacity", (("parameters.capacity.mean", 2.2),))
    problem, rng = plan(case.document()).problem.tuned(), np.random.default_rng(SEED)
    engine, mixture, count = problem.streaming, arbitrary_mixture(problem, rng), 60_000
    starts = mixture.starts(engine, rng, count)
    steered = mixture.weights(
        starts.static, engine.stream(starts, failure_watch(problem), mixture.steering)
    )
    plain = problem.peaks(rng.standard_normal((20_000, problem.dimension))).failed
    error = np.hypot(steered.std() / np.sqrt(count), plain.std() / np.sqrt(len(plain)))
    assert abs(steered.mean() - plain.mean()) < STANDARD_ERRORS * error < 0.15 * plain.mean()


def test_a_linear_problem_gets_its_exact_answer_on_both_barriers():
    assert_agrees(solved("au-beck-oscillator", method="feedback_is").answer, 1.975e-5, 0.001)


def test_the_law_and_a_failing_history_are_kept():
    answer = solved("duffing-rare", method="feedback_is").answer
    features = answer.details["feedback_features"]
    assert answer.arrays["feedback_gains"].shape == (500, 1, 1, len(features))
    assert answer.arrays["feedback_onsets"].sum() == pytest.approx(1)
    (path,) = answer.realisations
    assert path.response["x"][round(path.failure_time / 0.1)] > 2.6


def test_two_ways_of_failing_behind_one_output_are_both_found():
    squared = solved("duffing-rare", "failure.output=x^2", "failure.threshold=2.6^2").answer
    both = solved("duffing-rare", "failure.side=both", seed=SEED + 1).answer
    assert_agrees(squared, both.estimate, both.cov)


def test_an_escape_on_the_side_with_no_barrier_is_reported():
    softening = ("parameters.eps=-0.2", "excitation.intensity=0.003", "failure.threshold=2")
    answer = solved("duffing-rare", *softening, method="feedback_is").answer
    assert not answer.converged
    assert "Add a barrier on the side where they escape" in answer.warnings[0]


def test_a_law_is_learned_for_a_building_with_many_states():
    building = {
        "system": {
            "type": "shear_building",
            "storeys": 6,
            "mass": 4e5,
            "stiffness": [4e8, 4e8, 4e8, 3e8, 3e8, 2e8],
            "damping": {"type": "rayleigh", "zeta": 0.05},
            "bouc_wen": {"alpha": 0.1, "yield_displacement": 0.02, "n": 2},
            "base": "w",
        },
        "excitation": {
            "type": "white_noise",
            "intensity": 0.005,
            "filter": {"type": "kanai_tajimi", "omega": 15.7, "zeta": 0.6},
        },
        "time": {"duration": 4, "dt": 0.02},
        "failure": {"output": "drift_1", "threshold": 0.033, "side": "upper"},
    }
    check = solved(building, method="subset", target_cov=0.15).answer
    result = solved(building, method="feedback_is", max_evaluations=100_000)
    assert_agrees(result.answer, check.estimate, check.cov)
    assert result.answer.estimate < 1e-4


def test_a_crossing_rate_agrees_with_brute_force():
    answer = solved("koo-bouc-wen-rate", method="feedback_is").answer
    assert answer.quantity != "probability"
    assert_agrees(answer, 8.62e-3, 0.01)


def evidence_of(noise, end):
    """From equally weighted paths with one constant state, all steered from the start."""
    paths, steps = noise.shape
    alive = np.arange(steps) < end[:, None]
    onsets = np.eye(steps)[0]
    law = Law(np.zeros((steps, 1, 2)), onsets, Gaussian.at(np.zeros(0)))
    features = alive.T[:, None].repeat(2, axis=1).astype(np.float32)
    trace = Trace((noise * alive).T[:, None].astype(np.float32), features, np.ones(2), end)
    elite = Elite(trace, np.ones(paths), np.zeros((paths, 0)))
    return Moments.of(elite, law, WHITE), law


@pytest.mark.parametrize("is_shared", [False, True])
def test_a_timed_push_is_learned_from_many_paths_and_not_from_one(is_shared):
    rng, steps = np.random.default_rng(SEED), 480
    wave = np.sin(np.arange(steps) * np.pi / 4) * (np.arange(steps) >= steps - 48)
    noise = rng.normal(size=(200, steps)) + is_shared * wave
    end = np.full(200, steps) if is_shared else np.array([steps, *[steps // 2] * 199])
    evidence, law = evidence_of(noise, end)
    heavy = replace(evidence, effective=2000.0)  # as when pooled with rounds that ended early
    push = heavy.law(law, WHITE, 1, np.arange(steps + 1)).gains.sum(axis=2)[-48:, 0]
    assert np.std(push - is_shared * wave[-48:]) < 0.15


def test_a_law_that_fades_early_gets_a_defensive_copy_that_does_not():
    evidence, law = evidence_of(np.zeros((10, 100)), np.full(10, 100))
    steady = replace(law, gains=np.ones((100, 1, 2)))
    faded = replace(law, gains=steady.gains * (np.arange(100) >= 20)[:, None, None])
    (copy,) = evidence.defensive_copies(faded)
    assert evidence.defensive_copies(steady) == ()
    np.testing.assert_allclose(copy.gains[:20], 0.8)
    np.testing.assert_allclose(copy.gains[20:], 1.0)


def test_many_limit_states_share_a_law_only_where_they_feel_the_same_states():
    states = {"a": "w - a + b", "b": "-b - a^3", "c": "w - c - c^3"}
    outputs = ["a", "c", "b", "a + b"]
    failure = [{"name": f"c{i}", "output": each, "threshold": 3} for i, each in enumerate(outputs)]
    given = {
        "system": {"type": "equations", "states": states},
        "excitation": {"type": "white_noise", "intensity": 0.1},
        "time": {"duration": 1, "dt": 0.1},
        "failure": [each | {"side": "both"} for each in failure],
    }
    assert families_of(plan(document(given)).problem.model).tolist() == [0, 0, 2, 3, 0, 0, 0, 0]
