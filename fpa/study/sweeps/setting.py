"""One setting of a problem, at the values that a sweep gives it."""

import json
from dataclasses import dataclass, replace

from fpa.results.types import SweepPoint
from fpa.solvers.context import Context
from fpa.spec.datafiles import DataFileSpec
from fpa.spec.document import Document
from fpa.spec.errors import InputError
from fpa.spec.fields import Block
from fpa.spec.overrides import Override
from fpa.spec.static import DYNAMIC_KEYS
from fpa.study.plan import Plan, plan
from fpa.study.settings import given_at, keys_of
from fpa.study.sweeps.points import solved_alone


@dataclass(frozen=True)
class Setting:
    name: str
    document: Document
    keys: list[str]
    is_root: bool = False  # whether the values are the square roots of what the keys are set to

    @classmethod
    def named(cls, name: str, document: Document) -> "Setting":
        """`name` is a parameter, `intensity`, `threshold` or a dotted key."""
        setting = cls(name, document, keys_of(name, document.spec))
        if not setting.is_file:
            _check_keys(name, setting.keys, document)
        return setting

    @property
    def is_file(self) -> bool:
        return isinstance(given_at(self.keys[0], self.document.spec), DataFileSpec)

    def rooted(self) -> "Setting":
        return replace(self, name=f"sqrt({self.name})", is_root=True)

    def planned(self, value: float | str) -> Plan:
        text = as_yaml(float(value) ** 2 if self.is_root else value)
        return plan(self.document.with_overrides(*(f"{key}={text}" for key in self.keys)))


def solved(value: float | str, planned: Plan, context: Context) -> SweepPoint:
    with planned.document.locating():
        return solved_alone(value, planned, planned.problem, context)


def as_yaml(value: float | str) -> str:
    """Settings that count something take whole numbers only."""
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return json.dumps(int(value) if is_whole else value, ensure_ascii=False)


def _check_keys(name: str, keys: list[str], document: Document) -> None:
    path = Override.parse(f"{keys[0]}=0").path
    if path[0] == "expect" or path in (("solver", "seed"), ("solver", "method")):
        remedy = "`fpa sweep methods` compares methods, and --set fixes the seed."
        raise InputError(f"{name} cannot be swept", remedy)
    if document.spec.is_static and path[0] in (*DYNAMIC_KEYS, "analysis"):
        raise InputError(f"a static problem has no `{path[0]}`", "Sweep a parameter.")
    given = [given_at(key, document.spec) for key in keys]
    if isinstance(given[0], Block):
        raise InputError(
            f"{name} is not a single number", f"Name one of its keys, as in {keys[0]}.mean."
        )
    if len({getattr(each, "text", "") for each in given}) > 1:
        raise InputError(
            f"{name} stands for {len(keys)} settings that differ",
            f"Name one, such as {keys[0]}, or make them multiples of a parameter.",
        )
