"""The barrier at which the probability meets a target.

The reliability index is nearly linear in the barrier, so the search interpolates in it. Each
round solves a few barriers round the current guess, until they enclose the target.
"""

import math
from dataclasses import replace

import numpy as np

from fpa.model.arrays import Floats
from fpa.problem import BudgetSpent, Meter
from fpa.results.types import Design, SweepPoint
from fpa.solvers.context import Context, Goal
from fpa.study.plan import Plan
from fpa.study.storms.long_term import hazard_of
from fpa.study.sweeps.barriers import Barriers, common_threshold
from fpa.study.sweeps.curve import curve
from fpa.study.sweeps.indices import beta_of, beta_per_fold
from fpa.study.sweeps.points import charged, cost_of
from fpa.study.sweeps.stage import shares_paths

ROUNDS = 12  # rule of thumb
SURVEY = 128  # ordinary paths, whose peaks give the first guess (rule of thumb)
SURVEY_PROBABILITIES = (0.5, 0.1)  # quantiles that so few paths can show (rule of thumb)
# From the guess, in factors of e on the probability (rule of thumb).
SHARED_OFFSETS = np.linspace(-2, 2, 9)
SINGLE_OFFSETS = np.array([-0.7, 0.7])  # the same, where each barrier costs a run (rule of thumb)
WIDEST_GAP = 2.5  # in the same unit; interpolation is not trusted across more (rule of thumb)
ROUGH_COV = 0.05  # enough until the target is enclosed (rule of thumb)
LONGEST_LEAP = 10  # times the range that is known (rule of thumb)


def search(
    plan: Plan, barriers: Barriers, target: float, earlier: list[SweepPoint], context: Context
) -> tuple[list[SweepPoint], Design]:
    """The earlier points, or else those of the last round, carry the cost of the search."""
    meter = Meter(plan.budget)
    # The survey's paths may be far shorter than a storm, so indices are for a run of their length.
    each = target if plan.storm is None else _per_survey(plan, -math.log1p(-target))
    direction, wanted = barriers.direction, beta_of(each)
    known = _indices(plan, earlier, direction)
    if sum(map(math.isfinite, known.values())) < 2:
        known |= _survey(barriers, meter, context)
    offsets = SHARED_OFFSETS if shares_paths(plan, barriers) else SINGLE_OFFSETS
    is_rough = plan.goal.samples is None and plan.goal.target_cov < ROUGH_COV
    per_fold = beta_per_fold(each)
    solved: list[SweepPoint] = []
    if plan.storm is not None and plan.storm.period and not earlier:
        # The survey sees only ordinary states, so the file's own barrier is a better start.
        own = 1.0 if barriers.by_factor else common_threshold(barriers.problem) or 0.0
        solved = curve(plan, barriers, [own], context.within("own barrier"))
        known |= _indices(plan, solved, direction)
    for number in range(ROUNDS):
        centre, slope = _guess(known, wanted)
        values = _window(direction * centre, per_fold / slope * offsets, barriers)
        goal = Goal(ROUGH_COV) if is_rough else plan.goal
        stage = context.within(f"round {number}").aiming_at(goal)
        points = curve(replace(plan, goal=goal), barriers, values, stage)
        solved += points
        known |= _indices(plan, points, direction)
        design = _interpolated(points, direction, target)
        if design and not is_rough:
            break
        is_rough = is_rough and design is None
    if design is None:
        warning = (
            f"No barrier was found for a probability of {target:g}: the probability jumps past "
            "it, never reaches it, or could not be estimated. Look at the curve with --values."
        )
        design = Design(target_probability=target, value=None, ci95=None, warnings=(warning,))
    evaluations, seconds = cost_of(solved if earlier else solved[: -len(points)])
    return charged(earlier or points, meter.spent + evaluations, seconds), design


def _indices(plan: Plan, points: list[SweepPoint], direction: int) -> dict[float, float]:
    """By position, which rises with rarity. No estimate counts as out of reach."""
    found = [point.answer.estimate or 0.0 for point in points]
    if plan.storm is not None:
        found = [_per_survey(plan, hazard_of(point.answer, plan.storm)) for point in points]
    return {direction * float(p.value): beta_of(x) for p, x in zip(points, found, strict=True)}


def _per_survey(plan: Plan, hazard: float) -> float:
    """The probability in a run as long as the survey's, from -ln(1 - P) for the whole storm."""
    assert plan.storm is not None
    span = (
        plan.storm.period or (plan.storm.checked[-1] - plan.storm.checked[0]) * plan.storm.grid.dt
    )
    return -math.expm1(-hazard / max(span / plan.problem.grid.duration, 1.0))


