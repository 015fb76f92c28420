"""The coefficients of each mass and spring of a fitted chain, and what is expected of them.

The units make the first natural frequency 1, and a deformation near failure about 1. The spreads
are rules of thumb. They only hold back a coefficient that the responses say little about.
"""

from dataclasses import dataclass
from enum import IntEnum


class Stage(IntEnum):
    """A fit frees more coefficients at each stage."""

    LINEAR = 0
    YIELDING = 1
    LOOPS = 2  # their shape, the same in all springs
    LEVERS = 3  # each spring acts on every mass, as a hinge in a frame does
    EACH_LOOP = 4


@dataclass(frozen=True)
class Kind:
    start: float
    spread: float  # of the value, or of its logarithm
    common: Stage  # from which the value is fitted for all springs together
    own: Stage  # and from which each spring has its own
    is_positive: bool = False
    follows_parameters: bool = False  # whether the random parameters may move it
    length: int = 0  # the power of length in its unit


def _linear(start: float, spread: float, *, is_positive: bool = False) -> Kind:
    return Kind(start, spread, Stage.LINEAR, Stage.LINEAR, is_positive, follows_parameters=True)


def _loop(start: float, spread: float, length: int = 0, *, follows: bool = False) -> Kind:
    return Kind(start, spread, Stage.LOOPS, Stage.EACH_LOOP, False, follows, length)


def _size(start: float, spread: float, common: Stage, own: Stage = Stage.EACH_LOOP) -> Kind:
    return Kind(start, spread, common, own, is_positive=True, follows_parameters=True, length=1)


# After the kinds, a chain's table has a row for each mass's lever on the springs, one for each
# spring's elastic tie to the others, as by a frame's columns, and one for each input's gain.
LEVER = Kind(0.0, 0.5, Stage.LEVERS, Stage.LEVERS)
TIE = Kind(0.0, 0.3, Stage.LEVERS, Stage.LEVERS)
GAIN = _linear(0.0, 1.0)
# Beside the table stand three values for each load, and one for the outputs. In units of its size,
# a load w acts as exp(c) (w + a (w |w| - w) + b w^2), which allows for a drag force. The outputs
# are multiplied by exp(d). Random parameters move c and d: they may be an intensity, or a capacity.
BEND = Kind(0.0, 0.3, Stage.YIELDING, Stage.YIELDING)
FACTOR = _linear(0.0, 1.0)
KINDS = {
    "stiffness": _linear(1.0, 0.5, is_positive=True),
    "mass": _linear(1.0, 0.5, is_positive=True),
    "dashpot": _linear(0.04, 0.05),
    "one-way dashpot": Kind(0.0, 0.3, Stage.LINEAR, Stage.LINEAR),  # a share of the dashpot
    "drag": Kind(0.03, 0.05, Stage.LINEAR, Stage.EACH_LOOP, follows_parameters=True),
    # The share of a load that acts as the supports' velocity, as a road does, and not as a force.
    "support": Kind(0.0, 0.3, Stage.LINEAR, Stage.EACH_LOOP),
    "dead load": Kind(0.0, 0.1, Stage.YIELDING, Stage.EACH_LOOP, length=1),
    "tangent dashpot": _loop(0.0, 0.03),
    "quadratic dashpot": _loop(0.0, 0.2, -1, follows=True),
    "yield": _size(0.3, 0.7, Stage.YIELDING, Stage.YIELDING),
    "plastic": Kind(0.0, 0.3, Stage.YIELDING, Stage.YIELDING, follows_parameters=True),
    "peak-oriented": _loop(0.0, 0.5),
    "slip": _loop(0.0, 0.5),
    "flag": _loop(0.0, 0.5),
    "flag return": _loop(0.4, 0.3),
    "smooth": _loop(0.0, 0.5),
    "smooth power": _loop(0.5, 0.5),
    "smooth unloading": _loop(0.2, 0.5),
    "second yield": _size(0.15, 1.0, Stage.YIELDING),
    "second plastic": Kind(0.0, 0.3, Stage.YIELDING, Stage.EACH_LOOP),
    "weaker by travel": _loop(0.0, 0.2, -1, follows=True),
    "weaker by peak": _loop(0.0, 0.3, -1),
    "saturation": Kind(0.6, 0.7, Stage.LOOPS, Stage.EACH_LOOP, is_positive=True),
    "softer by travel": _loop(0.0, 0.2, -1),
    "softer by peak": _loop(0.0, 1.0, -1),
    "upper gap": _size(0.5, 0.5, Stage.LOOPS),
    "upper stop": _loop(0.0, 0.5),
    "lower gap": _size(0.5, 0.5, Stage.LOOPS),
    "lower stop": _loop(0.0, 0.5),
    "stop stiffening": _loop(0.0, 3.0, -1),
    "stop dashpot": _loop(0.0, 1.0, -1),
    "cubic": _loop(0.0, 0.3, -2, follows=True),
    # The square of the deformation beyond which the cubic term grows no steeper.
    "cubic reach": Kind(1.0, 1.0, Stage.LOOPS, Stage.EACH_LOOP, is_positive=True, length=2),
}
