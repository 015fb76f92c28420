"""The lognormal curve through the points of a fragility curve."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.special import log_ndtr

from fpa.model.arrays import Floats
from fpa.results.types import Z95, Estimate, Fragility
from fpa.study.sweeps.indices import Index

POOR_FACTOR = 2.0  # between the fit and a point (rule of thumb)
CLEAR = 3.0  # standard errors, by which a point must stand out before it is remarked on
BODY = 1.0  # an index up to which a point shows the middle of the curve: a probability of 16%
LEAST_WEIGHT = 1e-4  # of the largest; two points are needed for a slope, however far apart


def lognormal_fit(indices: list[Index], name: str) -> Fragility:
    """A line through the indices against the logarithm of the amplitude.

    Each point counts as it would in a maximum-likelihood fit to equally many records at each
    amplitude. Weights by precision would let the far tail, which is sampled best, set the median.
    """
    usable = [index for index in indices if not index.is_bound]
    if len(usable) < 2:
        warning = f"No lognormal curve was fitted: give more values of {name} at which some paths"
        return Fragility(median=None, dispersion=None, warnings=(f"{warning} fail, but not all.",))
    logs, betas, errors = np.array([(math.log(i.value), i.beta, i.error) for i in usable]).T
    log_weights = -(betas**2) - log_ndtr(betas) - log_ndtr(-betas)
    weights = np.exp(log_weights - log_weights.max()).clip(1e-30)
    runner_up = np.argsort(weights)[-2]
    weights[runner_up] = max(weights[runner_up], LEAST_WEIGHT)
    design = np.column_stack([np.ones(len(logs)), logs]) * np.sqrt(weights)[:, None]
    influence = np.linalg.pinv(design) * np.sqrt(weights)
    intercept, slope = influence @ betas
    falling = tuple(_falls(usable, name))
    if not slope < -CLEAR * np.linalg.norm(influence[1] * errors) or abs(intercept / slope) > 100:
        warning = f"No lognormal curve was fitted: the probability does not rise with {name}."
        return Fragility(median=None, dispersion=None, warnings=(warning, *falling))
    log_median = -intercept / slope
    return Fragility(
        median=_estimate(log_median, (influence[0] + log_median * influence[1]) / slope * errors),
        dispersion=_estimate(-math.log(-slope), influence[1] / slope * errors),
        warnings=(*falling, *_doubts(usable, intercept + slope * logs, name)),
    )


def _estimate(logarithm: float, errors: Floats) -> Estimate:
    value, factor = math.exp(logarithm), math.exp(min(Z95 * float(np.linalg.norm(errors)), 100))
    return Estimate(value, (value / factor, value * factor) if errors.any() else None)


def _falls(indices: list[Index], name: str) -> Iterator[str]:
    for before, after in pairwise(indices):
        if after.beta - before.beta > CLEAR * math.hypot(before.error, after.error):
            yield f"The probability falls as {name} rises from {before.value:g} to {after.value:g}."
            return


def _doubts(indices: list[Index], fitted: Floats, name: str) -> Iterator[str]:
    if min(index.beta for index in indices) > BODY or max(index.beta for index in indices) < -BODY:
        yield (
            "The lognormal median lies far outside the points, so it and the dispersion describe "
            f"only the tail. Add values of {name} at which about half the paths fail."
        )
    if len(indices) < 3:
        yield "A lognormal curve passes through any two points, so its fit is untested."
    misfits = [
        (float(log_ndtr(-beta) - log_ndtr(-index.beta)), index.value)
        for index, beta in zip(indices, fitted, strict=True)
        if abs(beta - index.beta) > CLEAR * index.error
    ]
    poor = [(misfit, value) for misfit, value in misfits if abs(misfit) > math.log(POOR_FACTOR)]
    if poor:
        misfit, value = max(poor, key=lambda entry: abs(entry[0]))
        factor = math.exp(min(abs(misfit), 700))
        yield (
            f"The lognormal fit is poor in the tail: at {name} = {value:g} it is too "
            f"{'high' if misfit > 0 else 'low'} by a factor of {float(f'{factor:.2g}'):g}. "
            "Use the points there, and not the fit."
        )
