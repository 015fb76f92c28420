"""Derivatives of a sampled answer, by central differences of its logarithm.

The logarithm is nearly linear in most settings, so the step can be wide enough to tell the two
sides apart with few samples.

The two sides use common random numbers: dP/dx = P ln(P(x + h) / P(x - h)) / (2 h).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fpa.model.loads import keeping_filters
from fpa.problem import BudgetSpent, Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context, Goal
from fpa.solvers.dispatch import chosen
from fpa.solvers.method import NoAnswer
from fpa.solvers.registry import lookup
from fpa.solvers.sampling.diagnostics import MIN_EFFECTIVE
from fpa.solvers.sampling.driver import sample
from fpa.solvers.sampling.sampler import Sampler
from fpa.solvers.search.estimate import Audit
from fpa.spec.errors import InputError
from fpa.study.plan import Plan
from fpa.study.plan import plan as plan_of
from fpa.study.sensitivity.differences import LogRatio, Pair
from fpa.study.settings import Variable

FIRST_STEP, LARGEST_STEP = 0.02, 0.05  # relative, or absolute for a value of zero (rule of thumb)
# In the logarithm, from the centre to either side (rule of thumb).
IDEAL_CHANGE, LARGEST_CHANGE = 0.25, 0.45
TRIALS = 8  # of a step (rule of thumb)
# By the kind of weights (rule of thumb).
FEWEST_SAMPLES = {"bounded": 256, "equal": 1024, "unbounded": 1024}
MOST_SAMPLES = 8  # times those of the estimate (rule of thumb)
UNRESOLVED = 0.5  # a relative error beyond which zero is within two standard errors
NOT_SMOOTH = ("time", "analysis", "solver", "expect")


def check_request(plan: Plan, names: Sequence[str]) -> None:
    if not (plan.method.prepare or plan.method.choose or plan.method.differentiates_beta):
        raise InputError(
            f"--sensitivity needs a method that averages samples, and {plan.method.name} does not",
            "Use `method: auto`, or compare runs with `fpa sweep parameter`.",
        )
    if plan.problem.question.needs_histories:
        raise InputError(
            "--sensitivity needs one probability or one rate",
            "Ask for a first passage, or give one time in `at`.",
            ("analysis",),
        )
    for name in names:
        if name.partition(".")[0] in NOT_SMOOTH and "." in name:
            raise _not_smooth(name)
        neighbours(plan, name, FIRST_STEP)


def with_sensitivities(
    plan: Plan, problem: Problem, context: Context, answer: Answer, names: Sequence[str]
) -> Answer:
    if not answer.estimate:
        return _objecting(answer, "There is no estimate, so there are no sensitivities.")
    context, found = context.within("sensitivity"), {}
    study = _Study(plan, problem, answer)
    for name in dict.fromkeys(names):
        try:
            found[name], objection = study.derivative(name, context)
        except BudgetSpent:
            objection = "The budget ran out. Raise `solver.max_evaluations`."
        except NoAnswer as reason:
            objection = str(reason)
        if objection:
            answer = _objecting(answer, f"Sensitivity to {name}: {objection}")
        elif found[name]["standard_error"] > UNRESOLVED * abs(found[name]["derivative"]):
            note = f"The sensitivity to {name} is too small to tell from zero with these samples."
            answer = replace(answer, notes=(*answer.notes, note))
    return replace(answer, details=answer.details | {"sensitivities": found})


def _objecting(answer: Answer, warning: str) -> Answer:
    return replace(answer, converged=False, warnings=(*answer.warnings, warning))


def _not_smooth(name: str) -> InputError:
    return InputError(
        f"there is no derivative with respect to {name}: it changes the grid, the number of "
        "random variables or the solver",
        "Compare its values with `fpa sweep parameter`.",
    )


@dataclass(frozen=True)
class _Side:
    value: float
    problem: Problem


def neighbours(plan: Plan, name: str, step: float) -> tuple[_Side, _Side]:
    """The problems a step below and above; at the edge of the valid range, one is the centre."""
    variable, centre = Variable.named(name, plan), plan.problem
    sides, refusals = [], []
    for sign in (-1, 1):
        value = variable.value + sign * step * (abs(variable.value) or 1.0)
        try:
            with keeping_filters(centre.model):
                sides.append(_Side(value, plan_of(variable.set_to(value, plan.document)).problem))
        except InputError as error:
            sides.append(_Side(variable.value, centre))
            refusals.append(error)
    if len(refusals) == 2:
        cause = f"there is no derivative with respect to {name}: {refusals[-1].cause}"
        raise InputError(cause, "Compare its values with `fpa sweep parameter`.")
    if any(_shape(side.problem) != _shape(centre) for side in sides):
        raise _not_smooth(name)
    if any(_is_matched_anew(side.problem, centre) for side in sides):
        raise InputError(
            f"there is no derivative with respect to {name}: the ground motion is matched anew "
            "for each value, and the match's own error would swamp it",
            "Compare its values with `fpa sweep parameter`.",
        )
    if centre.linear is not None and any(side.problem.linear is None for side in sides):
        raise InputError(
            f"any change of {name} makes the linear problem nonlinear",
            "Give it a small value other than zero.",
        )
    return sides[0], sides[1]


def _is_matched_anew(side: Problem, centre: Problem) -> bool:
    pairs = zip(side.model.matches, centre.model.matches, strict=True)
    return any(not a.is_of_record and abs(a.worst[1] - b.worst[1]) > 1e-12 for a, b in pairs)


def _shape(problem: Problem) -> tuple[object, ...]:
    grid = problem.grid
    return grid.dt, grid.steps, problem.dimension, problem.limits, problem.steps.tolist()


class _Study:
    def __init__(self, plan: Plan, problem: Problem, answer: Answer) -> None:
        assert answer.estimate
        self.plan, self.problem, self.answer = plan, problem, answer
        self.estimate = answer.estimate
        self._method = lookup(answer.method) if plan.method.choose else plan.method
        self._audit: Audit | None = None
        self._sampler: Sampler | None = None

    def derivative(self, name: str, context: Context) -> tuple[dict[str, float], str | None]:
        """The entry for the result, and any reason to distrust it."""
        if self._sampler is None:
            choice = chosen(self._method, self.problem, context)
            self._sampler, self.problem = choice.sampler, choice.problem
            self._audit = Audit(choice.sampler, choice.problem, choice.findings, context)
        context = context.within(name)
        step, needed = self._step(name, context)
        low, high = sides = neighbours(self.plan, name, step)
        assert self._audit is not None
        covering = self._audit.samples_needed(self.estimate)
        if not self._audit.is_affordable(2 * covering):
            raise NoAnswer("The sampler does not cover every way of failing. Sweep the setting.")
        pair = self._pair(sides, context)
        goal = Goal(samples=self.plan.goal.samples or int(max(needed, covering)))
        tally = sample(pair, self.problem, context.aiming_at(goal)).tally
        assert tally is not None
        ratio = LogRatio.of(tally)
        if ratio is None:
            raise NoAnswer("No failure was seen on one side. Lower `solver.target_cov`.")
        width, value = high.value - low.value, Variable.named(name, self.plan).value
        slope = ratio.value / width
        error = math.hypot(ratio.error / width, slope * (self.answer.cov or 0.0))
        entry = {
            "value": value,
            "derivative": self.estimate * slope,
            "standard_error": self.estimate * error,
            "elasticity": value * slope,
            "elasticity_error": abs(value) * ratio.error / width,
            "step": width / 2,
        }
        if tally.effective_samples >= MIN_EFFECTIVE:
            return entry, None
        return entry, f"Only {tally.effective_samples:.0f} samples carry it. Ask for more samples."

    @property
    def _fewest(self) -> int:
        assert self._sampler is not None
        return FEWEST_SAMPLES[self._sampler.weights]

    def _step(self, name: str, context: Context) -> tuple[float, int]:
        """A step that changes the answer just enough, and the samples that it needs."""
        samples, step = max(self._fewest, self.answer.samples // 4), FIRST_STEP
        # The estimate stands for the centre, so its error can pass for a change.
        tolerated = LARGEST_CHANGE + 3 * (self.answer.cov or 0.0)
        for trial in range(TRIALS):
            stage = context.within(f"trial {trial}").aiming_at(Goal(samples=samples))
            tally = sample(
                self._pair(neighbours(self.plan, name, step), context), self.problem, stage
            ).tally
            assert tally is not None
            ratio = LogRatio.of(tally)
            if ratio is None:
                step /= 8
                continue
            change = max(abs(math.log(side / self.estimate)) for side in (ratio.low, ratio.high))
            if change <= tolerated + 3 * tally.cov:
                half = abs(ratio.value) / 2 + ratio.error / 2
                wider = min(IDEAL_CHANGE / half, LARGEST_STEP / step)
                return step * wider, self._samples(ratio, tally.samples, wider)
            step *= IDEAL_CHANGE / change
        raise NoAnswer("The answer jumps, or too few failures were seen to choose a step.")

    def _samples(self, trial: LogRatio, samples: int, wider: float) -> int:
        """Enough for the target, within a cap; the variance of a difference grows as its step."""
        least = max(self.answer.samples, self._fewest)
        signal = max(abs(trial.value), 1e-9) * self.plan.goal.target_cov
        needed = samples * (trial.error / signal) ** 2 / min(wider, wider**2)
        return int(min(max(needed, least), MOST_SAMPLES * least))

    def _pair(self, sides: tuple[_Side, _Side], context: Context) -> Pair:
        low, high = (side.problem.integrated_like(self.problem) for side in sides)
        return Pair((self._sampler_at(low, context), self._sampler_at(high, context)), (low, high))

    def _sampler_at(self, side: Problem, context: Context) -> Sampler:
        """A sampler may be built on facts of its own problem, and be biased on any other."""
        assert self._sampler is not None
        side = side.metered(self.problem.meter)
        assert self._method.prepare is not None
        return self._sampler.for_neighbour(side) or self._method.prepare(side, context)