def _survey(barriers: Barriers, meter: Meter, context: Context) -> dict[float, float]:
    """The peaks of ordinary paths show the scale, whatever barrier the file gives."""
    start = 1.0 if barriers.by_factor else common_threshold(barriers.problem) or 0.0
    problem, thresholds = barriers.watched([start])
    position = barriers.direction * start
    try:
        problem = problem.metered(meter).tuned()
        u = problem.normals(context.rng("survey"), int(max(2, min(SURVEY, meter.left / 4))))
        peaks = position + (problem.peaks(u).excess * thresholds.scales).max(axis=1)
    except BudgetSpent:
        peaks = np.zeros(0)
    peaks = np.unique(peaks[np.isfinite(peaks)])
    if len(peaks) < 2:
        peaks = position - (abs(position) or 1.0) * np.array([0.5, 0.0])
    return {float(np.quantile(peaks, 1 - p)): beta_of(p) for p in SURVEY_PROBABILITIES}


def _guess(known: dict[float, float], wanted: float) -> tuple[float, float]:
    """The position of the wanted index, and the slope of the index there."""
    finite = sorted((at, beta) for at, beta in known.items() if math.isfinite(beta))
    near = min(finite, key=lambda entry: abs(entry[1] - wanted))
    # A slope between close neighbours would be mostly noise.
    apart = [e for e in finite if (e[1] - near[1]) * np.sign(e[0] - near[0]) > 0.2]
    across = [entry for entry in apart if (entry[1] - wanted) * (near[1] - wanted) < 0]
    span = finite[-1][0] - finite[0][0] or 1.0
    slope = 1 / span
    if apart:
        other = min(across or apart, key=lambda entry: abs(entry[0] - near[0]))
        slope = (other[1] - near[1]) / (other[0] - near[0])
    leap = LONGEST_LEAP * span
    centre = near[0] + min(max((wanted - near[1]) / slope, -leap), leap)
    low = max((at for at, beta in known.items() if beta < wanted - 0.1), default=-math.inf)
    high = min((at for at, beta in known.items() if beta > wanted + 0.1), default=math.inf)
    if math.isfinite(high - low) and low < high and not low < centre < high:
        return (low + high) / 2, max(slope, 2 / (high - low))
    return centre, slope


def _window(centre: float, offsets: Floats, barriers: Barriers) -> list[float]:
    if barriers.only_positive:
        centre = max(centre, offsets[-1] / 10)
        offsets = offsets * min(1.0, 0.9 * centre / offsets[-1])
    digits = 2 - math.floor(math.log10(offsets[1] - offsets[0]))
    return list(dict.fromkeys(round(centre + offset, digits) for offset in offsets.tolist()))


def _interpolated(points: list[SweepPoint], direction: int, target: float) -> Design | None:
    """The barrier where the curve meets the target, and those where the edges of its band do."""
    usable = [p for p in points if p.answer.estimate and p.answer.estimate < 1]
    usable.sort(key=lambda point: direction * float(point.value))
    estimates = np.array([point.answer.estimate for point in usable], dtype=float)
    crossings = np.flatnonzero((estimates[:-1] >= target) & (estimates[1:] < target))
    if not len(crossings):
        return None
    index = int(crossings[0])
    if math.log(estimates[index] / estimates[index + 1]) > WIDEST_GAP:
        return None
    pair, values = usable[index : index + 2], [float(point.value) for point in usable]
    value = _meeting(values, estimates.tolist(), target)
    bands = [point.answer.ci95 for point in usable]
    interval, warnings = None, []
    if None not in bands:
        ends = [_meeting(values, list(edge), target) for edge in zip(*bands, strict=True)]
        interval = (min(*ends, value), max(*ends, value))
    if not all(point.answer.converged for point in pair):
        warnings.append("The barrier for the target rests on points that have not converged.")
    return Design(target_probability=target, value=value, ci95=interval, warnings=tuple(warnings))


def _meeting(values: list[float], probabilities: list[float], target: float) -> float:
    """Piecewise linear in the index, and along the overall slope beyond the ends."""
    betas = np.maximum.accumulate(np.clip([beta_of(p) for p in probabilities], -8.0, 40.0))
    wanted = beta_of(target)
    beyond = wanted - float(np.clip(wanted, betas[0], betas[-1]))
    run = (values[-1] - values[0]) / max(betas[-1] - betas[0], 1e-3)
    return float(np.interp(wanted, betas, values) + beyond * run)
