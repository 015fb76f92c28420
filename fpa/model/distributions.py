"""From a distribution as the file states it to its marginal."""

import math
from typing import assert_never

import numpy as np

from fpa.model import marginals
from fpa.model.marginals import Marginal
from fpa.model.scope import Scope
from fpa.spec import distributions as spec
from fpa.spec.errors import InputError
from fpa.spec.expression import Expr
from fpa.spec.fields import Block

WEIBULL_SHAPES = (0.1, 1e4)
WIDEST_PARENT = 30.0  # times the truncated std; wider still, it is exponential or uniform


def build_marginal(given: spec.DistributionSpec, scope: Scope) -> Marginal:
    match given:
        case spec.MomentsSpec():
            return _from_moments(given, scope)
        case spec.BetaSpec():
            return _beta(given, scope)
        case spec.UniformSpec():
            return _uniform(given, scope)
        case spec.TruncatedNormalSpec():
            return _truncated_normal(given, scope)
        case spec.ExponentialSpec():
            mean, shift = scope.positive(given.mean, "mean"), scope.number(given.shift, "shift")
            return marginals.Weibull(1, mean, shift)
        case spec.WeibullSpec():
            return _weibull(given, scope)
        case spec.RayleighSpec():
            if given.mean is not None and given.scale is None:
                return marginals.Weibull(2, scope.positive(given.mean, "mean") / math.gamma(1.5))
            (scale,) = _instead_of_moments(given, "scale")
            return marginals.Weibull(2, scope.positive(scale, "scale") * math.sqrt(2))
    assert_never(given)


def _moments(given: spec.Spread, stated_mean: Expr, scope: Scope) -> tuple[float, float]:
    mean = scope.number(stated_mean, "mean")
    if given.std is not None and given.cov is None:
        return mean, scope.positive(given.std, "std")
    if given.cov is not None and given.std is None:
        if mean == 0:
            raise InputError("a cov means nothing when the mean is 0", "Give std.", ("cov",))
        return mean, abs(mean) * scope.positive(given.cov, "cov")
    raise InputError("the spread is missing or given twice", "Give exactly one of std and cov.")


def _instead_of_moments(given: Block, *keys: str) -> list[Expr]:
    """The distribution's own parameters: all of them, and no moment beside them."""
    stated = given.model_fields_set
    if stated & {"mean", "std", "cov"} or not stated.issuperset(keys):
        moments = "mean with std or cov" if isinstance(given, spec.Spread) else "mean"
        raise InputError(
            "the distribution is incomplete or stated in two ways",
            f"Give either {' and '.join(keys)}, or {moments}.",
        )
    return [getattr(given, key) for key in keys]


def _from_moments(given: spec.MomentsSpec, scope: Scope) -> Marginal:
    mean, std = _moments(given, given.mean, scope)
    if given.distribution == "normal":
        return marginals.Normal(mean, std)
    if given.distribution == "gumbel":
        scale = std * math.sqrt(6) / math.pi
        return marginals.Gumbel(mean - np.euler_gamma * scale, scale)
    cov = std / scope.positive(given.mean, "mean")
    if not 1e-100 < cov < 1e100:
        raise InputError(f"a cov of {cov:g} is out of range", "Check the mean and the spread.")
    if given.distribution == "gamma":
        return marginals.Gamma(cov**-2, std * cov)
    variance = math.log1p(cov**2)
    return marginals.Lognormal(math.log(mean) - variance / 2, math.sqrt(variance))


def _bounds(lower: Expr | None, upper: Expr | None, scope: Scope) -> tuple[float, float]:
    least = -math.inf if lower is None else scope.number(lower, "lower")
    greatest = math.inf if upper is None else scope.number(upper, "upper")
    if least >= greatest:
        raise InputError("lower is not below upper", "Check both.", ("lower",))
    return least, greatest


def _require_between(lower: float, mean: float, upper: float) -> None:
    if not lower < mean < upper:
        raise InputError("the mean is not between lower and upper", "Check all three.", ("mean",))


def _too_wide(widest: float) -> InputError:
    return InputError("the spread is too wide for these bounds", f"Keep std below {widest:.4g}.")


