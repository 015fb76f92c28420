"""The names that an expression of the problem file may use, and their values."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from fpa.model.symbolic import evaluate, substitute
from fpa.spec.errors import InputError, suggestion, under
from fpa.spec.expression import Expr, names_in, symbol
from fpa.spec.files import FileStore


@dataclass
class Scope:
    """Parameters: `constants` have values; `uncertain` ones are formulas in random variables.

    Each method takes the key of the expression, relative to the enclosing `under` blocks.
    """

    files: FileStore = field(default_factory=FileStore)
    constants: dict[str, float] = field(default_factory=dict)
    uncertain: dict[str, Expr] = field(default_factory=dict)
    medians: dict[str, float] = field(default_factory=dict)
    file_warnings: list[str] = field(default_factory=list)  # from the data files read so far

    def __contains__(self, name: str) -> bool:
        return name in self.constants or name in self.uncertain

    def add_random(self, name: str, median: float) -> None:
        self.uncertain[name] = symbol(name)
        self.medians[name] = median

    def add_formula(self, name: str, formula: Expr) -> None:
        if self.is_random(formula):
            self.uncertain[name] = self.formula(formula, name)
        else:
            self.constants[name] = self.number(formula, name)

    def is_random(self, formula: Expr) -> bool:
        return any(name in self.uncertain for name in names_in(formula))

    def formula(self, formula: Expr, *key: str | int, also: Collection[str] = ()) -> Expr:
        """An expression in the parameters, random ones included, and the names in `also`."""
        for name in names_in(formula):
            if name in self or name in also:
                continue
            if name == "t":
                raise InputError("this value cannot vary in time", "Remove 't'.", key)
            known = [*self.constants, *self.uncertain, *(n for n in also if n.isidentifier())]
            raise InputError(f"unknown name '{name}'", suggestion(name, known), key)
        return substitute([formula], self.uncertain)[0]

    def typical(self, formula: Expr, *key: str | int) -> float:
        """The value with random parameters at their medians."""
        (value,) = evaluate([self.formula(formula, *key)], self.constants | self.medians)
        if not math.isfinite(value):
            raise InputError(
                f"the value is {float(value)}",
                "Look for a division by zero, an overflow or the root of a negative number.",
                key,
            )
        return float(value)

    def number(self, formula: Expr, *key: str | int) -> float:
        if self.is_random(formula):
            raise InputError("this value cannot be random", "Use fixed parameters here.", key)
        return self.typical(formula, *key)

    def positive(self, formula: Expr, *key: str | int) -> float:
        self.positive_formula(formula, *key)
        return self.number(formula, *key)

    def positive_formula(self, formula: Expr, *key: str | int, or_zero: bool = False) -> Expr:
        """An expression in the parameters, random ones included, whose typical value is > 0."""
        value = self.typical(formula, *key)
        if value < 0 or (value == 0 and not or_zero):
            cause = f"{value:g} is {'negative' if value else 'not positive'}"
            raise InputError(cause, "Give a positive value.", key)
        return self.formula(formula, *key)

    def count(self, formula: Expr, *key: str | int) -> int:
        value = self.positive(formula, *key)
        if not math.isclose(value, round(value)):
            raise InputError(f"{value:g} is not a whole number", f"Use {math.ceil(value)}.", key)
        return round(value)


def dependency_order(uses: Mapping[str, Collection[str]]) -> list[str]:
    """The names, each after those that it uses."""
    graph = {name: [other for other in used if other in uses] for name, used in uses.items()}
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        with under(cycle[0]):
            raise InputError(
                f"circular definition: {' -> '.join(cycle)}", "Give one of them a value."
            ) from None
