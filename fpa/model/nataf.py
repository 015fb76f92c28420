"""The correlation of two variables, against that of the normal variables behind them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from fpa.model.arrays import Floats
from fpa.model.marginals import Marginal
from fpa.spec.errors import InputError

TERMS = 150
_Z = np.linspace(-20.0, 20.0, 2001)
_WEIGHTS = np.exp(-(_Z**2) / 2) * (_Z[1] - _Z[0]) / math.sqrt(2 * math.pi)


@dataclass(frozen=True, eq=False)
class Expansion:
    """A marginal as its std times a series in the orthonormal Hermite polynomials."""

    std: float
    coefficients: Floats

    @classmethod
    def of(cls, marginal: Marginal) -> "Expansion":
        values = marginal.value(_Z)
        with np.errstate(over="ignore", invalid="ignore"):
            weighted = (values - _WEIGHTS @ values) * _WEIGHTS
            coefficients = np.zeros(TERMS)
            previous, current = np.ones_like(_Z), _Z
            for order in range(1, TERMS):
                coefficients[order] = weighted @ current
                following = (_Z * current - math.sqrt(order) * previous) / math.sqrt(order + 1)
                previous, current = current, following
            std = float(np.linalg.norm(coefficients))
        if not 0 < std < math.inf:
            raise InputError("the distribution has no usable variance", "Check its parameters.")
        return cls(std, coefficients / std)


class Nataf:
    """By Mehler's formula, the physical correlation is a power series in the normal one."""

    def __init__(self, first: Expansion, second: Expansion) -> None:
        self._series = Polynomial(first.coefficients * second.coefficients).trim(1e-17)

    def physical(self, normal: Floats) -> Floats:
        return np.asarray(self._series(normal))

    @property
    def reach(self) -> tuple[float, float]:
        """The least and the greatest correlation that these marginals can have."""
        least, greatest = self.physical(np.array([-1.0, 1.0]))
        return float(least), float(greatest)

    def normal(self, physical: Floats) -> Floats:
        """What is out of reach gives -1 or 1."""
        knots = np.linspace(-1.0, 1.0, 401)
        result = np.interp(physical, self.physical(knots), knots)
        derivative = self._series.deriv()
        for _ in range(3):
            step = (self.physical(result) - physical) / np.maximum(derivative(result), 1e-12)
            result = np.clip(result - np.clip(step, -0.005, 0.005), -1.0, 1.0)
        return np.asarray(result)
