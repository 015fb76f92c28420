"""The value of a setting at which the probability meets a target.

A rough scan finds where the curve crosses the target or turns back near it. Each crossing is then
closed in on, until a point of full precision agrees with the target.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fpa.results.types import Design, SweepPoint
from fpa.solvers.context import Context, Goal
from fpa.study.plan import Plan
from fpa.study.sweeps import brackets
from fpa.study.sweeps.brackets import FINEST_STEP, FINEST_TURN, Mark
from fpa.study.sweeps.indices import beta_of, beta_per_fold, indices_of
from fpa.study.sweeps.points import charged
from fpa.study.sweeps.setting import Setting, solved

# Rules of thumb.
SCAN = 7  # values; they show a dip that is a third of the range wide
MOST_RUNS = 40  # after the scan
ROUGH_COV, ROUGH_BUDGET = 0.15, 200_000
UNTRUSTED = 1.2  # the least error of a rough point that has not converged: a factor of 10 at 95%
GEOMETRIC = 4.0  # the ratio of the range's ends, from which it is divided in the logarithm


@dataclass(frozen=True)
class Scale:
    """Positions run from 0 to 1 over the range."""

    low: float
    high: float

    @property
    def _is_geometric(self) -> bool:
        return 0 < GEOMETRIC * self.low <= self.high

    def position(self, value: float) -> float:
        if self._is_geometric:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def value(self, position: float) -> float:
        if self._is_geometric:
            return float(self.low * (self.high / self.low) ** position)
        return self.low + position * (self.high - self.low)

    def rounded(self, position: float, within: float) -> float:
        """A value with few digits, whose position is off by less than `within`."""
        value = self.value(position)
        return round(value, -math.floor(math.log10(self.value(position + within) - value)))


def scan_values(values: list[float]) -> list[float]:
    """The given values, and more wherever they are far apart."""
    scale, found = Scale(min(values), max(values)), set(values)
    for first, last in pairwise(sorted(map(scale.position, values))):
        parts = math.ceil((last - first) * (SCAN - 1) - 0.25)
        found |= {
            scale.rounded(at, 0.02) for at in np.linspace(first, last, parts + 1)[1:-1].tolist()
        }
    return sorted(found)


class Sizing:
    def __init__(self, setting: Setting, plans: dict[float, Plan], target: float) -> None:
        self._setting, self._plans, self._target = setting, plans, target
        self._scale = Scale(min(plans), max(plans))
        self._points: dict[float, SweepPoint] = {}
        self._precise: set[float] = set()

    def run(self, context: Context) -> tuple[list[SweepPoint], Design]:
        """All the values that were tried, in rising order."""
        self._points, self._precise = {}, set()
        for value in self._plans:
            self._solve(value, False, context)
        for _ in range(MOST_RUNS):
            if (wanted := next(self._new(self._wishes()), None)) is None:
                break
            self._solve(*wanted, context)
        return [self._points[value] for value in sorted(self._points)], self._design()

    def _solve(self, value: float, precisely: bool, context: Context) -> None:
        planned = self._plans.get(value) or self._setting.planned(value)
        goal = planned.goal
        if precisely or not planned.method.goals or goal.samples or goal.target_cov >= ROUGH_COV:
            self._precise.add(value)
        else:
            # A value far on the safe side could use up a whole budget, and tell no more for it.
            planned = replace(
                planned, goal=Goal(ROUGH_COV), budget=min(planned.budget, ROUGH_BUDGET)
            )
            context = context.within("rough")
        point = solved(value, planned, context)
        if earlier := self._points.get(value):
            (point,) = charged([point], earlier.evaluations, earlier.seconds)
        self._points[value] = point

    def _marks(self) -> list[Mark]:
        wanted, unit = beta_of(self._target), beta_per_fold(self._target)
        indices = (
            index
            if index.converged or index.value in self._precise
            else replace(index, error=max(index.error, UNTRUSTED * unit))
            for index in indices_of(list(self._points.values()))
        )
        return [
            Mark(
                index,
                self._scale.position(index.value),
                (index.beta - wanted) / unit,
                index.error / unit,
                index.side_of(wanted),
                index.value in self._precise,
            )
            for index in indices
            if index.side_of(wanted) or not index.is_bound
        ]

    def _new(self, wishes: Iterator[tuple[float, bool]]) -> Iterator[tuple[float, bool]]:
        return (
            (v, fully) for v, fully in wishes if v not in (self._precise if fully else self._points)
        )

    def _wishes(self) -> Iterator[tuple[float, bool]]:
        """Values to solve, and whether in full; the most urgent first."""
        marks = self._marks()
        for at in brackets.near_turns(marks):
            yield self._scale.rounded(at, FINEST_TURN / 10), False
        for stretch in brackets.stretches(marks):
            if not brackets.is_crossing(stretch):
                yield from ((mark.index.value, True) for mark in stretch if not mark.side)
                continue
            width = stretch[-1].at - stretch[0].at
            for at, fully in (
                brackets.closing_in(brackets.best_of(stretch)) if width > FINEST_STEP else ()
            ):
                yield self._scale.rounded(at, width / 1000), fully
        for value in self._blank(marks):
            yield value, True

    def _blank(self, marks: list[Mark]) -> list[float]:
        return sorted(self._points.keys() - {mark.index.value for mark in marks})

    def _design(self) -> Design:
        marks, name, scale = self._marks(), self._setting.name, self._scale
        stretches = [brackets.best_of(stretch) for stretch in brackets.stretches(marks)]
        met = [stretch for stretch in stretches if not brackets.is_jump(stretch)]
        places = [f"{scale.value(brackets.meeting(stretch)):.4g}" for stretch in met]
        warnings = [
            f"The probability jumps past {self._target:g} between {name} = "
            f"{stretch[0].index.value:.6g} and {stretch[-1].index.value:.6g}."
            for stretch in stretches
            if brackets.is_jump(stretch)
        ]
        if len(met) > 1:
            warnings.append(
                f"Several values of {name} give {self._target:g}: {', '.join(places)}. The design "
                "value is the lowest; narrow --values for another."
            )
        if blank := self._blank(marks):
            listed = ", ".join(f"{value:g}" for value in blank)
            warnings.append(f"Nothing is known at {name} = {listed}, which may hide a crossing.")
        if not met:
            warnings[:0] = [self._none_found(marks)] if marks and not stretches else []
            return Design(
                target_probability=self._target, value=None, ci95=None, warnings=tuple(warnings)
            )
        stretch, interval = met[0], None
        if any(mark.error for mark in stretch):
            low, high = map(scale.value, brackets.within_band(stretch))
            interval = (low, high)
        return Design(
            target_probability=self._target,
            value=scale.value(brackets.meeting(stretch)),
            ci95=interval,
            warnings=(*warnings, *_doubts(stretch, name)),
        )

    def _none_found(self, marks: list[Mark]) -> str:
        nearest = min(marks, key=lambda mark: abs(mark.distance))
        side, scale = "lower" if nearest.side > 0 else "higher", self._scale
        return (
            f"No value of {self._setting.name} from {scale.low:g} to {scale.high:g} gives "
            f"{self._target:g}: the probability is {side} at all {len(marks)} that were solved, "
            f"and nearest at {nearest.index.value:g}."
        )


def _doubts(stretch: list[Mark], name: str) -> Iterator[str]:
    if not brackets.is_crossing(stretch):
        yield (
            "The probability comes within its error of the target, but is not seen to cross it. "
            f"Widen the range of {name}, or lower `solver.target_cov`."
        )
    elif not brackets.agreeing(stretch):
        yield "The search for the design value did not settle. Narrow --values round it."
    if not all(mark.index.converged for mark in brackets.agreeing(stretch)):
        yield "The design value rests on points that have not converged."
