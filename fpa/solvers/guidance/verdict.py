"""What a guided answer says of its guide: how well it predicts, and what the check could see."""

from dataclasses import replace

import numpy as np

from fpa.engine.guidance import Guide
from fpa.problem import Problem
from fpa.results.types import Answer
from fpa.solvers.guidance.check import FEWEST_CALLS, Check
from fpa.solvers.guidance.survey import Comparison, Rarity

UNCHECKED = (
    "The guide was checked on only {} responses of the model, short of {}, so a way of failing "
    "that it lacks may have been missed. {}"
)
REMEDY = "Give a `guide` that has it too, or raise `solver.max_evaluations` to 100,000."
EXPOSED = (
    "The estimate may be far too low: the model has a way of failing that its guide lacks. With "
    "the randomness raised, it failed on {} of {} paths that the guide took to be safe. {}"
)
OUTLIERS = (
    "The estimate may be too low by {:.0%}: the model has some behaviour that its guide lacks. "
    "With the randomness raised, a few paths came far nearer to failure than predicted. {}"
)
BLIND_SPOT = (
    "The search for other ways of failing ran on the guide. The model itself was checked on {} "
    "paths that the guide took to be safe with the randomness raised {:.1f} times, and passed. A "
    "way of failing that the guide lacks, and that takes under {:.1%} of such paths, would not be "
    "seen."
)


def with_verdict(
    answer: Answer, guide: Problem, tested: Comparison, rarity: Rarity, check: Check
) -> Answer:
    assert isinstance(guide.engine, Guide)
    near, checked = tested.peaks, check.peaks.peaks
    errors = np.diff(np.clip(near, -2.0, 2.0), axis=1)
    record = {
        "form": guide.engine.summary,
        "fitted": guide.engine.fitted_values,
        "probability": float(np.exp(-rarity.barrier)),
        "bias": float(-errors.mean()),
        "scatter": float(errors.std(ddof=1)),
        "check": {
            "calls": check.calls,
            "inflation": check.inflation,
            "failures": check.failures,
            "outlying_share": check.outlying_share,
            "unanswered": check.unanswered,
        },
    }
    notes = [
        f"The guide is {record['form']}. On {len(near)} paths near failure that it was not fitted "
        f"to, its peaks were off by {record['bias']:+.1%} of the barrier, with a scatter of "
        f"{record['scatter']:.1%}."
    ]
    objection = _objection(check)
    if check.is_needed and objection is None:
        notes.append(BLIND_SPOT.format(len(checked), check.inflation, check.bound))
    arrays = answer.arrays | {"guide_peaks": near, "guide_check_peaks": checked}
    answer = replace(answer, notes=(*answer.notes, *notes), arrays=arrays).with_details(
        guide=record
    )
    if answer.ci95 is not None:
        is_exposed = check.failures and objection
        room = check.bound if is_exposed else 2 * check.outlying_share * (answer.estimate or 0)
        answer = replace(answer, ci95=(answer.ci95[0], min(1.0, answer.ci95[1] + room)))
    return answer if objection is None else answer.objected_to(objection)


def _objection(check: Check) -> str | None:
    answered = check.calls - check.unanswered
    if not check.is_passed:
        if check.failures:
            return EXPOSED.format(check.failures, answered, REMEDY)
        return OUTLIERS.format(check.outlying_share, REMEDY)
    if check.is_thorough:
        return None
    remedy = "Raise `solver.max_evaluations`."
    if check.unanswered > answered / 5:
        remedy = f"The model gave none for {check.unanswered} stronger loads; make it more robust."
    return UNCHECKED.format(answered, FEWEST_CALLS, remedy)
