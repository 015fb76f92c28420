"""Where noisy points cross a target, and where the next point would tell the most."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fpa.results.types import Z95
from fpa.study.sweeps.indices import Index

# Rules of thumb. Distances from the target are in factors of e on the probability.
NEAR = 1.5  # from here on, points get full precision
FLANK = 0.7  # where the points that give the slope are placed
WIDEST_FLANK = 2.0
EXACT = 0.01  # near enough, for a method without sampling error
FINEST_TURN, FINEST_STEP = 0.02, 1e-4  # of the range; a narrower crossing is a jump


@dataclass(frozen=True)
class Mark:
    """A point, with its distance from the target: positive where failure is rarer."""

    index: Index
    at: float
    distance: float
    error: float
    side: int
    is_precise: bool


def near_turns(marks: list[Mark]) -> Iterator[float]:
    """Beside a point that is nearer the target than its neighbours, the curve may reach it."""
    for first, middle, last in zip(marks, marks[1:], marks[2:], strict=False):
        if not first.side == middle.side == last.side != 0 or middle.index.is_bound:
            continue
        rises = [abs(mark.distance) - abs(middle.distance) for mark in (first, last)]
        spans = [middle.at - first.at, last.at - middle.at]
        # A convex curve stays above the line through the middle point and either neighbour.
        dips = [rises[1] / spans[1] * spans[0], rises[0] / spans[0] * spans[1]]
        for dip, span, mark in zip(dips, spans, (first, last), strict=True):
            if min(rises) > 0 and 2 * dip > abs(middle.distance) and span > FINEST_TURN:
                yield (mark.at + middle.at) / 2


def stretches(marks: list[Mark]) -> Iterator[list[Mark]]:
    """Where the target may be met: from one sure point to the next, or to the range's end."""
    ends = sorted({0, len(marks) - 1} | {i for i, mark in enumerate(marks) if mark.side})
    for first, last in pairwise(ends if len(marks) > 1 else []):
        stretch = marks[first : last + 1]
        if len({mark.side for mark in stretch}) > 1 or not stretch[0].side:
            yield stretch


def is_crossing(stretch: list[Mark]) -> bool:
    return stretch[0].side * stretch[-1].side < 0


def is_jump(stretch: list[Mark]) -> bool:
    return stretch[-1].at - stretch[0].at <= FINEST_STEP and not agreeing(stretch)


def agreeing(stretch: list[Mark]) -> list[Mark]:
    """The points of full precision that agree with the target."""
    return [m for m in stretch if m.is_precise and (not m.side or abs(m.distance) < EXACT)]


def best_of(stretch: list[Mark]) -> list[Mark]:
    """Rough points in doubt add only noise once there is a precise one."""
    if not agreeing(stretch):
        return stretch
    return [stretch[0], *(mark for mark in stretch[1:-1] if mark.is_precise), stretch[-1]]


def closing_in(stretch: list[Mark]) -> Iterator[tuple[float, bool]]:
    first, last, centre = stretch[0], stretch[-1], meeting(stretch)
    if not agreeing(stretch):
        nearest = min(abs(mark.distance) for mark in stretch)
        if nearest > NEAR or first.index.is_bound or last.index.is_bound:
            # Regula falsi stalls at one end of a bent curve, and a bound gives no slope.
            quarter = (last.at - first.at) / 4
            centre = min(max(centre, first.at + quarter), last.at - quarter)
        yield centre, nearest <= NEAR
        return
    for end in (first, last):
        if abs(end.distance) > WIDEST_FLANK and any(mark.error for mark in stretch):
            inner = min(stretch[1:-1] or [end], key=lambda mark: abs(mark.at - end.at))
            start = centre if inner is end else inner.at
            yield start + (end.at - start) * max(FLANK / abs(end.distance), 0.1), False


def meeting(stretch: list[Mark]) -> float:
    """Where straight lines between the points meet the target, or else come nearest."""
    roots = [
        a.at + (b.at - a.at) * a.distance / (a.distance - b.distance)
        for a, b in pairwise(stretch)
        if a.distance * b.distance < 0
    ]
    if not roots:
        return min(stretch, key=lambda mark: abs(mark.distance)).at
    return (roots[0] + roots[-1]) / 2


def within_band(stretch: list[Mark]) -> tuple[float, float]:
    """The first and the last position at which the curve's band holds the target."""
    at, distances, errors = np.array([(m.at, m.distance, m.error) for m in stretch]).T
    fine = np.concatenate([np.linspace(a, b, 2001) for a, b in pairwise(at)])
    inside = fine[np.abs(np.interp(fine, at, distances)) <= Z95 * np.interp(fine, at, errors)]
    found = [*inside.tolist(), meeting(stretch)]
    return min(found), max(found)
