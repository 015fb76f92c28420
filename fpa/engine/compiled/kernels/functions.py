"""The functions of users' equations, in arithmetic that vectorises. NaN stays NaN."""

import math

from fpa.engine.compiled.kernels import elementary
from fpa.engine.compiled.kernels.elementary import ROUNDER
from fpa.engine.compiled.kernels.primitives import bits_of, inlined, select

# Pi in two parts. The first has 33 bits, so its products with whole numbers are exact.
PI_HIGH, PI_LOW = 3.1415926534682512, 1.2154201013012384e-10


@inlined
def exp(x: float) -> float:
    """Relative error below 1e-13; beyond +-700 it is infinite, or 0."""
    return select(abs(x) <= 700.0, elementary.exp(x), select(x < 0.0, 0.0, x * math.inf))


@inlined
def tanh(x: float) -> float:
    """Relative error below 1e-12."""
    q, decay = x * x, elementary.exp(-2.0 * abs(x))
    series = 1 + q * (-1 / 3 + q * (2 / 15 + q * (-17 / 315 + q * (62 / 2835))))
    return select(q > 0.003, math.copysign((1.0 - decay) / (1.0 + decay), x), x * series)


@inlined
def sin(x: float) -> float:
    shifted = x * (1 / math.pi) + ROUNDER
    return _sine_beyond(x, shifted - ROUNDER, bits_of(shifted))


@inlined
def cos(x: float) -> float:
    shifted = (x * (1 / math.pi) + 0.5) + ROUNDER
    return _sine_beyond(x, (shifted - ROUNDER) - 0.5, bits_of(shifted))


@inlined
def _sine_beyond(x: float, half_turns: float, parity: int) -> float:
    """The error is below 1e-15 for arguments up to 1e6, and grows with them from there."""
    r = (x - half_turns * PI_HIGH) - half_turns * PI_LOW
    r = select(abs(r) > 2.0, 0.0, r)  # the argument is too large to have a phase
    q = r * r
    high = 1 + q * (-1 / 156) * (1 + q * (-1 / 210) * (1 + q * (-1 / 272) * (1 + q * (-1 / 342))))
    middle = 1 + q * (-1 / 42) * (1 + q * (-1 / 72) * (1 + q * (-1 / 110) * high))
    value = r * (1 + q * (-1 / 6) * (1 + q * (-1 / 20) * middle))
    return select(parity & 1 == 1, -value, value)