def _beta(given: spec.BetaSpec, scope: Scope) -> Marginal:
    mean, std = _moments(given, given.mean, scope)
    lower, upper = _bounds(given.lower, given.upper, scope)
    _require_between(lower, mean, upper)
    widest = math.sqrt((mean - lower) * (upper - mean))
    if std >= widest:
        raise _too_wide(widest)
    size = ((widest / std) ** 2 - 1) / (upper - lower)
    return marginals.Beta((mean - lower) * size, (upper - mean) * size, lower, upper)


def _uniform(given: spec.UniformSpec, scope: Scope) -> Marginal:
    if given.mean is not None and given.lower is None and given.upper is None:
        mean, std = _moments(given, given.mean, scope)
        return marginals.Uniform(mean - math.sqrt(3) * std, mean + math.sqrt(3) * std)
    lower, upper = _instead_of_moments(given, "lower", "upper")
    return marginals.Uniform(*_bounds(lower, upper, scope))


def _weibull(given: spec.WeibullSpec, scope: Scope) -> Marginal:
    if given.mean is None or given.shape is not None or given.scale is not None:
        shape, scale = _instead_of_moments(given, "shape", "scale")
        return marginals.Weibull(scope.positive(shape, "shape"), scope.positive(scale, "scale"))
    from scipy.optimize import brentq

    def cov_of(shape: float) -> float:
        return math.sqrt(math.expm1(math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)))

    scope.positive(given.mean, "mean")
    mean, std = _moments(given, given.mean, scope)
    widest, narrowest = map(cov_of, WEIBULL_SHAPES)
    if not narrowest < std / mean < widest:
        raise InputError(f"a cov of {std / mean:g} is out of range", "Give shape and scale.")
    fitted = brentq(lambda shape: cov_of(shape) - std / mean, *WEIBULL_SHAPES)
    return marginals.Weibull(fitted, mean / math.gamma(1 + 1 / fitted))


def _truncated_normal(given: spec.TruncatedNormalSpec, scope: Scope) -> Marginal:
    if given.lower is None and given.upper is None:
        raise InputError("there is no bound to truncate at", "Give lower, upper or both.")
    lower, upper = _bounds(given.lower, given.upper, scope)
    if given.mean is None or given.mu is not None or given.sigma is not None:
        mu, sigma = _instead_of_moments(given, "mu", "sigma")
        return marginals.TruncatedNormal(
            scope.number(mu, "mu"), scope.positive(sigma, "sigma"), lower, upper
        )
    mean, std = _moments(given, given.mean, scope)
    _require_between(lower, mean, upper)
    centre, width = _parent_normal((lower - mean) / std, (upper - mean) / std, std)
    return marginals.TruncatedNormal(mean + std * centre, std * width, lower, upper)


def _parent_normal(lower: float, upper: float, unit: float) -> tuple[float, float]:
    """The mu and sigma that leave a mean of 0 and a std of 1 between these bounds."""
    from scipy.optimize import brentq

    # A log-concave density of unit variance has nothing beyond 40.
    lower, upper = max(lower, -40.0), min(upper, 40.0)
    nodes, weights = np.polynomial.legendre.leggauss(200)
    x = lower + (upper - lower) * (nodes + 1) / 2

    def moment(order: int, tilt: float, sigma: float) -> float:
        exponent = tilt * x - (x / sigma) ** 2 / 2
        return float(np.average(x**order, weights=weights * np.exp(exponent - exponent.max())))

    def tilt_for(sigma: float) -> float:
        return float(brentq(lambda tilt: moment(1, tilt, sigma), -1e6, 1e6))

    def std_for(sigma: float) -> float:
        return math.sqrt(moment(2, tilt_for(sigma), sigma))

    nearest = min(-lower, upper)
    widest = nearest if nearest < 0.1 else std_for(WIDEST_PARENT)
    if widest <= 1:
        raise _too_wide(unit * widest)
    sigma = brentq(lambda sigma: std_for(sigma) - 1, 0.9, WIDEST_PARENT)
    return tilt_for(sigma) * sigma**2, sigma
