"""The `failure` block as criteria. A group of outputs gives one criterion for each member."""

from collections.abc import Sequence

import numpy as np

from fpa.model.criteria import Criterion
from fpa.model.equations import Equations
from fpa.model.symbolic import evaluate, substitute
from fpa.model.systems.outputs import resolved
from fpa.model.systems.setting import Setting
from fpa.model.systems.stops import without_reactions
from fpa.spec.errors import InputError, under
from fpa.spec.expression import Expr, names_in, symbol
from fpa.spec.parser import NAME
from fpa.spec.problem import MAX_CRITERIA, FailureSpec


def build_criteria(
    failure: Sequence[FailureSpec], system: Equations, setting: Setting
) -> tuple[Criterion, ...]:
    """Their outputs still name the inputs."""
    criteria: dict[str, Criterion] = {}
    known = [*system.derivatives, *system.groups]
    for index, given in enumerate(failure):
        with under("failure", index):
            threshold = _threshold(given, setting)
            for name, formula in _members(given, system, setting, MAX_CRITERIA - len(criteria)):
                if given.name and name in criteria:
                    raise InputError(f"two criteria are named '{name}'", "Rename one.", ("name",))
                while name in criteria:
                    name = f"{name} ({len(criteria) + 1})"
                output = resolved(formula, system.outputs, setting, "output", also=known)
                setting.refuse_impulse(output, "output", what="output")
                output = without_reactions(output, system.reactions, setting.scope)
                criteria[name] = Criterion(name, output, threshold, given.side)
    return tuple(criteria.values())


def _members(
    given: FailureSpec, system: Equations, setting: Setting, room: int
) -> list[tuple[str, Expr]]:
    groups = [name for name in names_in(given.output) if name in system.groups]
    if len(groups) > 1:
        raise InputError(
            f"'{groups[0]}' and '{groups[1]}' are both groups of outputs",
            "Use one group in a criterion.",
            ("output",),
        )
    if (len(system.groups[groups[0]]) if groups else 1) > room:
        raise InputError(
            f"this makes more than the limit of {MAX_CRITERIA:,} criteria",
            "Name the outputs that matter.",
            ("output",),
        )
    if not groups:
        return [(given.name or given.output.text, given.output)]
    setting.refuse_taken(groups[0], "output")

    def one(member: str) -> tuple[str, Expr]:
        text = NAME.sub(lambda word: member if word[0] == groups[0] else word[0], given.output.text)
        (output,) = substitute([given.output], {groups[0]: symbol(member)})
        return f"{given.name}: {member}" if given.name else text, output

    return [one(member) for member in system.groups[groups[0]]]


def _threshold(given: FailureSpec, setting: Setting) -> Expr:
    scope = setting.scope
    threshold = scope.formula(given.threshold, "threshold", also=["t"])
    (barrier,) = evaluate(
        [threshold], {**scope.constants, **scope.medians, "t": setting.grid.times}
    )
    if not np.isfinite(barrier).all():
        raise InputError(
            "the threshold is not finite at every grid time",
            "Look for a division by zero or the root of a negative number.",
            ("threshold",),
        )
    if given.side == "both" and (barrier < 0).all():
        raise InputError(
            "with `side: both` a negative threshold is always exceeded",
            "Give its absolute value.",
            ("threshold",),
        )
    return threshold
