"""The kernel's normal generator: its bits, its transform and its distribution."""

import numpy as np
import pytest
from scipy import stats
from support import SEED, STANDARD_ERRORS, problem_of

from fpa.engine.compiled import workspace as ws
from fpa.engine.compiled.cache import run_kernel


def generated(states, blocks):
    out = np.empty((blocks, 2, ws.LANES))
    job = {"generators": states.copy(), "out": out, "blocks": blocks}
    run_kernel("normals", ws.NORMALS_JOB, job)
    return out


def by_numpy(state, blocks):
    """NumPy's own SFC64, and Box-Muller with the C library's functions."""
    generator = np.random.SFC64()
    generator.state = generator.state | {"state": {"state": state}}
    first, second = generator.random_raw((blocks, 2)).T
    radius = np.sqrt(-2 * np.log(((first >> 12) + 0.5) * 2.0**-52))
    radius *= np.where(second & 1024, -1, 1)
    angle = ((second >> 12) * 2.0**-52 - 0.5) * np.pi / 2
    pair = np.stack([np.cos(angle), np.sin(angle)], axis=1) * radius[:, None]
    return np.where(second[:, None] & 2048, pair[:, ::-1], pair)


def test_it_is_box_muller_on_sfc64_out_to_the_farthest_tail():
    states = ws.seeded_generators(np.random.default_rng(SEED), ws.STRIDE)
    # The first word is a + b + counter: make it 0 and each power of two in turn.
    wanted = np.append(np.uint64(0), 2 ** np.arange(64, dtype=np.uint64))
    states[0, :65] = wanted - states[1, :65] - states[3, :65]
    found = generated(states, 200)
    for lane in range(ws.LANES):
        expected = by_numpy(states[:, lane].copy(), 200)
        np.testing.assert_allclose(found[:, :, lane], expected, atol=1e-11, rtol=0)
    assert np.hypot(*found[0, :, 0]) == pytest.approx(8.5717, abs=1e-4)


def test_counts_match_the_normal_law_far_into_both_tails():
    problem, rng = problem_of("duffing-rare"), np.random.default_rng(SEED)
    edges = np.array([-np.inf, *np.arange(-5, 5.1, 0.25), np.inf])
    counts = np.zeros(len(edges) - 1)
    for _ in range(100):
        z = problem.normals(rng, 1000).ravel()
        counts += np.bincount(np.clip(4 * z + 21, 0, 41).astype(int), minlength=len(counts))
    expected = counts.sum() * np.diff(stats.norm.cdf(edges))
    assert expected.min() > 10
    assert np.abs((counts - expected) / np.sqrt(expected)).max() < STANDARD_ERRORS + 0.5
    assert stats.chisquare(counts, expected).pvalue > 1e-4


@pytest.mark.parametrize("lag", [1, ws.LANES, 2 * ws.LANES])
@pytest.mark.parametrize("power", [1, 2])
def test_neighbours_pairs_and_successors_are_uncorrelated(lag, power):
    z = problem_of("duffing-rare").normals(np.random.default_rng(SEED), 2000).ravel() ** power
    assert abs(np.corrcoef(z[lag:], z[:-lag])[0, 1]) < STANDARD_ERRORS / np.sqrt(len(z))
