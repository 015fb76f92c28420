"""Solve a window like any problem, then sample it again with the whole run in view."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from fpa.problem import Problem
from fpa.results.types import Answer, SweepPoint
from fpa.solvers.context import Context, Goal, Journal
from fpa.solvers.method import NoAnswer
from fpa.solvers.sampling.answer import answer_of
from fpa.solvers.sampling.driver import sample
from fpa.solvers.sampling.sampler import Sampler
from fpa.solvers.sampling.tally import Progress, Tally
from fpa.solvers.search.audit import tolerance
from fpa.study.extras import Extras
from fpa.study.plan import Plan
from fpa.study.run import answered
from fpa.study.storms.checks import window_checked
from fpa.study.storms.discount import Discount
from fpa.study.storms.extension import Extended
from fpa.study.storms.long_term import with_contributions
from fpa.study.storms.milder import Milder, group_size
from fpa.study.storms.over_parameters import ExtendedOverParameters
from fpa.study.storms.plateau import Plateau
from fpa.study.storms.scaling import Scaled, first_passage_curve, scaled, with_estimate
from fpa.study.storms.window import Window

FIRST_BUDGET = 0.7  # of the evaluations, so that some are left for the second stage
UNCONFIRMED = (
    "There are too few samples to show that failures come at a steady rate. "
    "Raise `solver.max_evaluations`."
)


class _Stages(Journal):
    """Passes everything on to the run's journal, and notes which sampler each stage uses."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._opened: dict[str, tuple[object, Problem]] = {}
        self._tallies: dict[str, Tally] = {}

    def load(self, stage: str, sampler: object, problem: Problem) -> Progress | None:
        self._opened[stage] = sampler, problem
        progress = self._journal.load(stage, sampler, problem)
        if progress and progress.tally:
            self._tallies[stage] = progress.tally
        return progress

    def save(self, stage: str, progress: Progress) -> None:
        assert progress.tally is not None
        self._tallies[stage] = progress.tally
        self._journal.save(stage, progress)

    def point(self, stage: str, inputs: object, solve: Callable[[], SweepPoint]) -> SweepPoint:
        return self._journal.point(stage, inputs, solve)

    def behind(self, answer: Answer) -> tuple[Sampler, Problem, Tally] | None:
        """The stage whose samples gave this answer."""
        for stage, tally in reversed(self._tallies.items()):
            sampler, problem = self._opened[stage]
            is_same = isinstance(sampler, Sampler) and sampler.name == answer.method
            if is_same and tally.samples == answer.samples:
                assert isinstance(sampler, Sampler)
                return sampler, problem, tally
        return None


