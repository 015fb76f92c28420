"""The probability against the amplitude of the load, and what follows from that curve."""

from contextlib import suppress
from dataclasses import dataclass, replace

from fpa.results.types import Fragility, Risk, SweepPoint
from fpa.solvers.context import Context, Goal
from fpa.spec.errors import InputError
from fpa.study.plan import Plan
from fpa.study.sweeps.hazard import Hazard
from fpa.study.sweeps.indices import indices_of
from fpa.study.sweeps.lognormal import lognormal_fit
from fpa.study.sweeps.risk import integral_of, risk_of
from fpa.study.sweeps.setting import Setting, solved

MOST_ADDED = 12  # points (rule of thumb)
CURVE_SHARE = 0.4  # of the target c.o.v., for the error between points; it adds 8% to the interval
FULL_SHARE = 0.3  # of the rate; with less, a point adds no more to the error than this one would
ROUGHEST = 0.2  # c.o.v. (rule of thumb)


@dataclass(frozen=True)
class FragilityStudy:
    measure: Setting
    plans: dict[float, Plan]
    hazard: Hazard | None
    years: float

    def run(self, context: Context) -> tuple[list[SweepPoint], Fragility, Risk | None]:
        points = [solved(value, planned, context) for value, planned in self.plans.items()]
        name, risk = self.measure.name, None
        if self.hazard is not None:
            tolerance = context.goal.target_cov
            points = self._completed(points, self.hazard, CURVE_SHARE * tolerance, context)
            integral = integral_of(indices_of(points), self.hazard)
            risk = risk_of(integral, self.hazard, self.years, tolerance, name)
        points.sort(key=lambda point: float(point.value))
        return points, lognormal_fit(indices_of(points), name), risk

    def _completed(
        self, points: list[SweepPoint], hazard: Hazard, tolerance: float, context: Context
    ) -> list[SweepPoint]:
        """With further points wherever the annual rate needs them."""
        tried = set(self.plans)
        for _ in range(MOST_ADDED):
            integral = integral_of(indices_of(points), hazard)
            gaps = [gap for gap in integral.gaps() if gap.value not in tried] if integral else []
            if sum(gap.error for gap in gaps) <= tolerance:
                break
            tried.add(value := gaps[0].value)
            with suppress(InputError):  # the setting may not reach so far; the risk then says so
                planned = _for_share(self.measure.planned(value), gaps[0].share)
                points = [*points, solved(value, planned, context)]
        return points


def _for_share(planned: Plan, share: float) -> Plan:
    """A point that carries little of the rate, often the costliest, needs little precision."""
    goal = planned.goal
    if goal.samples is not None or goal.target_cov >= ROUGHEST:
        return planned
    cov = goal.target_cov * max(1.0, FULL_SHARE / max(share, 1e-9))
    return replace(planned, goal=Goal(min(cov, ROUGHEST)))
