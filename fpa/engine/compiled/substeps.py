"""Choose the substeps, judged on paths whose load is scaled until they nearly fail."""

import math
from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise

import numpy as np

from fpa.engine.base import CLEARLY_SAFE, fail_alike
from fpa.engine.compiled.engine import CompiledEngine
from fpa.model.arrays import Floats, Ints

LADDER = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512)
STARTS = (1, 4, 16, 64, 256, 512)
TOLERANCE = 0.01  # on the probability
PATHS = 32
SEARCHES = 5
LARGEST_SCALE = 16.0
ORDINARY_SCALE = 1.8  # beyond it, scaled noise may be far harsher than that of real failures
TYPICAL_PEAK = 2.2  # standard deviations that an unscaled path reaches
# Impacts, collapse and hops between wells amplify any error, and more so under scaled noise than on
# real failing paths, which are tested later. From this many times the stable count, only a clear
# bias calls for more.
SCATTERS_FROM = 3
NUDGE = 1e-6  # of the load; smooth paths that this throws off are taken to amplify errors
SEED = 0  # the choice belongs to the problem, so it does not follow the run's seed

Charge = Callable[[int], None]


def choose_substeps(
    engine: CompiledEngine, steps: Ints, charge: Charge, paths: int = PATHS
) -> tuple[int, Floats | None]:
    """The fewest substeps that move the probability by under 1%, and the paths that show it.

    There are no paths if no number of substeps is enough.
    """

    def peaks(u: Floats, substeps: int) -> Floats:
        charge(len(u))
        return engine.with_substeps(substeps).peaks(u, steps).excess

    def excess(u: Floats, substeps: int) -> Floats:
        charge(len(u))
        return engine.with_substeps(substeps).excess(u)

    noise = np.random.default_rng(SEED).standard_normal((paths, engine.model.dimension))
    stable = _stable_start(excess, noise[: max(2, paths // 4)], steps)
    if stable is None:
        return 1, None
    resting = peaks(np.zeros((1, noise.shape[1])), 2 * stable)[0]
    for start in STARTS[STARTS.index(stable) :]:
        near, beyond, scale = _near_failure(
            partial(peaks, substeps=2 * start), noise, len(engine.model.parameters)
        )
        # A stiff contact throws out every path that touches it, and so hides on the safe side.
        if not len(beyond):
            break
        exact = peaks(beyond, min(64 * start, 2 * LADDER[-1]))
        if (exact < -CLEARLY_SAFE * np.abs(resting)).all(axis=1).mean() < 0.25:
            break
    known: dict[int, Floats] = {}

    @cache
    def amplifies_errors() -> bool:
        if engine.model.nonsmooth:
            return True
        plain, nudged = (peaks(near * factor, 2 * start) for factor in (1, 1 + NUDGE))
        return _effect(nudged, plain, resting, scale, False) > TOLERANCE

    for substeps in LADDER[LADDER.index(start) :]:
        for count in {substeps, 2 * substeps} - set(known):
            known[count] = peaks(near, count)
        may_scatter = substeps >= SCATTERS_FROM * start and amplifies_errors()
        if _effect(known[substeps], known[2 * substeps], resting, scale, may_scatter) <= TOLERANCE:
            return substeps, near
    return LADDER[-1], None


def _stable_start(excess: Callable[[Floats, int], Floats], u: Floats, steps: Ints) -> int | None:
    """Stiff equations blow up on every path; a true failure stays however fine the step."""
    coarse = excess(u, STARTS[0])
    for substeps, finer in pairwise((*STARTS, 2 * STARTS[-1])):
        if (coarse[:, :, steps] <= 0).all(axis=(1, 2)).any():
            return substeps
        fine = excess(u, finer)
        if fail_alike(coarse, fine, steps).mean() >= 0.5:
            return substeps
        coarse = fine
    return None


def _near_failure(
    peaks: Callable[[Floats], Floats], noise: Floats, parameters: int
) -> tuple[Floats, Floats, float]:
    """Bisect each path's scale: the paths just short of failure, a few just beyond, their scale."""

    def scaled(factor: Floats) -> Floats:
        u = noise * factor[:, None]
        u[:, :parameters] = u[:, :parameters].clip(-4, 4)
        return u

    safe, failing = np.full(len(noise), 1 / 2), np.full(len(noise), LARGEST_SCALE)
    for _ in range(SEARCHES):
        middle = np.sqrt(safe * failing)
        fails = peaks(scaled(middle)).max(axis=1) > 0
        safe, failing = np.where(fails, safe, middle), np.where(fails, middle, failing)
    beyond = scaled(failing)[failing < ORDINARY_SCALE][: max(2, len(noise) // 4)]
    return scaled(safe), beyond, float(np.quantile(safe, 0.25))


def _effect(
    coarse: Floats, fine: Floats, resting: Floats, scale: float, may_scatter: bool
) -> float:
    """The relative change in probability, from the change in the peaks.

    A peak that is off by a fraction d of its way to the barrier moves a probability of index
    beta by about d beta^2. Paths at a separatrix amplify any error, so a few are trimmed.
    """
    if (~np.isfinite(coarse.max(axis=1)) & (fine.max(axis=1) <= 0)).any():
        return math.inf
    with np.errstate(all="ignore"):
        limit = np.nan_to_num(fine / np.abs(resting), nan=-np.inf).argmax(axis=1)
        paths = np.arange(len(fine))
        fine, coarse, resting = fine[paths, limit], coarse[paths, limit], resting[limit]
        usable = np.isfinite(coarse - fine) & (np.abs(fine) < 1e100)
        if not usable.any():
            return 0.0
        reach = np.median(np.abs(fine - resting)[usable])
        margin = np.median(np.abs(fine)[usable])
        change = np.sort((coarse - fine)[usable]) / np.fmax(reach, 1e-3 * margin + 1e-300)
    if np.mean(np.abs(change) > 2 * CLEARLY_SAFE) > 1 / 16 and not may_scatter:
        return math.inf
    trim = len(change) // 8
    kept = change[trim : len(change) - trim]
    bias = abs(kept.mean()) + (-3 if may_scatter else 1) * kept.std() / math.sqrt(len(kept))
    # Halving the step leaves up to a quarter of the error where the equations have kinks.
    return float(4 / 3 * bias * np.clip((TYPICAL_PEAK * scale) ** 2, 4, 60))
