"""Curves along time and excursion statistics from any sampler that scores whole histories."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fpa.problem import Problem
from fpa.results.types import Z95, Answer, Curve
from fpa.solvers.context import Context, Goal
from fpa.solvers.sampling.batch import Batch
from fpa.solvers.sampling.driver import WantsMore, never, sample
from fpa.solvers.sampling.sampler import BATCH_NUMBERS, Sampler
from fpa.solvers.sampling.scoring import MOMENTS
from fpa.solvers.sampling.tally import Progress, Tally

# Rules of thumb.
ROUGH_COV = 0.3  # about ten samples carry such a value, too few to judge its error by
SURVEY_SAMPLES_SHARE = 0.5
SURVEY_SLACK = 1.4  # times the target c.o.v., at half the cost: times that close are near a tie
SURVEY_BUDGET_SHARE = 0.3  # for each of the two survey stages

Conclude = Callable[[Sampler, Problem, Progress, Goal], Answer]


def sampled_histories(
    sampler: Sampler, problem: Problem, context: Context, conclude: Conclude, wants_more: WantsMore
) -> tuple[Answer, Tally | None]:
    exact = sampler.closed_form(problem)
    if problem.question.is_curve:
        return (exact, None) if exact else _largest(sampler, problem, context, conclude, wants_more)
    progress = sample(_Following(sampler), problem, context.within("estimate"), wants_more)
    answer = conclude(sampler, problem, progress, context.goal)
    assert progress.tally is not None
    return _with_excursions(answer, progress.tally, problem, exact), progress.tally


def _with_excursions(
    answer: Answer, tally: Tally, problem: Problem, exact: Answer | None
) -> Answer:
    if not tally.hits:
        return answer
    details = answer.details | _excursion_statistics(tally, problem.grid.dt)
    answer = replace(
        answer, details=details, warnings=(*answer.warnings, *problem.question.caveats)
    )
    if exact is None:
        return _with_curves(answer, tally, problem, "exceedance", "crossing_rate")
    return replace(
        answer,
        estimate=exact.estimate,
        cov=exact.cov,
        ci95=exact.ci95,
        trace=None,
        curves=exact.curves,
        details=details | exact.details | {f"{key}_error": 0.0 for key in exact.details},
        notes=("The means are in closed form; only the spread of the time is sampled.",),
    )


def headline_cov(tally: Tally, problem: Problem) -> float:
    """For planning: along time, the c.o.v. at one time if half the samples go to the survey."""
    if not problem.question.is_curve:
        return tally.cov
    value, error = tally.column(problem.question.kind)
    return math.sqrt(2 * float(np.mean((error / value.mean()) ** 2)))


class _Following(Sampler):
    """A sampler whose estimate, and so whose stopping, follows one instant of its curve."""

    def __init__(self, sampler: Sampler, instant: int | None = None) -> None:
        self.sampler, self.instant = sampler, instant
        vars(self).update(name=sampler.name, weights=sampler.weights, remedy=sampler.remedy)

    def draw(self, problem: Problem, rng: np.random.Generator, count: int) -> Batch:
        batch = self.sampler.draw(problem, rng, count)
        if self.instant is None:
            return batch
        values = batch.columns[problem.question.kind][:, self.instant]
        old = batch.failures.take(batch.failures.mass > 0)
        share = values[old.sample] / batch.values[old.sample]
        return replace(batch, values=values, failures=replace(old, mass=old.mass * share))

    def first_batch(self, problem: Problem) -> int:
        return self.sampler.first_batch(problem)

    def largest_batch(self, problem: Problem) -> int:
        stored = max(16, BATCH_NUMBERS // len(problem.steps))
        return min(self.sampler.largest_batch(problem), stored)

    def cost(self) -> float:
        return self.sampler.cost()


def _largest(
    sampler: Sampler, problem: Problem, context: Context, conclude: Conclude, wants_more: WantsMore
) -> tuple[Answer, Tally]:
    """The highest of many noisy values is too high, so its time is chosen on other samples."""
    kind, goal = problem.question.kind, context.goal
    is_separable = sampler.alone(0) is not None
    survey = _survey(sampler, problem, context, wants_more if is_separable else never)
    instant = _peak(survey, kind)
    if goal.samples is not None:
        goal = Goal(samples=max(1, goal.samples - survey.samples))
    stage = context.within(f"estimate {instant}").aiming_at(goal)
    if alone := sampler.alone(instant):
        audited = 0 if goal.samples else survey.samples / len(problem.steps)
        progress = sample(alone, problem, stage, lambda so_far: so_far.evaluations < audited)
    else:
        progress = sample(_Following(sampler, instant), problem, stage, wants_more)
    assert progress.tally is not None
    pooled = survey if is_separable else survey + progress.tally
    answer = conclude(sampler, problem, progress, goal)
    answer = replace(answer, samples=survey.samples + progress.tally.samples)
    if not survey.hits and not progress.tally.hits:
        return answer, pooled
    answer = _with_curves(answer, pooled, problem, kind)
    curve = answer.curves[kind]
    note = (
        "The time of the largest value is chosen on one part of the samples, and the value is "
        "estimated on the rest; the curve uses " + ("the first." if is_separable else "both.")
    )
    answer = replace(
        answer, details=answer.details | {"at": float(curve.time[instant])}, notes=(note,)
    )
    if answer.ci95 is None:
        return answer, pooled
    # The true peak may be at another time, and the interval must hold there too.
    value, error = pooled.column(kind)
    high = min(float((value + Z95 * error).max()), 1.0 if kind == "exceedance" else math.inf)
    return replace(answer, ci95=(answer.ci95[0], max(answer.ci95[1], high))), pooled


def _survey(sampler: Sampler, problem: Problem, context: Context, wants_more: WantsMore) -> Tally:
    """Samples enough to tell where the curve peaks."""
    goal = context.goal

    def stage(instant: int | None, aim: Goal, allowance: float) -> Tally:
        share = problem.rationed(allowance)
        within = context.within(f"survey {instant}").aiming_at(aim)
        tally = sample(
            _Following(sampler, instant), share, within, never if instant is None else wants_more
        ).tally
        assert tally is not None
        return tally

    if goal.samples is not None:
        samples = int(SURVEY_SAMPLES_SHARE * goal.samples)
        return stage(None, Goal(samples=samples), SURVEY_SAMPLES_SHARE * problem.meter.left)
    allowance = SURVEY_BUDGET_SHARE * problem.meter.left
    first = stage(None, Goal(max(goal.target_cov, 0.1)), allowance)
    if not first.hits:
        return first
    return first + stage(
        _peak(first, problem.question.kind), Goal(SURVEY_SLACK * goal.target_cov), allowance
    )


def _peak(tally: Tally, kind: str) -> int:
    """The highest value that is well supported: one heavy weight does not make a peak."""
    value, error = tally.column(kind)
    return int((value - error / 2).argmax())


def _with_curves(answer: Answer, tally: Tally, problem: Problem, *keys: str) -> Answer:
    """Where no sample got beyond the barrier, the error is unknown rather than zero."""
    time, curves = problem.grid.times[problem.steps], {}
    for key in keys:
        value, error = tally.column(key)
        ceiling = 1.0 if key == "exceedance" else math.inf
        curves[key] = Curve(time, np.minimum(value, ceiling), np.where(value > 0, error, np.nan))
    value, error = tally.column(keys[0])
    rough = int(((error >= ROUGH_COV * value) & (time > 0)).sum())
    warning = (
        f"At {rough} of {len(time)} times too few samples count for the curve or its error to be "
        "trusted; a zero there does not mean impossible. Ask for such a time alone with `at`."
    )
    return replace(answer, curves=curves, warnings=answer.warnings + (warning,) * bool(rough))


def _excursion_statistics(tally: Tally, dt: float) -> dict[str, float]:
    """Each with its standard error; those of ratios and roots are to first order."""
    means, errors = tally.column("excursions")
    unit = float(means[0])  # the squares of tiny values would underflow
    mean = dict(zip(MOMENTS, (means / unit).tolist(), strict=True))
    variance = dict(zip(MOMENTS, ((errors / unit) ** 2).tolist(), strict=True))

    def error_of(key: str, minus_time: float) -> float:
        covariance = (variance[f"time + {key}"] - variance["time"] - variance[key]) / 2
        total = variance[key] - 2 * minus_time * covariance + minus_time**2 * variance["time"]
        return math.sqrt(max(total, 0.0))

    spread = math.sqrt(max(mean["square"] - unit, 0.0) * unit) * dt
    spread_error = error_of("square", 2 * unit) * unit * dt**2 / (2 * spread) if spread else 0.0
    found = {
        "std_time": (spread, spread_error),
        "variance_time": (spread**2, 2 * spread * spread_error),
        "mean_count": (float(means[2]), float(errors[2])),
    }
    if count := mean["count"]:
        found["mean_duration"] = (dt / count, error_of("count", count) * dt / count**2)
    if not tally.diverged_share:
        found["mean_area"] = (float(means[3]) * dt, float(errors[3]) * dt)
    return {
        name: number
        for key, pair in found.items()
        for name, number in zip((key, f"{key}_error"), pair, strict=True)
    }