@dataclass(frozen=True)
class Solved:
    """A window's own answer, with the sampler that gave it and that sampler's tally."""

    window: Window
    problem: Problem
    answer: Answer
    source: tuple[Sampler, Problem, Tally] | None

    @classmethod
    def of(cls, plan: Plan, window: Window, context: Context, extras: Extras) -> "Solved":
        meter, stages = plan.problem.meter, _Stages(context.journal)
        first = replace(context, journal=stages, is_headline=False)
        problem, answer = answered(plan, plan.problem.rationed(FIRST_BUDGET * meter.left), first)
        problem = problem.metered(meter)
        checked = window_checked(plan, problem, context, answer, extras)
        return cls(window, problem, checked, stages.behind(answer))

    @property
    def plateau_share(self) -> float:
        """Of the failures in the window."""
        assert self.source is not None
        mass = self.source[2].by_step[0]
        return float(mass[self.window.opening + 1 :].sum() / mass.sum())

    def extended(self, context: Context) -> tuple[Answer, Plateau | None]:
        """The answer for the whole run, and the test of the plateau if the answer rests on one."""
        first, window, dt = self.answer, self.window, self.problem.grid.dt
        if not first.estimate or first.cov == 0:
            return _bounded(first, window), None
        if self.source is None:
            raise NoAnswer(f"The samples of {first.method} cannot be extended. Use `method: auto`.")
        problem = self.source[1].metered(self.problem.meter)
        sampler, milder = _extension(self.source[0], problem, window, context)
        goal = context.goal
        if goal.samples is not None and isinstance(sampler, ExtendedOverParameters):
            goal = Goal(samples=max(2, goal.samples // sampler.group))
        # What the solver has added to its sampling error, such as that of the integration.
        added = math.sqrt(max((first.cov or 0.0) ** 2 - self.source[2].cov ** 2, 0.0))

        def total_cov(found: Scaled) -> float:
            return math.hypot(found.cov, found.extrapolation_error, added)

        def wants_more(progress: Progress) -> bool:
            assert progress.tally is not None
            if goal.samples is not None:
                return False
            if milder and _lacks_samples(sampler, milder, first, progress.tally, problem, goal):
                return True
            found = scaled(sampler, progress.tally, dt)
            if found.plateau and not found.plateau.is_confirmed:
                return not found.plateau.is_rejected
            return total_cov(found) > goal.target_cov and found.cov > goal.target_cov / 3

        progress = sample(sampler, problem, context.within("whole run").aiming_at(goal), wants_more)
        second, tally = answer_of(sampler, problem, progress, goal), progress.tally
        assert tally is not None
        if not second.estimate or second.cov is None:
            raise NoAnswer(f"Too few failures were seen after t = 0. {sampler.remedy}")
        found = scaled(sampler, tally, dt)
        second = with_estimate(second, found.probability, total_cov(found))
        unseen, room = first.details.get("unseen_share", 0.0), 0.0
        if milder:
            # What the window's audit left uncovered in a milder layer is counted with that layer.
            unseen *= 1.0 if milder.layers else milder.leverage(tally.mean)
            share, room = milder.unseen(tally.samples * sampler.group, tally.mean)
            second, unseen = second.objected_to(*milder.objections), unseen + share
        cov = max(goal.target_cov, second.cov or 0.0)
        second = _with_unseen(second, unseen, room, cov, not first.converged)
        answer = replace(
            second,
            converged=first.converged and second.converged,
            warnings=tuple(dict.fromkeys((*second.warnings, *first.warnings))),
            notes=first.notes,
            curves={"first_passage": first_passage_curve(sampler, tally, found, dt)},
            realisations=first.realisations,
            details=found.rate | first.details | second.details | _about(found),
            arrays=first.arrays,
        )
        if isinstance(sampler, ExtendedOverParameters):
            answer = with_contributions(answer, problem.model.parameters, tally)
        if found.plateau and not found.plateau.is_confirmed and not found.plateau.is_rejected:
            remedy = UNCONFIRMED.replace("max_evaluations", "samples") if goal.samples else None
            answer = answer.objected_to(remedy or UNCONFIRMED)
        return answer, found.plateau


def _extension(
    sampler: Sampler, problem: Problem, window: Window, context: Context
) -> tuple[Extended, Milder | None]:
    if not problem.model.parameters.stated:
        return Extended(sampler, window), None
    if not window.rest:
        return ExtendedOverParameters(sampler, window, 1, Discount.none(problem)), None
    milder = Milder.of(sampler, problem, window, context.within("milder"))
    group = group_size(milder, problem, window, context.rng("group"))
    return ExtendedOverParameters(milder.sampler, window, group, milder.discount), milder


def _lacks_samples(
    sampler: Extended, milder: Milder, first: Answer, tally: Tally, problem: Problem, goal: Goal
) -> bool:
    """Whether the audits need more, and the budget allows them."""
    shared = Goal(goal.target_cov / (1 + len(milder.layers)))  # what they leave uncovered adds up
    needed = [layer.samples_needed(tally.mean, shared) for layer in milder.layers]
    if sampler.weights == "unbounded":
        needed.append(first.samples * milder.leverage(tally.mean))
    lacking = max(needed, default=0.0) / sampler.group - tally.samples
    return 0 < lacking * sampler.cost() <= problem.meter.left


def _with_unseen(answer: Answer, share: float, room: float, cov: float, is_known: bool) -> Answer:
    """`share` of the estimate is likely to be missing; `room` may be, if that matters."""
    assert answer.estimate and answer.ci95
    matters = share > tolerance(cov)
    if matters or not answer.converged:
        share = max(share, room)
    answer = replace(
        answer, ci95=(answer.ci95[0], min(answer.ci95[1] + share * answer.estimate, 1.0))
    )
    if is_known or not matters:
        return answer
    return answer.objected_to(
        "The estimate may be too low: failures that are rare in the window, and that the sampler "
        "misses, count for more in the whole run. Raise `solver.max_evaluations`."
    )


def _about(found: Scaled) -> dict[str, object]:
    if found.plateau is None:
        return {}
    trend = {"trend": found.plateau.trend, "error": found.plateau.error}
    return {"extrapolation_error": found.extrapolation_error, "plateau": trend}


def _bounded(answer: Answer, window: Window) -> Answer:
    """With no failure seen, a bound for the window holds for each stretch of the run."""
    if answer.upper_bound is None or not window.rest:
        return replace(answer, curves={})
    bound = min(answer.upper_bound * (1 + window.rest / window.plateau), 1.0)
    warning = f"No failure was seen in the window: for the whole run the bound is {bound:.2g}."
    return replace(answer, ci95=(0.0, bound), curves={}).objected_to(warning)
