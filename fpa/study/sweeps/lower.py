"""Audit the answers at lower thresholds, where other ways of failing may dominate.

A search at every threshold would cost as much as solving each. So some are searched, and each of
the others must pass at the nearest searched threshold on either side.
"""

from fpa.results.types import Answer
from fpa.solvers.context import Context
from fpa.solvers.search.audit import HEAVY, audited, with_integration_error
from fpa.solvers.search.estimate import Audit
from fpa.solvers.search.findings import search
from fpa.study.sweeps.barriers import Barriers

SPACING = 100  # in probability, between searched thresholds; a rule of thumb
NOT_COVERED = "At a neighbouring threshold the sampler did not pass its audit."


def audited_below(
    top: Audit,
    rarest: Answer,
    lower: list[Answer],
    barriers: Barriers,
    values: list[float],
    context: Context,
) -> list[Answer]:
    """`values` run from rare to common, and `lower` holds the answers at all but the first."""
    error = top.findings.integration_error if top.findings else 0.0
    answers = [rarest, *(with_integration_error(answer, error) for answer in lower)]
    if top.sampler.is_exhaustive:
        return answers[1:]
    plain = top.sampler.plain_share()
    heights, anchor = barriers.watched(values)[1].heights, 0
    passes = rarest.converged
    for index, answer in enumerate(answers[1:], 1):
        following = answers[index + 1].estimate if index + 1 < len(answers) else None
        if following and following <= SPACING * (answers[anchor].estimate or 0.0):
            continue
        passed = passes
        # No weight exceeds 1 / plain, so with enough samples nothing can be uncovered.
        passes = HEAVY * answer.samples * (answer.estimate or 0.0) * plain >= 1
        if answer.estimate and not passes:
            stage = context.within(f"audit {values[index]!r}")
            answers[index] = _audited(top, answer, barriers, values[index], heights[index], stage)
            passes = set(answers[index].warnings) == set(answer.warnings)
        for between in range(anchor + 1, index) if not (passed and passes) else ():
            answers[between] = answers[between].objected_to(NOT_COVERED)
        anchor = index
    return answers[1:]


def _audited(
    top: Audit, answer: Answer, barriers: Barriers, value: float, height: float, context: Context
) -> Answer:
    whole = top.problem.meter.parent or top.problem.meter
    problem = barriers.watched([value])[0].metered(whole).integrated_like(top.problem)
    findings = search(top.sampler.explored(problem), context)
    audit = Audit(top.sampler.at_threshold(height), problem, findings, context)
    return audited(answer, problem, findings, audit.coverage, context.goal, top.sampler.remedy)
