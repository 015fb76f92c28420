"""Choose a guide's form, and refine its fit as calls near failure come in."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from fpa.engine.guides.chain import Chain
from fpa.engine.guides.coefficients import Stage
from fpa.engine.guides.fitting import Fit, Fitter
from fpa.engine.guides.form import Calls
from fpa.engine.guides.modes import modal_chains, tapered_chains
from fpa.engine.guides.starts import centred
from fpa.engine.guides.storeys import storey_chains
from fpa.model.arrays import Floats

# Rules of thumb, checked on the calibration's black boxes.
GOOD = 0.025  # a misfit that further coefficients would hardly repay
PROMISING = 0.06  # one at which no other form is tried
STEPS = 20
YIELDS = np.geomspace(0.02, 0.8, 8)  # of the largest deformation
LOOPS: tuple[dict[str, float], ...] = (
    {"plastic": 0.9},
    {"plastic": 0.5},
    {"plastic": 0.97},
    {"plastic": 0.9, "smooth": 0.9},
    {"plastic": 0.9, "peak-oriented": 0.9},
    {"plastic": 0.9, "flag": 0.9},
    {"plastic": 0.8, "slip": 0.8},
)
GAPS, STOPS = (0.35, 0.5, 0.65, 0.8, 0.95), (0.1, 0.5, 2.0)
BENDS = ((0.0, 0.0), (0.9, 0.0), (0.0, 0.2))
OUT_OF_REACH = 4.0  # times the largest deformation
HARDENINGS = (0.0, -0.2, 0.3, 1.0, 3.0, 10.0)


def first_fit(quiet: Calls, strong: Calls, dt: float) -> Fit:
    fits = []
    for fit in _candidates(quiet, strong, dt):
        fits.append(fit)
        if fit.misfit < PROMISING:
            break
    return min(fits, key=lambda fit: fit.misfit)


def _candidates(quiet: Calls, strong: Calls, dt: float) -> Iterator[Fit]:
    """The first form is also tried on the milder calls, where no impact hides how it yields."""
    if quiet.are_signed.any():
        quiet = replace(quiet, responses=quiet.responses[:, quiet.are_signed])
    milder = strong.take(np.argsort(np.abs(strong.paths.u).sum(axis=1))[: len(strong) // 2])
    for number, linear in enumerate(_linear_fits(quiet, dt)):
        chain = replace(centred(linear), is_rectified=strong.has_sizes)
        for first in (strong,) if number else (strong, milder):
            yield _inelastic_fit(chain, _effects(linear), first, strong)


def _inelastic_fit(linear: Chain, moves: Floats, first: Calls, strong: Calls) -> Fit:
    fitter = Fitter(first)
    starts = _inelastic(_best(_with_drag(linear, first), moves, fitter), first)
    yielding = fitter.fitted(_best(starts, moves, fitter), moves, Stage.YIELDING, STEPS)
    fitter, moves = Fitter(strong), _effects(yielding)
    starts = _with_stops(_in_units_of(centred(yielding), strong), strong)
    stopped = fitter.scored(_best(starts, moves, fitter), moves)
    return refined(stopped, strong, Stage.LOOPS, Stage.LEVERS)


def refined(fit: Fit, calls: Calls, first: Stage, last: Stage) -> Fit:
    fitter = Fitter(calls)
    for stage in range(first, last + 1):
        fit = fitter.fitted(fit.form, fit.moves, stage, STEPS)
        if fit.misfit < GOOD:
            break
    return fit


def _linear_fits(quiet: Calls, dt: float) -> Iterator[Fit]:
    if quiet.has_sizes:
        yield from tapered_chains(quiet, dt)
    else:
        yield from storey_chains(quiet, dt)
    yield from modal_chains(quiet, dt)


def _effects(fit: Fit) -> Floats:
    """The random parameters' moves alone, for a form that has been centred on the rest."""
    return np.vstack([0 * fit.moves[0], fit.moves[1:]])


def _best(starts: Iterator[Chain], moves: Floats, fitter: Fitter) -> Chain:
    return min(starts, key=lambda chain: fitter.scored(chain, moves).misfit)


def _deformations(chain: Chain, calls: Calls) -> Floats:
    """Each spring's peak in the stronger calls."""
    values = np.tile(chain.start, (1, len(calls), 1))
    drifts = chain.run(values, calls.paths, None)[0, :, : chain.masses]
    peaks: Floats = np.quantile(np.nan_to_num(np.abs(drifts)).max(axis=2), 0.8, axis=0)
    return np.maximum(peaks, 1e-9)


def _in_units_of(chain: Chain, strong: Calls) -> Chain:
    """Scaled so that the chain's largest deformation is about 1."""
    return chain.magnified(1 / _deformations(chain, strong).max())


def _with_drag(chain: Chain, strong: Calls) -> Iterator[Chain]:
    """Loads that act as they are, or through their squares."""
    sizes = np.sqrt(np.mean(strong.paths.loads**2, axis=(0, 2), dtype=float))
    for bend in BENDS:
        yield _in_units_of(chain.bent(np.where(sizes > 0, sizes, 1.0), *bend), strong)


def _inelastic(chain: Chain, strong: Calls) -> Iterator[Chain]:
    """Springs that yield alike, or each in step with its demand, or the first alone; or harden."""
    demand, first = _deformations(chain, strong), 1.0 * (np.arange(chain.masses) == 0)
    chain = chain.having({"yield": demand / 3, "second yield": demand / 6})
    patterns = [(demand, 1.0)] + [(np.ones_like(demand), 1.0), (demand, first)] * (chain.masses > 1)
    for (shape, share), size, loop in product(patterns, YIELDS, LOOPS):
        weights = {name: weight * share for name, weight in loop.items()}
        limit = np.where(share, size * shape, demand)
        yield chain.having({"yield": limit, "second yield": limit / 2, **weights})
    for cubic in HARDENINGS:
        yield chain.having({"cubic": cubic, "cubic reach": 4.0})


def _with_stops(chain: Chain, strong: Calls) -> Iterator[Chain]:
    """None; or a stop on one side or both of the spring that deforms most, as in pounding."""
    demand = _deformations(chain, strong)
    is_softest, reach = demand == demand.max(), max(float(chain.value("cubic").any()) * 4, 1.0)
    chain = chain.having({"upper gap": demand / 2, "lower gap": demand / 2, "cubic reach": reach})
    yield chain
    for gap, stop, sides in product(GAPS, STOPS, (["upper"], ["lower"], ["upper", "lower"])):
        gaps = {f"{side} gap": np.where(is_softest, gap * demand, OUT_OF_REACH) for side in sides}
        yield chain.having({**gaps, **{f"{side} stop": stop * is_softest for side in sides}})
