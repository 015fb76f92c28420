"""Numbers and intervals that may be missing, which a file holds as NaN."""

import math
from typing import Any

import numpy as np

from fpa.results.types import Floats


def floats(values: Any) -> Floats:
    return np.asarray(values, dtype=np.float64)


def or_nan(value: float | None) -> float:
    return math.nan if value is None else float(value)


def or_none(value: float) -> float | None:
    return None if math.isnan(value) else value


def interval_of(ends: Floats) -> tuple[float, float] | None:
    return None if np.isnan(ends).all() else (float(ends[0]), float(ends[1]))


def ends_of(interval: tuple[float, float] | None) -> Floats:
    return floats((math.nan, math.nan) if interval is None else interval)
