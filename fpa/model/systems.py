"""The `system` block as equations."""

from collections.abc import Sequence

from fpa.model.equations import Equations
from fpa.model.scope import Scope, dependency_order
from fpa.model.symbolic import substitute
from fpa.spec import systems as spec
from fpa.spec.errors import InputError, suggestion, under
from fpa.spec.expression import Expr, names_in


def build_system(given: spec.SystemSpec, scope: Scope, inputs: Sequence[str]) -> Equations:
    return _equations(given, scope, inputs)


def _equations(given: spec.EquationsSpec, scope: Scope, inputs: Sequence[str]) -> Equations:
    _refuse_clashes(given, scope, inputs)
    known = {"t", *inputs, *given.states, *given.outputs}
    outputs: dict[str, Expr] = {}

    def resolved(formula: Expr, *key: str) -> Expr:
        return substitute([scope.formula(formula, *key, also=known)], outputs)[0]

    with under("outputs"):
        for name in dependency_order({k: names_in(v) for k, v in given.outputs.items()}):
            outputs[name] = resolved(given.outputs[name], name)
    for name, value in given.initial.items():
        if name not in given.states:
            raise InputError(
                f"'{name}' is not a state", suggestion(name, given.states), ("initial", name)
            )
        scope.typical(value, "initial", name)
    return Equations(
        {name: resolved(rate, "states", name) for name, rate in given.states.items()},
        {name: scope.formula(value) for name, value in given.initial.items()},
        outputs,
    )


def _refuse_clashes(given: spec.EquationsSpec, scope: Scope, inputs: Sequence[str]) -> None:
    taken = dict.fromkeys([*scope.constants, *scope.uncertain], "a parameter")
    taken |= dict.fromkeys(inputs, "an input")
    for key, names in (("states", given.states), ("outputs", given.outputs)):
        for name in names:
            if name in taken:
                raise InputError(f"'{name}' is already {taken[name]}", "Rename one.", (key, name))
        taken |= dict.fromkeys(names, "a state")
