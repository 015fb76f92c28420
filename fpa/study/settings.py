"""The parameters and settings of a problem file, by the names that commands give them."""

import json
from dataclasses import dataclass

from pydantic import BaseModel

from fpa.model.symbolic import evaluate
from fpa.spec.document import Document
from fpa.spec.errors import InputError, suggestion
from fpa.spec.expression import Expr, names_in, number
from fpa.spec.overrides import Override
from fpa.spec.problem import ProblemSpec
from fpa.study.plan import Plan

SHORT_NAMES = {"intensity": "excitation", "threshold": "failure"}


def keys_of(name: str, spec: ProblemSpec) -> list[str]:
    """The dotted keys that a name stands for. A parameter hides a short name."""
    if name in spec.parameters:
        return [f"parameters.{name}"]
    if "." in name and "=" not in name:
        return [name]
    if name not in SHORT_NAMES:
        hint = suggestion(name, [*spec.parameters, *SHORT_NAMES])
        raise InputError(
            f"the problem has no parameter '{name}'",
            f"{hint} A setting takes its dotted key, such as excitation.filter.omega.",
        )
    section = SHORT_NAMES[name]
    blocks = enumerate(getattr(spec, section))
    keys = [f"{section}.{i}.{name}" for i, block in blocks if getattr(block, name, None)]
    if not keys:
        raise InputError(f"no input has an {name}", "Name a parameter or a dotted key.", (section,))
    return keys


def given_at(key: str, spec: ProblemSpec) -> object:
    """What the problem holds under a dotted key, or None."""
    node: object = spec
    for part in Override.parse(f"{key}=0").path:
        if isinstance(node, list) and len(node) == 1 and isinstance(part, str):
            node = node[0]
        if isinstance(node, list):
            node = node[part] if isinstance(part, int) and part < len(node) else None
        elif isinstance(node, BaseModel | dict):
            node = dict(node).get(str(part))
        else:
            return None
    return node


@dataclass(frozen=True)
class Variable:
    """A number to differentiate by: the setting itself, or else a factor on its formulas.

    Settings that differ, vary in time or are random have no one value.
    """

    formulas: dict[str, Expr]
    value: float
    is_factor: bool

    @classmethod
    def named(cls, name: str, plan: Plan) -> "Variable":
        spec, constants = plan.document.spec, plan.scope.constants
        formulas = {key: _formula_at(key, spec) for key in keys_of(name, spec)}
        if constants.keys() >= set(names_in(*formulas.values())):
            values = set(map(float, evaluate(list(formulas.values()), constants)))
            if len(values) == 1:
                return cls(formulas, values.pop(), is_factor=False)
        return cls(formulas, 1.0, is_factor=True)

    def set_to(self, value: float, document: Document) -> Document:
        texts = {
            key: json.dumps(f"{value!r}*({formula.text})") if self.is_factor else repr(value)
            for key, formula in self.formulas.items()
        }
        return document.with_overrides(*(f"{key}={text}" for key, text in texts.items()))


def _formula_at(key: str, spec: ProblemSpec) -> Expr:
    given = given_at(key, spec)
    if isinstance(given, Expr):
        return given
    if isinstance(given, int | float) and not isinstance(given, bool):
        return number(given)
    if given is None:
        raise InputError(f"the problem does not set '{key}'", "Check the key.")
    parts = dict(given) if isinstance(given, BaseModel) else {}
    numbers = [f"{key}.{part}" for part, value in parts.items() if isinstance(value, Expr)]
    remedy = f"Name one of {', '.join(numbers)}." if numbers else "Name a numeric setting."
    raise InputError(f"'{key}' is not a single number", remedy)
