"""What a sweep concludes, in sentences and a table."""

import math

from fpa.report import wording
from fpa.report.tables import Table
from fpa.results.types import Contribution, Estimate, Risk, Sweep

SHOWN_SHARE = 0.0005  # a smaller one would print as nothing


def sentences(sweep: Sweep) -> list[str]:
    found = [wording.design(sweep, sweep.design)] if sweep.design else []
    fit = sweep.fragility
    if fit and fit.median and fit.dispersion:
        found.append(
            f"Lognormal fit: median {sweep.variable} {_stated(fit.median)}, "
            f"dispersion {_stated(fit.dispersion)}."
        )
    return found + (_risk(sweep.risk) if sweep.risk else [])


def _risk(risk: Risk) -> list[str]:
    if risk.annual_rate is None or risk.probability is None:
        return []
    doubt = "" if risk.converged else ", NOT CONVERGED"
    return [
        f"Annual rate of failure: {_stated(risk.annual_rate)}{doubt}.",
        f"Probability of failure in {risk.years:g} years: {_stated(risk.probability)}.",
    ]


def _stated(estimate: Estimate) -> str:
    within = f"95% interval {wording.interval(estimate.ci95)}" if estimate.ci95 else "no error bar"
    return f"{wording.significant(estimate.value)} ({within})"


def contributions(sweep: Sweep) -> Table | None:
    parts = sweep.risk.contributions if sweep.risk else ()
    rows = [
        [_span(part), wording.percent(part.share.value), _percents(part.share.ci95)]
        for part in parts
        if part.share.value >= SHOWN_SHARE
    ]
    return Table([sweep.variable, "share of the rate", "95% interval"], rows) if rows else None


def _span(part: Contribution) -> str:
    low, high = wording.swept_value(part.low), wording.swept_value(part.high)
    if math.isinf(part.high):
        return f"above {low}"
    return f"{low} to {high}" if part.low else f"below {high}"


def _percents(ends: tuple[float, float] | None) -> str:
    return wording.MISSING if ends is None else f"{ends[0]:.1%} to {ends[1]:.1%}"
