"""Rank the samplers by the counted work that their pilots predict, repairing each on the way."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace

from fpa.model.modes import filter_states, has_sharp_filter
from fpa.problem import BudgetSpent, Problem
from fpa.results.types import Answer
from fpa.solvers.context import Context
from fpa.solvers.dispatch import NOTHING_FOUND
from fpa.solvers.method import Choice, Method, NoAnswer
from fpa.solvers.monte_carlo import MonteCarlo
from fpa.solvers.pilots import Pilot, pilot
from fpa.solvers.registry import lookup
from fpa.solvers.sampling.sampler import Sampler
from fpa.solvers.sampling.tally import Tally
from fpa.solvers.search.estimate import Audit
from fpa.solvers.search.findings import Findings, search
from fpa.solvers.search.repair import repaired
from fpa.solvers.search.rough import rough_interval
from fpa.solvers.search.variables import switches_of

# Rules of thumb, checked on the calibration.
PLAIN_PILOT = 1024
WEIGHTED_PILOT = 2048
SUBSET_PILOT = 4096
PLAIN_IS_CHEAPEST = 12_000  # evaluations; setting up any other method costs about as much
PLAIN_BEHIND_FILTER = 70_000  # the same where a law has so many features that learning is slow
GOOD_AT_ONCE, GOOD_ENOUGH = 25_000, 60_000  # too few to repay a second, or a later, pilot
MANY_STATES = 12  # with 60, a law took 79,000 evaluations to 5%, and design points 3,500
OVERRUN = 3  # times the predicted cost, after which the next method gets its turn
MOST_TURNS = 3  # further ones, for a sampler that is repaired each time


class Contest:
    def __init__(self, problem: Problem, context: Context, excluded: Collection[str] = ()) -> None:
        self.problem, self.context, self.excluded = problem, context, excluded
        self.findings = context.findings
        self._pilots: list[Pilot] = []
        self._remarks: list[str] = []
        self._running: Pilot | None = None
        self._postponed: dict[str, Sampler] = {}
        self._turns: Counter[str] = Counter()

    def choices(self) -> Iterator[Choice]:
        """The best sampler first, then the fallbacks. Raises NoAnswer if none has a chance."""
        problem, context = self.problem, self.context
        for method in self._applicable("directional_is", "au_beck"):
            assert method.prepare is not None
            reason = "the system is linear and the load Gaussian"
            yield Choice(method.prepare(problem, context), problem, None, reason)
            return
        plain = pilot(MonteCarlo(), problem, context, PLAIN_PILOT)
        set_up = PLAIN_BEHIND_FILTER if has_sharp_filter(problem.model) else PLAIN_IS_CHEAPEST
        if plain.cost <= set_up:
            reason = f"failure is common ({plain.tally.hits} of {plain.tally.samples} pilot paths)"
            yield Choice(plain.sampler, problem, self.findings, reason)
            return
        self.findings = (self.findings or search(problem, context)).with_count(plain.tally)
        self._enter(replace(plain, cost=min(plain.cost, self._counting_cost(self.findings))))
        yield from self._by_cost()
        yield self._last_resort(plain)

    def _counting_cost(self, findings: Findings) -> float:
        if not (findings.estimate and self.problem.question.is_union):
            return math.inf
        return 2 / findings.estimate / self.context.goal.target_cov**2  # twice, as it is rough

    def _by_cost(self) -> Iterator[Choice]:
        untried, tried = self._candidates(), 0
        while True:
            while untried and self._is_worth_another_pilot(tried):
                tried += self._try(untried.pop(0), untried)
            if math.isinf(self._cheapest()):
                return
            self._running = best = min(self._pilots, key=lambda entry: entry.cost)
            self._pilots = [entry for entry in self._pilots if entry is not best]
            if best.sampler.is_exhaustive and best.cost > 10 * self.problem.meter.left:
                continue  # counting would end with a c.o.v. three times the target
            reason = f"its pilot was the cheapest ({'; '.join(self._remarks)})"
            is_last = not (
                best.sampler.is_repairable and self._turns[best.sampler.name] < MOST_TURNS
            )
            is_last &= not untried and self._cheapest() > self.problem.meter.left
            allowance = OVERRUN * max(best.cost, PLAIN_IS_CHEAPEST)
            allowance = math.inf if is_last or best.sampler.is_exhaustive else allowance
            yield Choice(best.sampler, best.problem, self.findings, reason, allowance)

    def note(self, answer: Answer, tally: Tally | None, spent: int) -> None:
        """Keep an abandoned sampler's failures. It competes again, repaired from them if it can."""
        tried = self._running
        if self.findings is None or tally is None or tried is None:
            return
        self.findings = self.findings.with_witnesses(tally, self.problem)
        slowness = ((answer.cov or 0.0) / self.context.goal.target_cov) ** 2
        if not self._repair(tried) and slowness > 1 and self._turns[tried.sampler.name] == 1:
            self._pilots.append(replace(tried, cost=spent * slowness))

    def _repair(self, tried: Pilot) -> bool:
        """Whether the latest failures led to a new sampler, which then has a pilot of its own."""
        assert self.findings is not None
        name, problem = tried.sampler.name, tried.problem
        self._turns[name] += 1
        if self._turns[name] > MOST_TURNS:
            return False
        stage = self.context.within(f"{name} turn {self._turns[name]}")
        share = problem.rationed(problem.meter.left / 2)
        sampler, self.findings = repaired(tried.sampler, share, self.findings, stage)
        if sampler is not tried.sampler:
            with suppress(BudgetSpent):
                self._pilot(sampler, problem, stage)
        return sampler is not tried.sampler

    def _applicable(self, *names: str) -> list[Method]:
        methods = (lookup(name) for name in names if name not in self.excluded)
        return [method for method in methods if method.obstacle(self.problem) is None]

    def _candidates(self) -> list[Method]:
        """Feedback comes late where design points are exact, or where a law is slow to learn."""
        problem = self.problem
        names = ["orthogonal_plane" if problem.question.kind == "crossing_rate" else "mixture_is"]
        is_large = len(problem.model.states) - len(filter_states(problem.model)) > MANY_STATES
        is_late = problem.differentiable and (is_large or not problem.streaming)
        names.insert(int(is_late), "feedback_is")
        is_small = len(switches_of(problem)) == problem.dimension
        names.insert(0 if is_small else 2, "adaptive_is")
        return self._applicable(*names, "subset")

    def _is_worth_another_pilot(self, tried: int) -> bool:
        """Not if the best so far fits into the budget, and would no longer do so afterwards."""
        cheapest, left = self._cheapest(), self.problem.meter.left
        if tried < 2:  # the first two candidates suit most problems, and are quickly set up
            return not tried or cheapest > GOOD_AT_ONCE or self._running is not None
        return cheapest > GOOD_ENOUGH and not cheapest < left < 2 * cheapest + GOOD_ENOUGH

    def _cheapest(self) -> float:
        return min((entry.cost for entry in self._pilots), default=math.inf)

    def _try(self, method: Method, untried: list[Method]) -> bool:
        """Whether the method got as far as its pilot."""
        assert self.findings is not None and method.prepare is not None
        context = self.context.within(method.name)
        try:
            problem = method.adapt(self.problem)
            share = problem.rationed(problem.meter.left / 2)
            sampler = self._postponed.get(method.name) or method.prepare(share, context)
            if untried and self._postpones(sampler, problem, context):
                untried.insert(1, method)
                return False
            sampler, self.findings = repaired(sampler, share, self.findings, context)
            self._pilot(sampler, problem, context)
        except (BudgetSpent, NoAnswer):
            self._remarks.append(f"{method.name} could not be set up")
            return False
        if sampler.is_repairable and self._pilots[-1].cost > GOOD_ENOUGH:
            self._repair(self._pilots[-1])  # its heaviest weights show where it is poor
        return True

    def _postpones(self, sampler: Sampler, problem: Problem, context: Context) -> bool:
        """Behind a sharp filter, feedback misses a short group of waves, and repairs are slow.

        Design points suit such a group, so they get their turn before a poor first law is repaired.
        """
        if self._postponed or self._pilots[1:] or not has_sharp_filter(problem.model):
            return False
        self._postponed[sampler.name] = sampler
        glance = pilot(sampler, problem, context.within("unrepaired"), _pilot_size(sampler))
        return glance.cost > GOOD_ENOUGH

    def _pilot(self, sampler: Sampler, problem: Problem, context: Context) -> None:
        """It must also pass the audit, whose failures tell the cost if the pilot is too short."""
        tried = pilot(sampler, problem, context, _pilot_size(sampler))
        if not sampler.is_chained and tried.tally.hits:
            audit = Audit(sampler, problem, self.findings, context)
            if math.isfinite(tried.cost):
                needed = audit.samples_needed(tried.tally.mean)
                tried = replace(tried, cost=max(tried.cost, needed * sampler.cost()))
            else:
                tried = replace(tried, cost=audit.samples_foreseen() * sampler.cost())
        self._enter(tried)

    def _enter(self, tried: Pilot) -> None:
        assert self.findings is not None
        self.findings = self.findings.with_witnesses(tried.tally, self.problem)
        self._pilots.append(tried)
        name, fault = (
            tried.sampler.name,
            "unhealthy weights" if tried.tally.hits > 2 else "too few failures",
        )
        cost = f"{float(f'{tried.cost:.2g}'):,.0f}"
        self._remarks.append(
            f"{name} would need {cost} evaluations"
            if math.isfinite(tried.cost)
            else f"{name} had {fault}"
        )

    def _last_resort(self, plain: Pilot) -> Choice:
        """The pilot with the most to show, or else counting, unless that would see nothing."""
        assert self.findings is not None
        reason = f"no pilot did better ({'; '.join(self._remarks)})"
        self._running = None
        best = max(self._pilots, key=lambda entry: entry.tally.effective_samples, default=plain)
        if not best.tally.hits:
            if not self.findings.is_thorough:
                raise BudgetSpent
            if rough_interval(self.findings)[1] * self.problem.meter.left < 10:
                raise NoAnswer(
                    "No sampler could be led to the failures."
                    if self.findings.estimate
                    else NOTHING_FOUND
                )
            best = plain
        return Choice(best.sampler, best.problem, self.findings, reason)


def _pilot_size(sampler: Sampler) -> int:
    return SUBSET_PILOT if sampler.is_chained else max(512, int(WEIGHTED_PILOT / sampler.cost()))
