"""Fit a mixture to known failures, by the variance that it would give."""

from dataclasses import replace
from functools import cache

import numpy as np

from fpa.model.arrays import Floats, Ints
from fpa.solvers.design.failures import KnownFailures
from fpa.solvers.design.mixture import Mixture, log_sum

OFFSETS = (0.0, -0.25, 0.25, -0.5, 0.5, -0.75, -1.0, -1.25, -1.5, -2.0, -2.5, -3.0, -4.0)
PLAIN_SHARES = (0.1, 0.3, 0.6)
TAIL_SHARES = (0.3, 0.55, 0.8)
BLURS = (0.05, 0.12, 0.25, 0.45, 0.7)
TAIL_OFFSETS = np.arange(-3.0, 1.01, 0.125)
WORTHWHILE = 0.03  # the least fall in the second moment that is more than a fit to noise
KEPT_SHARE = 0.4  # of the shares that the design points suggest


def with_family_shares(mixture: Mixture, family: Ints, known: KnownFailures) -> Mixture:
    """FORM can misjudge one way of failing against another by orders of magnitude."""
    terms = mixture.log_terms(known.u @ mixture.alpha.T)
    owed = known.mass @ np.exp(terms - log_sum(terms)[:, None])
    gain = np.bincount(family, owed)[family] / np.bincount(family, mixture.share)[family]
    share = mixture.share * (KEPT_SHARE + (1 - KEPT_SHARE) * gain)
    return replace(mixture, share=share / share.sum())


def with_offset(mixture: Mixture, known: KnownFailures) -> Mixture:
    """A curved surface has its failures nearer or further than the design point."""
    along = known.u @ mixture.alpha.T
    for name, values in (("offset", OFFSETS), ("plain_share", PLAIN_SHARES)):
        rivals = [mixture, *(mixture.shaped(**{name: value}) for value in values)]
        costs = np.array([_cost(rival.log_ratio(along), known) for rival in rivals])
        costs[0] -= WORTHWHILE
        mixture = rivals[costs.argmin()]
    return mixture


def with_tails(mixture: Mixture, known: KnownFailures) -> Mixture:
    along = known.u @ mixture.alpha.T
    shifted = log_sum(mixture.log_terms(along))

    @cache
    def fitted(blur: float, index: int) -> tuple[float, dict[str, float]]:
        edge = {"blur": blur, "tail_offset": float(TAIL_OFFSETS[index])}
        tail = mixture.shaped(**edge).log_tails(along)
        costs = {
            share: _cost(mixture.shaped(tail_share=share).blended(shifted, tail), known)
            for share in TAIL_SHARES
        }
        share = min(costs, key=costs.__getitem__)
        return costs[share], edge | {"tail_share": share}

    index, fits = int(np.abs(TAIL_OFFSETS - mixture.shape.offset).argmin()), []
    for blur in reversed(BLURS):
        while True:  # downhill, from the best edge for the last blur
            near = [i for i in (index, index - 1, index + 1) if 0 <= i < len(TAIL_OFFSETS)]
            best = near[int(np.argmin([fitted(blur, i)[0] for i in near]))]
            if best == index:
                break
            index = best
        fits.append(fitted(blur, index))
    cost, changes = min(fits, key=lambda fit: fit[0])
    is_better = cost < _cost(mixture.log_ratio(along), known) - WORTHWHILE
    return mixture.shaped(**changes) if is_better else mixture


def _cost(log_ratio: Floats, known: KnownFailures) -> float:
    """The logarithm of the estimator's second moment, but for a constant."""
    return float(log_sum(np.log(known.mass * known.score) - log_ratio))
