"""What a system is built in, and checks on values that several systems take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from fpa.model.grid import Grid
from fpa.model.scope import Scope
from fpa.spec.errors import InputError
from fpa.spec.expression import Expr, names_in, symbol

Item = TypeVar("Item")


@dataclass(frozen=True)
class Setting:
    scope: Scope
    grid: Grid
    inputs: Mapping[str, Expr]
    impulses: frozenset[str]  # the drives that are impulses

    def load(self, formula: Expr, *key: str | int) -> Expr:
        """A force or a base acceleration: an expression in the inputs, the parameters and t."""
        return self.scope.formula(formula, *key, also=["t", *self.inputs])

    def forces(self, given: Mapping[int, Expr], count: int, places: str) -> dict[int, Expr]:
        """The `forces` block, by index from 0."""
        for place in given:
            if place > count:
                raise InputError(
                    f"there are only {count:,} {places}",
                    f"Use 1 to {count}.",
                    ("forces", str(place)),
                )
        return {place - 1: self.load(f, "forces", str(place)) for place, f in given.items()}

    def refuse_unloaded(self, loaded: bool, force_key: str) -> None:
        if not loaded:
            name = next(iter(self.inputs))
            force = name if force_key == "force" else f"{{1: {name}}}"
            raise InputError(
                "no load acts on the system",
                f"Add `base: {name}` for a ground acceleration, or `{force_key}: {force}`.",
            )

    def refuse_impulse(self, formula: Expr, *key: str | int, what: str = "formula") -> None:
        inputs = [self.inputs[name] for name in names_in(formula) if name in self.inputs]
        if self.impulses.intersection(names_in(*inputs)):
            raise InputError(
                f"the {what} holds an impulse directly, so it has no value at the grid times",
                f"Use `hold: constant`, filter the input, or choose another {what}.",
                key,
            )

    def refuse_taken(self, name: str, *key: str | int) -> None:
        if name in self.scope or name in self.inputs:
            owner = "a parameter" if name in self.scope else "an input"
            raise InputError(f"'{name}' is already {owner}", "Rename one.", key)


def state(name: str) -> Expr:
    """A built-in system's state, which no name of the user's can clash with."""
    return symbol(f"system:{name}")


def each(values: Sequence[Item], count: int, what: str, *key: str | int) -> list[Item]:
    """One value for each of `count` things, from as many or from a single one."""
    if len(values) not in (1, count):
        remedy = f"Give one for all, or {count}." if count > 1 else "Give one."
        raise InputError(f"{len(values)} values for {count} {what}", remedy, key)
    return list(values) * (count // len(values))
