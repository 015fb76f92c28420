"""The user's own state equations."""

from fpa.model.equations import Equations
from fpa.model.scope import dependency_order
from fpa.model.symbolic import substitute
from fpa.model.systems.setting import Setting
from fpa.spec.errors import InputError, suggestion, under
from fpa.spec.expression import Expr, names_in
from fpa.spec.systems import EquationsSpec


def build(given: EquationsSpec, setting: Setting) -> Equations:
    _refuse_clashes(given, setting)
    scope = setting.scope
    known = {"t", *setting.inputs, *given.states, *given.outputs}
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


def _refuse_clashes(given: EquationsSpec, setting: Setting) -> None:
    for name in given.states:
        setting.refuse_taken(name, "states", name)
    for name in given.outputs:
        setting.refuse_taken(name, "outputs", name)
        if name in given.states:
            raise InputError(f"'{name}' is already a state", "Rename one.", ("outputs", name))
